"""Which columns describe the vertical curves, and whether they hold lengths, radii or K values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from roadeditor.formats.options import ColumnsNeeded
from roadeditor.formats.tables.cells import SAMPLE_ROWS
from roadeditor.formats.tables.choice import Columns, CurveColumn, ask
from roadeditor.formats.tables.headings import heading
from roadeditor.formats.tables.layout import Layout
from roadeditor.model.values import Floats

_SIDES = (r"\b(in|back|before|entrada|l ?1)\b|前", r"\b(out|ahead|after|salida|saida|l ?2)\b|后|後")
_WORDS = {"length": "lengths", "radius": "radii", "k": "K values", "kv": "radii"}
# No road has a tighter vertical radius, in metres or feet, and few have a shorter curve.
_LEAST_RADIUS, _USUAL_LENGTH = 100, 20


@dataclass(frozen=True)
class _Pvis:
    """The sampled rows as PVIs, to try what a column's numbers would make of them."""

    layout: Layout
    columns: Columns

    @property
    def stations(self) -> Floats:
        return np.array(self.layout.values(self.columns.station))

    def sizes(self, group: Sequence[int]) -> Floats:
        """The number in each row, from whichever of these columns has one."""
        return np.asarray(np.nan_to_num([np.abs(self.layout.values(i)) for i in group], posinf=0).max(axis=0))

    def lengths(self, group: Sequence[int], kind: str) -> Floats:
        if kind == "length":
            return self.sizes(group)
        changes = np.zeros(self.stations.size)
        with np.errstate(all="ignore"):
            grades = np.diff(self.layout.values(self.columns.elevation)) / np.diff(self.stations)
            changes[1:-1] = np.nan_to_num(np.abs(np.diff(grades)), posinf=0)
        return self.sizes(group) * changes * (100 if kind == "k" else 1)

    def has_bare_ends(self, group: Sequence[int]) -> bool:
        # A full sample may stop short of the last row.
        sizes = self.sizes(group)
        return not sizes[0] and (not sizes[-1] or sizes.size > 0.9 * SAMPLE_ROWS)

    def could_be(self, group: Sequence[int], kind: str) -> bool:
        """Whether the curves would mostly fit between their neighbours, and be long enough to be curves."""
        sizes, lengths = self.sizes(group)[1:-1], self.lengths(group, kind)
        if kind == "length":
            signed = all(min(self.layout.values(i)) >= 0 for i in group)
            return signed and like_curve_lengths(self.stations, lengths)
        # A radius where the grade does not change is a horizontal one.
        on_grade = (lengths[1:-1] < 1e-5 * sizes).any()
        return not on_grade and like_curve_lengths(self.stations, lengths)

    def could_be_radii(self, group: Sequence[int]) -> bool:
        curved = self.sizes(group) > 0
        return bool(
            curved.any()
            and self.sizes(group)[curved].min() >= _LEAST_RADIUS
            and np.median(self.lengths(group, "radius")[curved]) >= _USUAL_LENGTH
            and self.could_be(group, "radius")
        )

    def stand_on_pvis(self, group: Sequence[int]) -> bool:
        sizes = self.sizes(group)
        return self.has_bare_ends(group) and bool(2 * np.count_nonzero(sizes) > max(sizes.size - 2, 0))

    def take_turns(self, group: Sequence[int]) -> bool:
        """Whether no row has a number in two of these columns, as with one for crests and one for sags."""
        return bool((np.count_nonzero([self.sizes([i]) for i in group], axis=0) <= 1).all())

    def too_long(self, group: Sequence[int], kind: str) -> bool:
        lengths = self.lengths(group, kind)[1:-1]
        return bool(lengths.any() and np.median(lengths[lengths > 0]) > np.ptp(self.stations) > 0)


