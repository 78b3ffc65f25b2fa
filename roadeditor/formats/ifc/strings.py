"""STEP's strings, which spell every letter outside ASCII as an escape."""

import re

from roadeditor.formats.loading import decode

_ESCAPE = re.compile(
    r"\\X2\\(?P<two>(?:[0-9A-F]{4})*+)\\X0\\|\\X4\\(?P<four>(?:[0-9A-F]{8})*+)\\X0\\"
    r"|\\X\\(?P<one>[0-9A-F]{2})|\\S\\(?P<high>[ -~])|\\P(?P<page>[A-I])\\|\\\\",
    re.IGNORECASE,
)


def decode_string(raw: bytes) -> str:
    """The text between a string's quotes. Some producers write UTF-8 or a code page instead of escapes."""
    raw = raw.replace(b"''", b"'").translate(None, b"\r\n")
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = decode(raw.replace(b"\0", b" "))
    page = "iso8859-1"

    def unescape(match: re.Match[str]) -> str:
        nonlocal page
        kind = match.lastgroup
        if kind is None:
            return "\\"
        if kind == "page":
            page = f"iso8859-{ord(match[kind].upper()) - ord('A') + 1}"
            return ""
        if kind == "high":
            return bytes([ord(match[kind]) + 128]).decode(page, errors="replace")
        encoding = {"one": "latin-1", "two": "utf-16-be", "four": "utf-32-be"}[kind]
        return bytes.fromhex(match[kind]).decode(encoding, errors="replace")

    return _ESCAPE.sub(unescape, text)


def encode_string(text: str) -> str:
    """The text as a quoted string of printable ASCII."""

    def escape(match: re.Match[str]) -> str:
        size, encoding = (4, "utf-32-be") if max(match[0]) > "\uffff" else (2, "utf-16-be")
        return f"\\X{size}\\{match[0].encode(encoding, errors='replace').hex().upper()}\\X0\\"

    plain = text.replace("\\", "\\\\").replace("'", "''")
    return f"'{re.sub('[^ -~]+', escape, plain)}'"
