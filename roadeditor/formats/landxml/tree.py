"""Parsing XML safely, and finding one's way in it by local names."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from lxml import etree

from roadeditor.formats.loading import MAX_DEPTH, decode, wide_encoding
from roadeditor.formats.options import unique_name
from roadeditor.model import InputError
from roadeditor.model.values import Floats

if TYPE_CHECKING:
    Node = etree._Element
else:
    Node = Any

# `huge_tree` lets one list of points pass 10 MB. The limits that it lifts are checked here instead.
SAFE: dict[str, Any] = {
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "huge_tree": True,
    "encoding": "utf-8",
}
_DECLARATION = re.compile(rb"(\s*)<\?xml\s[^>]*\?>")
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TOO_DEEP = f"The XML is nested deeper than the limit of {MAX_DEPTH} elements."


def is_xml(data: bytes) -> bool:
    head = data[:2000].decode(wide_encoding(data) or "utf-8", errors="ignore")
    return bool(re.match(r"[\ufeff\s]*<(\?xml|!|[\w:]+[\s/>][^\n]*?[<=>]|(\w+:)?LandXML)", head))


def as_utf8(data: bytes) -> bytes:
    """The same XML in UTF-8 with no declaration, and with each line where it was."""
    if not data.isascii() or b"\0" in data:
        declared = re.match(rb"[^>]{0,60}encoding\s*=\s*[\"']([\w.-]+)", data)
        data = decode(data, declared[1].decode() if declared else None).encode()
    if b"<!ENTITY" in data and b"<!DOCTYPE" in data:
        raise InputError("The file declares XML entities, which are refused. Export it without a DOCTYPE.")
    if declaration := _DECLARATION.match(data):
        data = b"\n" * declaration[0].count(b"\n") + memoryview(data)[declaration.end() :]
    # DOS marked the end of a text file so.
    return data.rstrip(b"\x1a")


def syntax_error(error: etree.XMLSyntaxError) -> InputError:
    if "depth" in str(error).lower():
        return InputError(_TOO_DEEP)
    return InputError(f"The XML is damaged or cut off: {error.msg.strip()}. Export the file again.")


def require_landxml(root: Node) -> None:
    if local(root) != "LandXML":
        raise InputError(f"This is XML, but not LandXML: its root element is <{local(root)}>.")
    if root.xpath("boolean(" + "/*" * (MAX_DEPTH + 1) + ")"):
        raise InputError(_TOO_DEEP)


def local(node: Node) -> str:
    return node.tag.rpartition("}")[2] if isinstance(node.tag, str) else ""


def children(node: Node, *names: str) -> list[Node]:
    return list(node.iterchildren(*(f"{{*}}{name}" for name in names)))


def descendants(node: Node, name: str) -> Iterator[Node]:
    return node.iter(f"{{*}}{name}")


def named(nodes: list[Node], default: str) -> dict[str, Node]:
    """Elements by a name that tells each apart, though the file's may be padded, missing or repeated."""
    found: dict[str, Node] = {}
    for node in nodes:
        name = (node.get("name") or "").strip() or default
        found[unique_name(name, set(found)) if name in found else name] = node
    return found


def place(node: Node) -> str:
    return f"Line {node.sourceline}, <{local(node)}>"


def text_of(node: Node) -> str:
    """An element's own text, with any comment inside it left out."""
    return (
        " ".join([node.text or "", *(child.tail or "" for child in node)]) if len(node) else node.text or ""
    )


def parse_numbers(text: str, where: str) -> Floats:
    if not text or text.isspace():
        return np.zeros(0)
    try:
        return np.loadtxt([text.replace("\n", " ").replace("\r", " ")], comments=None, ndmin=1)
    except ValueError:
        words = text.split()
    for i, word in enumerate(words):
        try:
            float(word)
        except ValueError:
            raise InputError(f"{where}: value {i + 1}, '{word[:40]}', is not a number.") from None
    return np.array([float(word) for word in words])


def coordinates(node: Node, least: int = 2, most: int = 3) -> list[float]:
    words = text_of(node).split()
    try:
        values = [float(word) for word in words]
    except ValueError:
        values = []
    if not least <= len(values) <= most or not all(abs(value) < 1e15 for value in values[:least]):
        raise InputError(f"{place(node)}: '{' '.join(words)[:60]}' should be {least} finite numbers.")
    return values


def number(node: Node, attribute: str, default: float | None = None) -> float:
    text = (node.get(attribute) or "").strip()
    if not text and default is not None:
        return default
    try:
        value = float(text)
    except ValueError:
        value = np.nan
    if not abs(value) <= 1e15:
        raise InputError(f"{place(node)}: {attribute} should be a finite number, not '{text[:40]}'.")
    return value


def spell(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def xml_text(text: str) -> str:
    return _FORBIDDEN.sub("\ufffd", text)


def add(parent: Node, tag: str, text: str | None = None, /, **attributes: str) -> Node:
    """A new last child, in its parent's namespace."""
    namespace = parent.tag[: parent.tag.rfind("}") + 1]
    node = etree.SubElement(parent, namespace + tag, {k: xml_text(v) for k, v in attributes.items()})
    node.text = text
    return node


def move_before(node: Node, *names: str) -> Node:
    """Put a new child ahead of the siblings that the schema wants after it."""
    parent = node.getparent()
    if parent is not None and (later := children(parent, *names)):
        later[0].addprevious(node)
    return node


def remove(node: Node) -> None:
    if (parent := node.getparent()) is not None:
        parent.remove(node)
