"""The method that the user last chose, which the next new road starts with."""

from dataclasses import replace

from PySide6.QtCore import QSettings

from roadeditor.design.solving.methods import LEAST_EARTHWORK
from roadeditor.design.solving.solve import METHODS
from roadeditor.model import Document

_KEY = "method"


def remember_method(settings: QSettings, name: str) -> None:
    settings.setValue(_KEY, name)


def preferred_method(settings: QSettings) -> str:
    return str(settings.value(_KEY, ""))


def with_method(document: Document, name: str) -> Document:
    """The document with this method, if there is one of that name and it can solve this road."""
    usable = name in METHODS and (name != LEAST_EARTHWORK or document.ground is not None)
    return replace(document, method=name) if usable else document
