"""The profile view, and the layers that are painted in it."""
