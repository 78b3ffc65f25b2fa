"""Which entities make up each road: its plan, its verticals, and the referents along it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from roadeditor.formats.ifc.relations import Related, properties, unattached_sets
from roadeditor.formats.ifc.stationing import (
    INCOMING,
    INCREASING,
    START_PROPERTIES,
    STATION,
    linear_position,
    station_value,
)
from roadeditor.formats.ifc.step import Entity, StepFile
from roadeditor.formats.loading import Job, require_within
from roadeditor.model import InputError

MAX_ALIGNMENTS = 10_000
# A written file has this property, which is true where its plan is only an invented straight line.
STAND_IN = "HorizontalIsStandIn"
SETTINGS = "RoadeditorSettings"
_HORIZONTALS = ("IFCALIGNMENTHORIZONTAL", "IFCALIGNMENT2DHORIZONTAL")
_VERTICALS = ("IFCALIGNMENTVERTICAL", "IFCALIGNMENT2DVERTICAL")
# Names that say what a layout is, and not which road's.
_GENERIC = re.compile(r"horizontal|^a?h\W?\d*$|^plan$", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A horizontal or vertical layout, the alignment that has it, and what it nests."""

    entity: Entity
    alignment: Entity
    nested: list[Entity]
    fault: str

    @property
    def is_old(self) -> bool:
        """Whether it is of IFC 4.1, where a layout is geometry, with no name and no relations."""
        return "2D" in self.entity.kind

    @property
    def name(self) -> str:
        return "" if self.is_old else self.entity.text(2)

    def segments(self) -> list[Entity]:
        """The entities that hold the segments' numbers."""
        if self.fault:
            raise InputError(self.fault)
        if self.is_old:
            return self.entity.children(int(self.entity.kind in _HORIZONTALS))
        nested = [entity for entity in self.nested if entity.kind != "IFCREFERENT"]
        return [
            entity.child(7, "DesignParameters") if entity.kind == "IFCALIGNMENTSEGMENT" else entity
            for entity in nested or self.entity.linked("IFCALIGNMENTSEGMENT")
        ]


@dataclass
class RoadParts:
    """`values` holds the stationing properties of each object in the file that has any."""

    alignment: Entity
    horizontal: Layout | None
    values: dict[Entity, dict[str, Entity]]
    verticals: list[Layout] = field(default_factory=list)
    referents: list[Entity] = field(default_factory=list)

    @property
    def name(self) -> str:
        own, plan = self.alignment.text(2), self.horizontal.name if self.horizontal else ""
        # Civil 3D may name the alignment after its profile, and only the horizontal after the road.
        after_profile = any(v.alignment is self.alignment and v.name == own for v in self.verticals)
        if plan and after_profile and not _GENERIC.search(plan) and not (own and own in plan):
            return plan
        return own or plan or "Road"

    def design_name(self, vertical: Layout) -> str:
        child = vertical.alignment.text(2) if vertical.alignment is not self.alignment else ""
        return child or vertical.name or self.alignment.text(2) or "Design"

    def value(self, name: str) -> Entity | None:
        """A property of the alignment or of its plan."""
        owners = [self.alignment, *([self.horizontal.entity] if self.horizontal else [])]
        return next((self.values[o][name] for o in owners if name in self.values.get(o, ())), None)


