"""What nests, gathers and describes the alignments. A file's other relations are never parsed."""

import re
from collections import defaultdict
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


def properties(file: StepFile, names: Collection[str]) -> dict[Entity, dict[str, Entity]]:
    """The single values with those names, by the object that has them.

    A property set that is attached to nothing stands as its own object.
    """
    spelling = {name.lower(): name for name in names}
    pattern = re.compile(b"'(?:%b)'" % "|".join(map(re.escape, names)).encode(), re.IGNORECASE)
    values = {
        value: name
        for value in file.matching("IFCPROPERTYSINGLEVALUE", pattern)
        if (name := spelling.get(value.text(0).lower())) and value.get(2) is not None
    }
    sets = {
        group: {values[value]: value for value in group.present(4) if value in values}
        for group in file.mentioning("IFCPROPERTYSET", values)
    }
    found: dict[Entity, dict[str, Entity]] = defaultdict(dict)
    attached = set()
    for relation in file.mentioning("IFCRELDEFINESBYPROPERTIES", sets):
        for group in filter(sets.__contains__, relation.present(5)):
            for owner in relation.present(4):
                attached.add(group)
                # The standard's own set wins over a producer's that uses the same names.
                if group.text(2) == "Pset_Stationing":
                    found[owner] = found[owner] | sets[group]
                else:
                    found[owner] = sets[group] | found[owner]
    return {**found, **{group: named for group, named in sets.items() if group not in attached}}