def like_curve_lengths(stations: Floats, lengths: Floats) -> bool:
    """Curve lengths mostly fit between their neighbours, and do not just repeat the spacing."""
    spacings, inner = np.abs(np.diff(stations)), lengths[1:-1]
    sides = spacings[:-1], spacings[1:]
    if inner.size and (lengths[0] or lengths[-1]) and any((np.abs(inner - s) < 0.02).all() for s in sides):
        return False
    room = np.minimum(*sides)
    # Depths of cut and fill are also zero at the ends, but far smaller than any curve.
    fits = (room / 50 <= inner) & (inner <= 2 * room) & (inner >= 5)
    return bool(2 * fits.sum() >= np.count_nonzero(inner))


def headed_kind(layout: Layout, column: int) -> str:
    title = layout.headings[column]
    if title.says("length", "curve length"):
        return "length"
    return next((kind for kind in ("kv", "radius", "k") if title.says(kind)), "")


def headed(layout: Layout, taken: Sequence[int], *kinds: str) -> list[int]:
    """The columns whose headings say one of `kinds`, and nothing that rules out a curve."""
    return [
        i
        for i, title in enumerate(layout.headings)
        if title.says(*kinds) and not title.says("other", "station", "part") and i not in taken
    ]


def _candidates(layout: Layout, taken: Sequence[int]) -> dict[str, list[int]]:
    """The columns of each kind, the most telling kind first."""
    numeric = [i for i in headed(layout, taken, "length", "radius", "k", "kv") if i in layout.numeric]
    found = {kind: [i for i in numeric if headed_kind(layout, i) == kind] for kind in _WORDS}
    found["length"] = headed(layout, taken, "curve length") or found["length"]
    # Under "Curve" or "Crest" alone there may be lengths, radii, or just the curves' numbers.
    found[""] = [
        i
        for i in headed(layout, taken, "curve", "bend")
        if layout.headings[i].kinds <= {"curve", "bend"} and i in layout.numeric and not layout.counts_rows(i)
    ]
    return {kind: group for kind, group in found.items() if group}


def has_curves(layout: Layout, taken: Sequence[int]) -> bool:
    return bool(_candidates(layout, taken))


def find_curves(layout: Layout, columns: Columns) -> Columns:
    """Add the columns of curves that the headings name."""
    pvis, found = _Pvis(layout, columns), _candidates(layout, columns.used)
    if sides := _unsymmetrical(pvis):
        return _with_others(pvis, sides, {})
    if not found:
        _require_no_unread_curves(pvis)
        return columns
    kind, group = next(iter(found.items()))
    if not pvis.take_turns(group):
        group = _one_of_several(pvis, group, kind)
    titles = [layout.headings[i] for i in group]
    vouched = any(title.says("pvi") for title in layout.headings) or titles[0].says("curve", "bend", "kv")
    if not (titles[0].says("curve length") if kind in ("length", "") else vouched):
        # A bare "length" may be the distance between points, and a bare "R" a horizontal radius.
        placed = kind == "length" or pvis.stand_on_pvis([i for every in found.values() for i in every])
        if kind and not (
            placed and (pvis.could_be(group, kind) or (kind == "k" and pvis.could_be_radii(group)))
        ):
            ask(layout, f"It is not clear whether {layout.label(group[0])} describes vertical curves.")
        if not kind and not (pvis.could_be(group, "length") or pvis.could_be_radii(group)):
            ask(layout, f"It is not clear whether {layout.label(group[0])} describes vertical curves.")
    _require_no_column_of_kinds(pvis, group, kind)
    settled = _settle(pvis, group, kind)
    sure = settled == kind == "length" or (vouched and settled == kind)
    found = {other: [i for i in every if i not in group] for other, every in found.items() if other != kind}
    chosen = _with_others(pvis, [(i, settled) for i in group], found)
    return replace(chosen, guessed=columns.guessed or not sure)


def settle_curves(layout: Layout, columns: Columns, default: str = "") -> Columns:
    """Give its kind to a column that was chosen without one. `default` serves where no heading tells."""
    pvis = _Pvis(layout, columns)
    if all(kind for _, kind in columns.curves):
        return columns
    curves = [
        (i, kind or _settle(pvis, [i], headed_kind(layout, i) or default)) for i, kind in columns.curves
    ]
    others = _candidates(layout, columns.used)
    return _with_others(pvis, curves, others)


