"""The criteria and constraints, as one property, so that a road opens again under the rules it was made for.

The text is the `Feature` that LandXML saves, so each setting is still spelled in one place.
"""

from dataclasses import replace

from lxml import etree

from roadeditor.formats.ifc.step import Entity
from roadeditor.formats.ifc.strings import encode_string
from roadeditor.formats.landxml import feature
from roadeditor.formats.landxml.tree import SAFE
from roadeditor.formats.loading import Job
from roadeditor.model import Document, InputError

# The longest string that STEP allows.
_MAX_TEXT = 32_767


def settings_text(document: Document, job: Job) -> str | None:
    """The section stays out: it holds prices, which are not for whoever receives the file."""
    rules = Document(units=document.units, criteria=document.criteria, constraints=document.constraints)
    node = feature.write_settings(etree.Element("Alignment"), replace(rules, stationing=document.stationing))
    text = etree.tostring(node, encoding="ascii").decode()
    if len(encode_string(text)) > _MAX_TEXT:
        job.warn("The criteria and constraints are too long for IFC, and were left out.")
        return None
    return text


def with_saved_settings(value: Entity, document: Document, job: Job) -> Document | None:
    try:
        text = value.text(2)
        if not text.startswith("<Feature"):
            raise InputError("They are no Feature.")
        return feature.read_settings(etree.fromstring(text.encode(), etree.XMLParser(**SAFE)), document, job)
    except (InputError, etree.XMLSyntaxError):
        job.warn(f"{value.place}: the saved criteria and constraints are damaged, and were not used.")
        return None
