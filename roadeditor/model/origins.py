"""Where the criteria in force came from, in words: the user, the standard or a default."""

from roadeditor.model.document import Document
from roadeditor.model.wording import listing


def defaults_in_words(document: Document) -> str:
    """Such as "speed and grade"."""
    return listing([name.rpartition("_")[2] for name in document.defaults])