def _one_of_several(pvis: _Pvis, group: list[int], kind: str) -> list[int]:
    if any((pvis.sizes([i]) != pvis.sizes(group)).any() for i in group):
        ask(pvis.layout, f"Several columns hold {_WORDS.get(kind, 'curves')}.")
    return group[:1]


def _require_no_column_of_kinds(pvis: _Pvis, group: list[int], kind: str) -> None:
    """Some tables say beside each size whether it is an L, an R or a K."""
    curved = pvis.sizes(group) > 0
    for i in range(pvis.layout.width):
        words = [heading(cell) for cell, has in zip(pvis.layout.cells(i), curved, strict=True) if has]
        bare = all(word.text.isalpha() and len(word.kinds) == 1 and word.says(*_WORDS) for word in words)
        if words and bare:
            said = {next(iter(word.kinds)) for word in words}
            if said != {kind}:
                _ask_kind(
                    pvis, group, f"The words in {pvis.layout.label(i)} may say what each curve's size is."
                )


def _unsymmetrical(pvis: _Pvis) -> list[CurveColumn]:
    """A length in and a length out, and the column of whole lengths if there is one."""
    layout = pvis.layout
    lengths = [i for i in headed(layout, pvis.columns.used, "length", "curve length") if i in layout.numeric]
    before, after = (
        [i for i in lengths if re.search(side, layout.headings[i].text.replace("_", " "), re.I)]
        for side in _SIDES
    )
    whole = [i for i in lengths if i not in before + after]
    if len(before) != 1 or len(after) != 1 or before == after or len(whole) > 1:
        return []
    total = pvis.sizes(before) + pvis.sizes(after)
    if whole:
        both = (total > 0) & (pvis.sizes(whole) > 0)
        fits = bool((np.abs(total - pvis.sizes(whole))[both] < 0.05).all())
    else:
        fits = like_curve_lengths(pvis.stations, total)
    if not fits or not pvis.has_bare_ends(before + after):
        return []
    return [(before[0], "in"), (after[0], "out"), *((i, "length") for i in whole)]


def _settle(pvis: _Pvis, group: list[int], kind: str) -> str:
    """The kind that a heading gives, or else the only one that makes a road. Any doubt is a question."""
    layout, sizes = pvis.layout, pvis.sizes(group)
    label = layout.label(group[0])
    if not sizes.any() or kind == "length":
        return kind or "length"
    if kind == "k":
        if pvis.could_be_radii(group) and not pvis.could_be(group, "k"):
            _ask_kind(
                pvis, group, f"As K values, the numbers in {label} give curves that do not fit the road."
            )
    elif kind:
        if sizes.max() < 2 * _LEAST_RADIUS and pvis.lengths(group, kind).max() < 5:
            _ask_kind(pvis, group, f"The numbers in {label} are too small for the radii of vertical curves.")
    elif pvis.could_be_radii(group) and not layout.in_hundreds(pvis.columns.station):
        if not pvis.too_long(group, "length"):
            _ask_kind(pvis, group, f"The numbers in {label} could be the curves' lengths or their radii.")
        return "radius"
    elif pvis.too_long(group, "length"):
        _ask_kind(pvis, group, f"As lengths, the numbers in {label} give curves longer than the road.")
    return kind or "length"


def _ask_kind(pvis: _Pvis, group: list[int], cause: str) -> None:
    length, radius, k = (
        pvis.columns.option(*(f"{kind}={i + 1}" for i in group)) for kind in ("length", "radius", "k")
    )
    advice = f"Give {length} for lengths, {radius} for radii, or {k} for K values."
    if any(re.fullmatch(r"-?\d{1,3}[.,]\d{3}", cell) for i in group for cell in pvis.layout.cells(i)):
        advice += " If their point or comma groups thousands, name the decimal mark with --decimal."
    raise ColumnsNeeded(cause, advice)


