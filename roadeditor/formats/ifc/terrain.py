"""Triangulated surfaces. Their long lists of numbers go straight into arrays, and only when needed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from roadeditor.formats.ifc.placement import axes_matrix, object_matrix, operator_matrix
from roadeditor.formats.ifc.scanning import COMMENT
from roadeditor.formats.ifc.step import Entity, StepFile
from roadeditor.formats.loading import Job
from roadeditor.formats.options import unique_name
from roadeditor.formats.points import is_no_data
from roadeditor.model.surface import Surface
from roadeditor.model.values import MAX_ELEVATION, Floats, Indices

_TIN, _FACE_SET = "IFCTRIANGULATEDIRREGULARNETWORK", "IFCTRIANGULATEDFACESET"
_MAX_MAPPINGS = 4
_MAX_PARTS = 100_000
_CHUNK = 1 << 19
_ATTRIBUTE = re.compile(rb"\s*+(\((?:[^()]++|\([^()]*+\))*+\)|[^,()]*+)\s*+[,)]")
_TRIPLES = re.compile(rb"\((?:\s*+\([^,()]++,[^,()]++,[^,()]++\)\s*+,?+)*+\s*+\)")
_SEPARATORS = bytes.maketrans(b"(),\r\n", b"     ")

# A set of faces, and the mapped items that it is reached through, outermost first.
Part = tuple[Entity, tuple[Entity, ...]]


@dataclass(eq=False)
class Tin:
    """One object's faces. `marked` says that the file calls it terrain, which few files do."""

    owner: Entity | None
    marked: bool
    to_map: Floats
    parts: list[Part]
    faces: int = field(init=False)
    proposed: bool = False

    def __post_init__(self) -> None:
        self.faces = sum(max(_attributes(faces)[3].count(b"(") - 1, 0) for faces, _ in self.parts)

    def surface(self, name: str, factor: float, job: Job) -> Surface:
        """The visible faces in map coordinates, multiplied by `factor`."""
        points, triangles, count = [], [], 0
        for faces, mappings in self.parts:
            matrix = self.to_map @ object_matrix(self.owner) if self.owner else self.to_map
            for item in mappings:
                matrix = matrix @ operator_matrix(item.child(1, "MappingTarget"))
                matrix = matrix @ axes_matrix(item.child(0, "MappingSource").optional(0))
            own, corners = _read_faces(faces, job)
            points.append((own @ matrix[:3, :3].T + matrix[:3, 3]) * factor)
            if not (np.abs(points[-1]) <= (1e12, 1e12, MAX_ELEVATION)).all():
                raise faces.fault(f"a point of the surface '{name}' has a coordinate that is far too large.")
            triangles.append(corners + count)
            count += len(own)
        east, north, up = np.concatenate(points).T
        return Surface(name, east + 1j * north, up, np.concatenate(triangles))


def find_tins(file: StepFile, to_map: Floats) -> dict[str, Tin]:
    """Every TIN, and the plain face sets of a site or of terrain, by the name of the object that has them."""
    networks = file.all(_TIN)
    grounds = [*file.all("IFCSITE"), *file.matching("IFCGEOGRAPHICELEMENT", re.compile(rb"(?i)TERRAIN"))]
    grounds = [owner for owner in grounds if owner.kind == "IFCSITE" or _is_terrain(owner)]
    tins = []
    for owner in dict.fromkeys([*grounds, *_owners(file, networks)]):
        kinds = (_TIN, _FACE_SET) if owner in grounds else (_TIN,)
        parts: dict[Part, None] = {}
        for representation in (each for shape in owner.present(6) for each in shape.present(2)):
            for count, part in enumerate(_parts(representation, ())):
                if count > _MAX_PARTS:
                    raise owner.fault(f"it has more parts than the limit of {_MAX_PARTS:,}.")
                if part[0].kind in kinds:
                    parts[part] = None
        if parts:
            tins.append(Tin(owner, _is_terrain(owner), to_map, list(parts)))
    owned = {faces for tin in tins for faces, _ in tin.parts}
    tins += [Tin(None, False, to_map, [(faces, ())]) for faces in networks if faces not in owned]
    named: dict[str, Tin] = {}
    for tin in tins:
        name = (tin.owner and tin.owner.text(2)) or "Surface"
        number = (tin.owner or tin.parts[0][0]).number
        named[unique_name(f"{name} #{number}", set(named)) if name in named else name] = tin
    return named


def _is_terrain(owner: Entity) -> bool:
    return owner.kind == "IFCGEOGRAPHICELEMENT" and "TERRAIN" in (owner.word(8), owner.text(4).upper())


