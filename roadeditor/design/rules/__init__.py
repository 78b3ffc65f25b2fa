"""What a road must obey. Each rule is one class, and `registry` lists them."""
