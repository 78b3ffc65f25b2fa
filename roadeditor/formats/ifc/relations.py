"""What nests, gathers and describes the alignments. A file's other relations are never parsed."""

import re
from collections.abc import Collection

from roadeditor.formats.ifc.step import Entity, StepFile
from roadeditor.model import InputError


class Related:
    """The parts that relations of one kind give to each parent, in order and each once.

    `faults` says which parents have parts that were cut out of the file.
    """

    def __init__(self, file: StepFile, kind: str, parents: Collection[Entity]) -> None:
        self._parts: dict[Entity, dict[Entity, None]] = {parent: {} for parent in parents}
        self.faults: dict[Entity, str] = {}
        for relation in file.mentioning(kind, parents):
            for parent in filter(self._parts.__contains__, relation.present(4)):
                self._parts[parent].update(dict.fromkeys(relation.present(5)))
                try:
                    relation.children(5)
                except InputError as error:
                    self.faults[parent] = str(error)

    def __getitem__(self, parent: Entity) -> list[Entity]:
        return list(self._parts.get(parent, ()))


def properties(
    file: StepFile, owners: Collection[Entity], names: Collection[str]
) -> dict[Entity, dict[str, Entity]]:
    """The single values with those names, for each of `owners` that has any."""
    found: dict[Entity, dict[str, Entity]] = {}
    wanted = set(owners)
    for relation in file.mentioning("IFCRELDEFINESBYPROPERTIES", wanted):
        for group in relation.present(5):
            values = _named_values(group, names)
            for owner in wanted.intersection(relation.present(4)) if values else ():
                known = found.get(owner, {})
                # The standard's own set wins over a producer's that uses the same names.
                found[owner] = known | values if group.text(2) == "Pset_Stationing" else values | known
    return found


def unattached_sets(file: StepFile, having: str, names: Collection[str]) -> dict[Entity, dict[str, Entity]]:
    """The same for each property set that has the value `having`, and is attached to nothing."""
    values = file.matching("IFCPROPERTYSINGLEVALUE", _naming([having]))
    groups = file.mentioning("IFCPROPERTYSET", values)
    relations = file.mentioning("IFCRELDEFINESBYPROPERTIES", groups)
    attached = {group for relation in relations if relation.present(4) for group in relation.present(5)}
    return {group: _named_values(group, names) for group in groups if group not in attached}


def _named_values(group: Entity, names: Collection[str]) -> dict[str, Entity]:
    spelling, pattern = {name.lower(): name for name in names}, _naming(names)
    return {
        name: value
        for value in (group.present(4) if group.kind == "IFCPROPERTYSET" else ())
        if value.kind == "IFCPROPERTYSINGLEVALUE"
        and pattern.search(value.file.data, value.start, value.end)
        and (name := spelling.get(value.text(0).lower()))
        and value.get(2) is not None
    }


def _naming(names: Collection[str]) -> re.Pattern[bytes]:
    return re.compile(b"'(?:%b)'" % "|".join(map(re.escape, names)).encode(), re.IGNORECASE)