def _owners(file: StepFile, items: list[Entity]) -> list[Entity]:
    """The products whose shapes hold the items."""
    if not items:
        return []
    representations: list[Entity] = []
    for _ in range(_MAX_MAPPINGS + 1):
        holders = file.mentioning("IFCSHAPEREPRESENTATION", items)
        representations += holders
        items = file.mentioning("IFCMAPPEDITEM", file.mentioning("IFCREPRESENTATIONMAP", holders))
    shapes = set(file.mentioning("IFCPRODUCTDEFINITIONSHAPE", representations))
    kinds = [k for k in file.kinds if not k.startswith(("IFCREL", "IFCPROPERTY")) and file.has_global_ids(k)]
    found = [owner for kind in kinds for owner in file.mentioning(kind, shapes)]
    return sorted(
        (owner for owner in found if shapes.intersection(owner.present(6))), key=lambda owner: owner.number
    )


def _parts(representation: Entity, mappings: tuple[Entity, ...]) -> Iterator[Part]:
    for item in representation.present(3):
        yield item, mappings
        if item.kind == "IFCMAPPEDITEM":
            if len(mappings) == _MAX_MAPPINGS:
                raise item.fault(f"mapped items are nested deeper than the limit of {_MAX_MAPPINGS}.")
            source = item.child(0, "MappingSource", "IFCREPRESENTATIONMAP")
            yield from _parts(source.child(1, "MappedRepresentation"), (*mappings, item))


def _attributes(entity: Entity) -> list[bytes]:
    """The text of the first six attributes, each empty if it is missing or damaged."""
    text = entity.file.data[entity.start : entity.end]
    text = re.sub(COMMENT, b" ", text) if b"/*" in text else text
    found: list[bytes] = []
    position = text.find(b"(") + 1
    while len(found) < 6 and (match := _ATTRIBUTE.match(text, position)):
        found.append(match[1].strip())
        position = match.end()
    return found + [b""] * (6 - len(found))


def _read_faces(faces: Entity, job: Job) -> tuple[Floats, Indices]:
    reference, _, _, corners_text, lookup_text, flags_text = _attributes(faces)
    if not re.fullmatch(rb"#\d{1,18}", reference):
        raise faces.fault("its Coordinates are missing.")
    listed = faces.file.entity(int(reference[1:]), faces)
    points = _triples(listed, _attributes(listed)[0], "point", job)
    corners = _triples(faces, corners_text, "face", job)
    lookup = _numbers(faces, lookup_text, job) if lookup_text.startswith(b"(") else np.zeros(0)
    triangles = _indices(faces, corners, lookup.size or len(points))
    if lookup.size:
        triangles = _indices(faces, lookup, len(points))[triangles]
    void = is_no_data(points[:, 2])
    points[void, 2] = 0.0
    visible = ~void[triangles].any(axis=1)
    if faces.kind == _TIN and flags_text != b"$":
        flags = _numbers(faces, flags_text, job)
        if flags.size != len(triangles):
            raise faces.fault(
                f"it has {flags.size} Flags for {len(triangles)} faces, so its holes are unknown."
            )
        # Below 0 is a hole or a void. From 0 to 7, a flag only marks which edges are breaklines.
        visible &= flags >= 0
    return points, triangles[visible]


def _indices(faces: Entity, numbers: Floats, count: int) -> Indices:
    bad = numbers[(numbers < 1) | (numbers > count) | (numbers % 1 != 0)]
    if bad.size:
        raise faces.fault(f"a face uses point {bad[0]:g}, and the points count from 1 to {count}.")
    return numbers.astype(np.intp) - 1


def _triples(entity: Entity, text: bytes, thing: str, job: Job) -> Floats:
    numbers = _numbers(entity, text, job) if _TRIPLES.fullmatch(text) else np.zeros(0)
    if not numbers.size or numbers.size != 3 * (text.count(b"(") - 1):
        raise entity.fault(f"each {thing} must be three numbers.")
    return numbers.reshape(-1, 3)


def _numbers(entity: Entity, text: bytes, job: Job) -> Floats:
    chunks, start = [np.zeros(0)], 0
    while start < len(text):
        job.check_cancel()
        end = text.find(b",", start + _CHUNK) + 1 or len(text)
        try:
            if line := text[start:end].translate(_SEPARATORS).decode("ascii").strip():
                chunks.append(np.loadtxt([line], comments=None, ndmin=1))
        except ValueError:
            raise entity.fault("a list holds something that is not a number.") from None
        start = end
    numbers = np.concatenate(chunks)
    if not (np.abs(numbers) < 1e40).all():
        raise entity.fault("a list holds a number that is not finite.")
    return numbers
