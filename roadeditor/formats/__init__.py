"""Reading and writing files. A reader returns the document and its warnings; it never prints."""

from roadeditor.formats.contents import Contents
from roadeditor.formats.opened import Opened, Source
from roadeditor.formats.options import ChoiceNeeded, ColumnsNeeded, ReadOptions
from roadeditor.formats.reading import inspect, read
from roadeditor.formats.writing import write

__all__ = [
    "ChoiceNeeded",
    "ColumnsNeeded",
    "Contents",
    "Opened",
    "ReadOptions",
    "Source",
    "inspect",
    "read",
    "write",
]
