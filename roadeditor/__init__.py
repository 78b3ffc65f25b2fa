"""A desktop editor for the vertical profile of a road."""

__version__ = "0.1.0"
