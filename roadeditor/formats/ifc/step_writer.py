"""Writing STEP entities, one to a line."""

import base64
import uuid
from typing import BinaryIO, NamedTuple

from roadeditor.formats.ifc.step import Reference, Word
from roadeditor.formats.ifc.strings import encode_string

_MAX_LABEL = 255
_GLOBAL_ID_DIGITS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
_FROM_BASE64 = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", _GLOBAL_ID_DIGITS
)


class Typed(NamedTuple):
    """A value that says its type, where an attribute may have several."""

    kind: str
    value: object


class StepWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._count = file, 0

    def statement(self, keyword: str, *values: object) -> None:
        self._file.write(f"{keyword}{_spell(values) if values else ''};\n".encode("ascii"))

    def add(self, kind: str, *values: object) -> Reference:
        """None is an unset attribute, and `...` one that the schema derives."""
        self._count += 1
        self.statement(f"#{self._count}={kind}", *values)
        return Reference(self._count)

    def add_rooted(self, kind: str, name: str | None, *values: object, description: str = "") -> Reference:
        """An object or a relation, which starts with an id, an owner, a name and a description."""
        # 128 bits are 22 digits of base 64, if they are padded on the left.
        global_id = base64.b64encode(bytes(2) + uuid.uuid4().bytes)[2:].translate(_FROM_BASE64).decode()
        return self.add(kind, global_id, None, name and name[:_MAX_LABEL], description or None, *values)

    def point(self, point: complex) -> Reference:
        return self.add("IFCCARTESIANPOINT", (point.real, point.imag))


def length_measure(value: float) -> Typed:
    return Typed("IFCLENGTHMEASURE", float(value))


def _spell(value: object) -> str:
    match value:
        case None:
            return "$"
        case bool():
            return ".T." if value else ".F."
        case Reference():
            return f"#{int(value)}"
        case Word():
            return f".{value}."
        case str():
            return encode_string(value)
        case float():
            # Every digit is kept, and STEP wants a point in each real.
            digits, e, exponent = repr(float(value) + 0.0).upper().partition("E")
            return f"{digits if '.' in digits else digits + '.'}{e}{exponent}"
        case int():
            return str(value)
        case Typed():
            return f"{value.kind}({_spell(value.value)})"
        case tuple() | list():
            return f"({','.join(map(_spell, value))})"
    assert value is ...
    return "*"
