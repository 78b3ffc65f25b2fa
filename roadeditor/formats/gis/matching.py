"""Settling the coordinate system, unit and axis order of a line and its terrain, so that the two meet.

What the files and the user say is taken as it stands. A file that says nothing takes the other's word, with
a warning. Any other reading that would make them meet is only suggested, since it could be a coincidence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from roadeditor.formats.gis.frames import Box, Conversion, Frame, canonical, same_unit, system
from roadeditor.formats.gis.libraries import ExtraMissing
from roadeditor.formats.gis.terrain import MapTerrain
from roadeditor.formats.loading import Job
from roadeditor.formats.options import PlacementNeeded, ReadOptions
from roadeditor.model import InputError, Units
from roadeditor.model.plan import Points

_PROBES = 2000
# Nothing that is measured in degrees, and has to do with one road, is wider than this.
_MOST_DEGREES = 5


@dataclass(frozen=True)
class Route:
    """A line as its file has it. `fixed_crs` and `fixed_unit` say that its format settles those."""

    name: str
    points: Points
    frame: Frame
    fixed_crs: bool = False
    fixed_unit: bool = False


Frames = list[Frame]


def match(route: Route, terrains: Sequence[MapTerrain], options: ReadOptions, job: Job) -> Frame:
    """The line's frame. Each terrain is `placed` in its own."""
    for flag, text in (("--crs", options.crs), ("--terrain-crs", options.terrain_crs)):
        try:
            text and system(text)
        except ExtraMissing:
            raise
        except InputError as error:
            raise PlacementNeeded(f"{flag}: {error}") from None
    pair = _Pair(route, terrains, options)
    readings = list(pair.readings())
    for told in readings:
        if frames := pair.meeting(told):
            pair.report(told, frames, job)
            for terrain, frame in zip(terrains, frames[1:], strict=True):
                terrain.placed = frame
            return frames[0]
    raise pair.refusal(readings[0])


