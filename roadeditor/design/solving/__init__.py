"""From the initial profile to a compliant one on the same stations."""
