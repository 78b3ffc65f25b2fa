"""Exact answers: whether any compliant road exists, and how far one can reach."""