def _with_others(pvis: _Pvis, curves: list[CurveColumn], others: dict[str, list[int]]) -> Columns:
    """Further columns may give the curves that the chosen ones leave out, or contradict them."""
    layout, columns, warnings = pvis.layout, pvis.columns, []
    for kind, group in others.items():
        if not group or not kind:
            continue
        known, offered = _lengths(pvis, curves), pvis.lengths(group, kind)
        both, more = (known > 0) & (offered > 0), (known == 0) & (offered > 0)
        differ = np.abs(known - offered)[both] > 0.1 * known[both] + 1
        if 2 * differ.sum() > both.sum():
            warnings.append(
                f"The {_WORDS[kind]} in {layout.label(group[0])} do not give the curves in "
                f"{layout.label(curves[0][0])}, and were not used."
            )
        elif more.any():
            if not (pvis.take_turns(group) and pvis.could_be(group, kind)):
                ask(layout, f"It is not clear whether {layout.label(group[0])} holds more of the curves.")
            curves = [*curves, *((i, kind) for i in group)]
    read = [i for i, _ in curves]
    # A column with no heading that we know may still hold the sags, beside one of crests.
    unknown = [i for i in layout.unknown(columns.used + read) + others.get("", []) if i not in read]
    for i in unknown:
        like = pvis.could_be([i], "length") or pvis.could_be_radii([i]) or pvis.could_be([i], curves[0][1])
        if pvis.sizes([i]).any() and pvis.has_bare_ends([i]) and pvis.take_turns([*read[:1], i]) and like:
            ask(
                layout, f"{_capital(layout.label(i))} may hold the curves that {layout.label(read[0])} lacks."
            )
    return replace(columns, curves=tuple(curves), warnings=(*columns.warnings, *warnings))


def _lengths(pvis: _Pvis, curves: list[CurveColumn]) -> Floats:
    sides = sum(pvis.sizes([i]) for i, kind in curves if kind in ("in", "out"))
    whole = [pvis.lengths([i], kind) for i, kind in curves if kind in _WORDS]
    return np.asarray(np.max([np.zeros(pvis.stations.size) + sides, *whole], axis=0))


def _require_no_unread_curves(pvis: _Pvis) -> None:
    """A table is ground only if no other column looks like curves."""
    layout, used = pvis.layout, pvis.columns.used
    for i in layout.numeric:
        title = layout.headings[i]
        if title.says("part") and not title.says("other", "station", "elevation") and i not in used:
            ask(layout, f"{layout.label(i)} may hold half of each curve, but its whole length is needed.")
    unknown = layout.unknown(used)[:12]
    for group in (*([i] for i in unknown), *map(list, combinations(unknown, 2))):
        placed = pvis.stand_on_pvis(group) and pvis.take_turns(group)
        if placed and (pvis.could_be(group, "length") or pvis.could_be_radii(group)):
            ask(layout, f"{_capital(layout.label(group[0]))} may hold the sizes of vertical curves.")


def third_column(layout: Layout, columns: Columns, column: int, role: str | None) -> Columns | None:
    """With no heading to go by, a third column is curves if it is empty at the ends, and if they fit."""
    pvis = _Pvis(layout, replace(columns, curves=((column, ""),)))
    bare_ends, as_lengths = pvis.has_bare_ends([column]), pvis.could_be([column], "length")
    titled = any(title.text for title in layout.headings)
    # Civil 3D's text leaves the ends without a third value, however badly its curves fit.
    civil_3d = bare_ends and not layout.cells(column)[0] and min(layout.values(column)) >= 0 and not titled
    likely = (as_lengths or pvis.could_be_radii([column])) and not layout.counts_rows(columns.station)
    if not civil_3d and not (likely and layout.in_order(columns.station) and (bare_ends or role == "design")):
        return None
    # Padded headings may not pair up with the columns, and still say that there are radii or K values.
    above = heading(layout.title[-200:])
    unpaired = above.says("station") and above.says("radius", "k", "kv") and not titled
    if unpaired and not pvis.too_long([column], "length"):
        _ask_kind(pvis, [column], f"The headings do not show what {layout.label(column)} holds.")
    sure = civil_3d and layout.spaced and not pvis.too_long([column], "length")
    return settle_curves(
        layout, replace(pvis.columns, guessed=not (civil_3d and likely and as_lengths)), "length" * sure
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
