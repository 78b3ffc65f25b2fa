"""Terrain surfaces. Their points and faces are taken out of the tree as it is parsed, to keep it small."""

from dataclasses import dataclass, field, replace

import numpy as np

from roadeditor.formats.landxml.tree import Node, children, descendants, place, text_of
from roadeditor.formats.loading import Job
from roadeditor.formats.points import is_no_data
from roadeditor.model import InputError
from roadeditor.model.surface import Surface
from roadeditor.model.values import MAX_ELEVATION, Floats, Indices


@dataclass
class Mesh:
    """One `Definition`, in batches. Damage is only noted, since the surface may never be needed."""

    ids: list[Indices] = field(default_factory=list)
    points: list[Floats] = field(default_factory=list)
    triangles: list[Indices] = field(default_factory=list)
    faces: int = 0
    damage: str = ""
    proposed: bool = False
    _words: dict[str, int] = field(default_factory=dict)

    def take_points(self, nodes: list[Node]) -> None:
        points = _rectangle([node.text or "" for node in nodes], np.float64)
        if points is None or points.shape[1] != 3:
            points = np.array([self._point(node) for node in nodes])
        level = (np.abs(points[:, 2]) <= MAX_ELEVATION) | is_no_data(points[:, 2])
        bad = np.flatnonzero(~(level & (np.abs(points[:, :2]) < 1e12).all(axis=1)))
        if bad.size:
            self._note(nodes[bad[0]], "a northing, an easting and an elevation")
        names = [node.get("id") or "" for node in nodes]
        ids = _rectangle(names, np.intp)
        self.ids.append(ids[:, 0] if ids is not None else np.array([self._id(name) for name in names]))
        self.points.append(points)

    def take_faces(self, nodes: list[Node]) -> None:
        self.faces += len(nodes)
        nodes = [node for node in nodes if node.get("i") not in ("1", "true")]
        if not nodes:
            return
        faces = _rectangle([node.text or "" for node in nodes], np.intp)
        if faces is None or faces.shape[1] not in (3, 4):
            faces = np.array([t for node in nodes for t in self._split(node)], dtype=np.intp).reshape(-1, 3)
        # A grid's face has four corners.
        self.triangles += [faces] if faces.shape[1] == 3 else [faces[:, :3], faces[:, [0, 2, 3]]]

    def surface(self, name: str, factor: float, job: Job) -> Surface:
        if self.damage:
            raise InputError(f"The surface '{name}' is damaged. {self.damage}")
        if not self.points or not self.faces:
            raise InputError(f"The surface '{name}' has no triangles. Export it with points and faces.")
        ids, points = np.concatenate(self.ids), np.concatenate(self.points)
        corners = np.concatenate(self.triangles) if self.triangles else np.zeros((0, 3), dtype=np.intp)
        if (np.diff(ids) == 1).all():
            index = (corners - ids[0]).clip(0, ids.size - 1)
        else:
            order = np.argsort(ids, kind="stable")
            twins = np.flatnonzero(np.diff(ids[order]) == 0)
            if (points[order[twins]] != points[order[twins + 1]]).any():
                raise InputError(f"The surface '{name}' is damaged: different points have the same id.")
            index = order[np.searchsorted(ids[order], corners).clip(max=ids.size - 1)]
        whole = (ids[index] == corners).all(axis=1)
        if not whole.all():
            job.warn(f"{np.sum(~whole):,} faces of '{name}' refer to missing points, and were left as holes.")
            index = index[whole]
        if (missing := is_no_data(points[:, 2])).any():
            job.warn(
                f"{np.sum(missing):,} points of '{name}' have an elevation that means no data, such as "
                f"{points[missing, 2][0]:g}. Their faces were left as holes."
            )
            index = index[~missing[index].any(axis=1)]
        points *= factor
        return Surface(name, points[:, 1] + 1j * points[:, 0], points[:, 2], index)

    def _note(self, node: Node, expected: str) -> None:
        self.damage = self.damage or f"{place(node)}: '{text_of(node).strip()[:60]}' should be {expected}."

    def _point(self, node: Node) -> list[float]:
        try:
            north, east, elevation = map(float, text_of(node).split())
        except ValueError:
            return [np.nan] * 3
        return [north, east, elevation]

    def _id(self, name: str) -> int:
        """The schema wants whole numbers, but some producers name their points."""
        name = name.strip()
        if name.isdecimal() and len(name) < 18:
            return int(name)
        return self._words.setdefault(name, -1 - len(self._words))

    def _split(self, node: Node) -> list[list[int]]:
        ids = [self._id(word) for word in text_of(node).split()]
        if len(ids) not in (3, 4):
            self._note(node, "three or four point ids")
            return []
        return [[ids[0], *ids[i : i + 2]] for i in range(1, len(ids) - 1)]


def _rectangle(texts: list[str], kind: type) -> np.ndarray | None:
    """One row of numbers for each text, or None if they are not all alike."""
    if not texts[0].strip():
        return None
    try:
        rows: np.ndarray = np.loadtxt(texts, dtype=kind, comments=None, ndmin=2)
    except (ValueError, OverflowError):
        return None
    return rows if len(rows) == len(texts) else None


class Harvest:
    """Empties each `Pnts` and `Faces` into a mesh while the parser is still filling it."""

    def __init__(self) -> None:
        self._meshes: dict[Node, Mesh] = {}
        self._lists: list[Node] = []

    def collect(self, started: list[Node], finished: bool) -> None:
        self._lists += started
        for holder in self._lists:
            definition = holder.getparent()
            if definition is None or not len(holder):
                continue
            mesh = self._meshes.setdefault(definition, Mesh())
            # The parser may be in the middle of the very last element.
            unfinished = None if finished or holder is not self._lists[-1] else holder[-1]
            for tag, take in (("P", mesh.take_points), ("F", mesh.take_faces)):
                nodes = children(holder, tag)
                if nodes and nodes[-1] is unfinished:
                    nodes.pop()
                if nodes:
                    take(nodes)
                # An element that Python still refers to is moved rather than freed, which is far slower.
                del nodes
            del holder[: None if unfinished is None else -1]
        del self._lists[:-1]

    def mesh(self, surface: Node) -> Mesh:
        found = (self._meshes[d] for d in descendants(surface, "Definition") if d in self._meshes)
        return replace(next(found, Mesh()), proposed=surface.get("state") == "proposed")
