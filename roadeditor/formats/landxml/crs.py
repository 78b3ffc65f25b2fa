"""The file's coordinate system."""

import re

from roadeditor.formats.landxml.tree import Node, add, children, remove


def read_crs(root: Node) -> str:
    """As "EPSG:n" or WKT, or empty if the file names neither."""
    for system in children(root, "CoordinateSystem"):
        code = re.fullmatch(r"(?i)(?:epsg:? ?)?([1-9]\d{3,5})", (system.get("epsgCode") or "").strip())
        return f"EPSG:{code[1]}" if code else (system.get("ogcWktCode") or "").strip()
    return ""


def write_crs(root: Node, crs: str) -> None:
    if not crs or crs == read_crs(root):
        return
    for old in children(root, "CoordinateSystem"):
        remove(old)
    code, name = re.fullmatch(r"EPSG:(\d+)", crs), re.search(r'"([^"]*)"', crs)
    stated = {"epsgCode": code[1]} if code else {"ogcWktCode": crs}
    system = add(root, "CoordinateSystem", name=name[1] if name else crs, **stated)
    children(root, "Units")[0].addnext(system)
