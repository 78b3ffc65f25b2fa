"""Resurfacing: a road kept within a thin band over an old one. docs/resurfacing.md describes the job."""
