"""The straight line that a road with no plan is saved on, since CAD programs want an alignment."""

from roadeditor.formats.landxml import feature
from roadeditor.formats.landxml.tree import Node, add, children, move_before, remove, spell, text_of
from roadeditor.formats.loading import Job
from roadeditor.model import Document

DESCRIPTION = "Invented straight line: this road has no horizontal alignment."


def is_stand_in(alignment: Node) -> bool:
    """Whether the plan is still that line. Any one of three signs may outlive another program's export."""
    elements = [e for g in children(alignment, "CoordGeom") for e in g if children(e, "Start")]
    if len(elements) != 1 or text_of(children(elements[0], "Start")[0]).strip("0.-+ \t\r\n"):
        return False
    if not text_of(children(elements[0], "Start")[0]).strip():
        return False
    settings = feature.find(alignment)
    if any(DESCRIPTION in (node.get("desc") or "") for node in (alignment, elements[0])):
        return True
    if settings is not None:
        return feature.value(settings, "plan") == "none"
    # The first release wrote no description. Its line runs due east.
    root = alignment.getroottree().getroot()
    ours = any(program.get("name") == "roadeditor" for program in children(root, "Application"))
    ends = [text_of(end).split() for end in children(elements[0], "End")]
    return ours and bool(ends and ends[0]) and not ends[0][0].strip("0.-+")


def write_stand_in(alignment: Node, document: Document, scale: float, job: Job) -> None:
    lines = [line for line in (document.ground, document.profile, *document.alternatives) if line]
    start = min((line.start for line in lines), default=0.0) / scale
    length = spell(max((line.end for line in lines), default=1.0) / scale - start)
    remove_description(alignment)
    description = f"{alignment.get('desc') or ''} {DESCRIPTION}".strip()
    alignment.attrib.update({"length": length, "staStart": spell(start), "desc": description})
    geometry = children(alignment, "CoordGeom")[0]
    for old in children(geometry, "Line"):
        remove(old)
    line = move_before(add(geometry, "Line", length=length, desc=DESCRIPTION), "Feature")
    add(line, "Start", "0 0")
    add(line, "End", f"0 {length}")
    job.warn(
        "The road has no horizontal alignment, so it was saved on an invented straight line. "
        "In a CAD program, take its profile and leave that line."
    )


def remove_description(alignment: Node) -> None:
    """A road that has gained a real plan must not go on saying that it has none."""
    if DESCRIPTION in (description := alignment.get("desc") or ""):
        del alignment.attrib["desc"]
        if rest := description.replace(DESCRIPTION, "").strip():
            alignment.set("desc", rest)