def find_roads(file: StepFile, job: Job) -> list[RoadParts]:
    alignments = file.all("IFCALIGNMENT")
    require_within(len(alignments), MAX_ALIGNMENTS, "alignments")
    if not alignments:
        return []
    layouts = [*file.all(_HORIZONTALS[0]), *file.all(_VERTICALS[0])]
    nests = Related(file, "IFCRELNESTS", [*alignments, *layouts])
    gathered = Related(file, "IFCRELAGGREGATES", alignments)
    positioned = Related(file, "IFCRELPOSITIONS", alignments)
    if fault := next((r.faults[a] for r in (nests, gathered) for a in alignments if a in r.faults), ""):
        job.warn(f"{fault} A part of an alignment is missing.")
    job.check_cancel()
    names = (STATION, INCOMING, INCREASING, STAND_IN, SETTINGS, *START_PROPERTIES)
    values = properties(file, [*alignments, *layouts, *file.all("IFCREFERENT")], names)
    values |= unattached_sets(file, INCOMING, names)
    parents = {part: a for a in alignments for part in (*nests[a], *gathered[a]) if part is not a}
    own = {a: list(_layouts(a, [*nests[a], *gathered[a]], nests)) for a in alignments}
    plans = {a: next((each for each in own[a] if each.entity.kind in _HORIZONTALS), None) for a in alignments}
    roads: dict[Entity, RoadParts] = {}
    for alignment in alignments:
        head = _head(alignment, parents, plans)
        road = roads.setdefault(head, RoadParts(head, plans[head], values))
        road.verticals += [layout for layout in own[alignment] if layout.entity.kind in _VERTICALS]
        beside = [*nests[alignment], *gathered[alignment], *positioned[alignment]]
        beside += [entity for layout in own[alignment] for entity in layout.nested]
        road.referents += [entity for entity in beside if entity.kind == "IFCREFERENT"]
    found = [road for road in roads.values() if road.horizontal or road.verticals]
    if empty := [
        road.name for head, road in roads.items() if not (road.horizontal or road.verticals or gathered[head])
    ]:
        more = f", nor have {len(empty) - 1} more" * (len(empty) > 1)
        job.warn(f"The alignment '{empty[0]}' has no layout{more}. Geometry alone is not read.")
    if strays := [layout for layout in layouts if layout not in parents]:
        job.warn(f"{strays[0].place} belongs to no alignment, and was not read.")
    _adopt_loose_referents(found, values, job)
    return found


def _layouts(alignment: Entity, parts: list[Entity], nests: Related) -> Iterator[Layout]:
    holders = [alignment, *alignment.linked("IFCALIGNMENTCURVE")]
    old = [layout for holder in holders for layout in holder.linked(_HORIZONTALS[1], _VERTICALS[1])]
    for entity in dict.fromkeys([*parts, *old]):
        if entity.kind in (*_HORIZONTALS, *_VERTICALS):
            yield Layout(entity, alignment, nests[entity], nests.faults.get(entity, ""))


def _head(alignment: Entity, parents: dict[Entity, Entity], plans: dict[Entity, Layout | None]) -> Entity:
    """The alignment whose plan this one uses: a child has only a vertical, or shares its parent's plan."""
    own, head = plans[alignment], alignment
    for _ in range(8):
        head = parents.get(head, head)
        if plan := plans[head]:
            return head if own is None or own.entity is plan.entity else alignment
    return alignment


def _adopt_loose_referents(roads: list[RoadParts], values: dict[Entity, dict[str, Entity]], job: Job) -> None:
    """A referent that nothing nests goes to the road whose curve it is on; an equation, to the only road."""
    nested = {referent for road in roads for referent in road.referents}
    loose = [
        owner
        for owner, named in values.items()
        if STATION in named and owner not in nested and owner.kind in ("IFCREFERENT", "IFCPROPERTYSET")
    ]
    if not loose:
        return
    on_curve = {curve: road for road in roads for curve in _curves(road)}
    lost = []
    for owner in loose:
        position = linear_position(owner)
        road = next(filter(None, map(on_curve.get, position.present(4))), None) if position else None
        if road is None and len(roads) == 1 and INCOMING in values[owner]:
            road = roads[0]
            job.warn(f"{owner.place}: this equation is attached to nothing, and was given to '{road.name}'.")
        if road:
            road.referents.append(owner)
        elif INCOMING in values[owner] or owner.word(7) == "STATION":
            lost.append(owner)
    if lost:
        station = station_value(values[lost[0]][STATION])
        more = f", nor were {len(lost) - 1} more" * (len(lost) > 1)
        job.warn(
            f"{lost[0].place}: the station {station:.10g} is attached to nothing, and was not used{more}."
        )


def _curves(road: RoadParts) -> Iterator[Entity]:
    layouts = [layout for layout in (road.horizontal, *road.verticals) if layout and not layout.is_old]
    for product in {road.alignment, *(e for layout in layouts for e in (layout.entity, layout.alignment))}:
        for shape in product.linked("IFCPRODUCTDEFINITIONSHAPE"):
            for curve in (item for each in shape.present(2) for item in each.present(3)):
                yield curve
                if curve.kind == "IFCGRADIENTCURVE":
                    yield from curve.present(2)
