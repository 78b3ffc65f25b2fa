"""What a road must obey."""
