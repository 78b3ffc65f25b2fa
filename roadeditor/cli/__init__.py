"""The `roadeditor` command: thin commands over `design`, `formats` and `drawing`."""

from roadeditor.cli.app import main

__all__ = ["main"]
