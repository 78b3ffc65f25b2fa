"""What every output says of how its earthwork was measured."""

from roadeditor.design.earthwork.slices import Ranges
from roadeditor.design.earthwork.volumes import Quantities
from roadeditor.model import Document
from roadeditor.model.ground_sections import reach
from roadeditor.model.wording import listing, number, percent


def ground_note(document: Document, volumes: Quantities | None = None) -> str:
    """Which ground across the road these volumes were measured on, or would be."""
    sections = document.ground_sections
    if sections is None or (volumes and volumes.across == "level"):
        unused = document.ground and document.ground.sections
        return (
            f"The ground is taken as level across the road{', not from its cross sections' * bool(unused)}."
        )
    return f"The ground across the road is taken from {sections.stations.size:,} cross sections."


def section_note(document: Document) -> str:
    section, unit = document.section, document.units.symbol
    parts = []
    if section.crossfall:
        parts.append(f"a crossfall of {percent(section.crossfall)}")
    if section.pavement:
        parts.append(f"{number(section.pavement)} {unit} of pavement")
    if section.ditch:
        parts.append("a ditch {1} {0} wide and {2} {0} deep".format(unit, *map(number, section.ditch)))
    slopes = f"side slopes of {section.cut_slope:g}:1 in cut and {section.fill_slope:g}:1 in fill"
    return (
        f"The road is {document.width:g} {unit} wide, with {slopes}."
        + f" It has {listing(parts)}." * bool(parts)
    )


def cautions(document: Document, volumes: Quantities, most: int = 12) -> list[str]:
    """Where the volumes fall short of the whole truth. Each sentence names at most `most` stretches."""
    unit, label = document.units.symbol, document.stationing.short

    def sentence(ranges: Ranges, what: str) -> list[str]:
        named = ", ".join(f"{label(start)} to {label(end)}" for start, end in ranges[:most])
        more = f", and {len(ranges) - most:,} more" * (len(ranges) > most)
        length = sum(end - start for start, end in ranges)
        amount = f"{length:,.0f}" if length >= 100 else number(length, 1 if length >= 1 else 3)
        return [f"{amount} {unit} of road {what}: {named}{more}."] * bool(ranges)

    return [
        *sentence(volumes.gaps, "has no ground, and is left out"),
        *sentence(volumes.level, "has no cross section, and is measured on level ground"),
        *sentence(volumes.cut_off, f"has a side slope {cut_off_words(document)}"),
    ]


def cut_off_words(document: Document) -> str:
    return (
        f"cut off where the known ground ends, {reach(document.units):g} {document.units.symbol} out at most"
    )