class _Pair:
    """A list of frames has the line's first, and then one for each terrain."""

    def __init__(self, route: Route, terrains: Sequence[MapTerrain], options: ReadOptions) -> None:
        self.route, self.terrains, self.options = route, terrains, options
        self.stated = [route.frame, *(terrain.frame for terrain in terrains)]
        self.names = [route.name, *(terrain.path.name for terrain in terrains)]
        corners = (np.concatenate([box.corners for box in terrain.boxes]) for terrain in terrains)
        self.boxes = [Box.around(points) for points in (route.points, *corners)]
        along = np.append(0, np.cumsum(np.abs(np.diff(route.points))))
        self.probes = np.interp(np.linspace(0, along[-1], _PROBES), along, route.points)

    def readings(self) -> Iterator[Frames]:
        """The frames with the user's word added, in each way that it can have been meant."""
        units = self.options.units and Units(self.options.units).metres
        for frames in self._with_crs():
            if not units:
                yield frames
                continue
            silent = [not frame.crs and not frame.metres for frame in frames]
            if any(silent):
                yield [replace(f, metres=units) if s else f for f, s in zip(frames, silent, strict=True)]
            # A drawing's own unit is often a template's, which nobody set.
            loose = [not frame.crs for frame in self.stated]
            loose[0] &= not self.route.fixed_unit
            for chosen in (loose, [loose[0]] + [False] * len(self.terrains)):
                yield [replace(f, metres=units) if c else f for f, c in zip(frames, chosen, strict=True)]
            yield frames

    def _with_crs(self) -> Iterator[Frames]:
        crs, terrain_crs = self.options.crs, self.options.terrain_crs
        line, rest = not self.route.fixed_crs, len(self.terrains)
        needy = [not f.crs or self._impossible(i, f) for i, f in enumerate(self.stated)]
        if terrain_crs is not None or not crs:
            choices = [[crs if line else None, *[terrain_crs] * rest]]
        elif any(needy):
            choices = [[crs if need else None for need in needy]]
        else:
            line |= canonical(crs) == canonical(self.route.frame.crs)
            choices = [[crs, *[None] * rest]] * line + [[None, *[crs] * rest]]
        for choice in choices:
            yield [
                Frame(given, frame.metres if not frame.crs or (i == 0 and self.route.fixed_unit) else None)
                if given
                else frame
                for i, (frame, given) in enumerate(zip(self.stated, choice, strict=True))
            ]

    def _impossible(self, i: int, frame: Frame) -> bool:
        return frame.in_degrees and ((i == 0 and self.route.fixed_unit) or not self.boxes[i].could_be_degrees)

    def _looks_like_degrees(self, i: int) -> bool:
        box = self.boxes[i]
        small = max(box.east - box.west, box.north - box.south) < _MOST_DEGREES
        turned = Box(box.south, box.west, box.north, box.east)
        either = i > 0 and self.terrains[i - 1].either_order
        fits = box.could_be_degrees or (either and turned.could_be_degrees)
        return small and fits and not (i == 0 and self.route.fixed_unit)

    def _completed(self, told: Frames) -> Frames | None:
        """Each file that is silent takes the line's word, or else the first terrain's."""
        if any(
            self._impossible(i, f) and not (i and self._looks_like_degrees(i)) for i, f in enumerate(told)
        ):
            return None
        lead = next((f for f in told if f.crs), None) or next((f for f in told if f.metres), Frame("", 1.0))
        frames = []
        for i, frame in enumerate(told):
            if frame.crs:
                frames.append(frame)
            elif lead.in_degrees:
                if not self._looks_like_degrees(i):
                    return None
                frames.append(Frame(lead.crs))
            else:
                own = frame.metres and not (lead.crs and same_unit(frame.metres, lead.unit or 1))
                frames.append(Frame(lead.crs, frame.metres if own else lead.unit))
        return frames

    def _meets(self, line: Frame, frame: Frame, terrain: MapTerrain) -> bool:
        points = Conversion(line, frame, self.probes).forward(self.probes)
        # A long line can cross a small terrain between two probes.
        margin = float(np.nan_to_num(np.abs(points[1] - points[0])))
        return any(box.holds(points, margin).any() for box in terrain.boxes)

    def meeting(self, told: Frames) -> Frames | None:
        """The frames in full, if the line then lies on any of the terrain."""
        frames = self._completed(told)
        if frames is None:
            return None
        met = not self.terrains
        for i, terrain in enumerate(self.terrains, 1):
            orders = [False, True] if terrain.either_order else [False]
            if terrain.either_order and self.options.axes:
                orders = [self.options.axes == "ne"]
            fit = [o for o in orders if self._meets(frames[0], replace(frames[i], swapped=o), terrain)]
            if len(fit) > 1 and terrain.north_first is None:
                raise PlacementNeeded(
                    f"{self.names[i]}: The points meet the line with either easting or northing first."
                    f"{self._extents(told)}\nSay which with --axes en or --axes ne."
                )
            frames[i] = replace(frames[i], swapped=fit[0] if len(fit) == 1 else bool(terrain.north_first))
            met |= bool(fit)
        return frames if met else None

    def report(self, told: Frames, frames: Frames, job: Job) -> None:
        notes = []
        for i, (name, stated, given, frame) in enumerate(
            zip(self.names, self.stated, told, frames, strict=True)
        ):
            if given != stated:
                instead = f", in place of its own {stated.label}" if stated.crs or stated.metres else ""
                notes.append(f"{name} was read as you said ({frame.label}){instead}.")
            elif frame.crs and not stated.crs:
                notes.append(f"{name} names no coordinate system, and was taken to be in {frame.label}.")
            elif not stated.crs and not stated.metres:
                unit = frame.label.rpartition(", ")[2]
                notes.append(f"{name} does not state its unit, and was read in {unit}. If not, give --units.")
            if i and self.terrains[i - 1].either_order:
                first = "northing" if frame.swapped else "easting"
                why = "as you said" if self.options.axes else "which puts its points along the line"
                notes.append(f"{name} was read with the {first} first, {why}.")
        if self.terrains and not any(frame.crs for frame in frames):
            notes.append("No file names a coordinate system, so all were taken to be in the same one.")
        if self.options.crs and not any(frame.crs == self.options.crs for frame in frames):
            notes.append(f"{self.names[0]} is always in degrees of WGS 84, so --crs was not used.")
        job.warnings.extend(notes)

    def _extents(self, told: Frames) -> str:
        rows = [
            f"\n  {name}: {box} ({frame.label})"
            for name, box, frame in zip(self.names, self.boxes, told, strict=True)
        ]
        return "".join(rows[:7]) + f"\n  and {len(rows) - 7} more" * (len(rows) > 7)

    def refusal(self, told: Frames) -> PlacementNeeded:
        wrong = next((i for i, frame in enumerate(told) if self._impossible(i, frame)), None)
        silent = next((i for i, frame in enumerate(told) if not frame.crs), None)
        if wrong is not None:
            cause = f"{self.names[wrong]} is said to be in degrees, but its coordinates cannot be."
        elif silent is not None and self._completed(told) is None:
            cause = f"{self.names[silent]} names no coordinate system, and is not in degrees as the other is."
        else:
            cause = "The line does not meet the terrain."
        advice, crs = self._advice(told)
        return PlacementNeeded(f"{cause}{self._extents(told)}\n{advice}", crs)

    def _advice(self, told: Frames) -> tuple[str, str]:
        """What would make them meet, and the coordinate system that this would give the line."""

        def meets(frames: Frames) -> bool:
            try:
                return bool(self.terrains) and self.meeting(frames) is not None
            except PlacementNeeded:
                return True

        line, rest = told[0], told[1:]
        if rest and rest[0].crs and not self.route.fixed_crs and meets([Frame(rest[0].crs), *rest]):
            code = canonical(rest[0].crs)
            if line.crs and code.startswith("EPSG:"):
                return (
                    f"The line would meet the terrain in the terrain's system. If so, give --crs {code}.",
                    code,
                )
        for units in Units:
            for i, frame in enumerate(told):
                changed = [*told[:i], replace(frame, metres=units.metres), *told[i + 1 :]]
                if not self.stated[i].crs and not (i == 0 and self.route.fixed_unit) and meets(changed):
                    flags = "--units m" if units.metric else "--units ft or --units usft"
                    return (
                        f"They would meet if {self.names[i]} were in {units.label}. If so, give {flags}.",
                        "",
                    )
        if meets([replace(line, swapped=True), *rest]):
            return (
                "They would meet with x and y swapped. Export the file at fault with the easting first.",
                "",
            )

        return "If a file lacks its coordinate system or has it wrong, name it with --crs EPSG:CODE.", ""
