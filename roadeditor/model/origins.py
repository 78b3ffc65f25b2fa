"""Where the criteria in force came from, in words: the user, the standard or a default."""

from roadeditor.model.document import Document
from roadeditor.model.settings import Setting
from roadeditor.model.standard import Heights
from roadeditor.model.wording import listing, number, percent

_HEIGHTS = {"eye": "eye height", "object": "object height", "lamp": "headlamp height"}


def defaults_in_words(document: Document) -> str:
    """Such as "speed and grade"."""
    return listing([name.rpartition("_")[2] for name in document.defaults])


def standard_name(document: Document) -> str:
    """With the class, as in "Germany, EKL2"."""
    return ", ".join(filter(None, (" ".join(document.standard.name.split()), document.road_class)))


def origin(document: Document, setting: Setting) -> str:
    """For a table's cell."""
    if setting.value(document) != setting.default:
        return "Given"
    if setting.name in (*document.defaults, "standard"):
        return "Default: none was given"
    return standard_name(document) if getattr(document.table, setting.name, None) else ""


def source_note(document: Document) -> str:
    """The standard in use, where its values came from, and how far they can be trusted."""
    standard = document.standard
    source = " ".join(standard.source.split()).rstrip(".")
    note = f"{standard_name(document)}: {source}." if source else f"{standard_name(document)}."
    if standard.transcribed:
        note += " The values are a transcription, to be checked against your own copy of the standard."
    return note


def stand_ins(document: Document) -> list[str]:
    """A sentence on the defaults that stand in for what the standard lacks, if it lacks any."""
    table, unit = document.table, document.units.symbol
    lacking = []
    if "max_grade" in document.defaults:
        lacking.append(f"a maximum grade of {percent(document.max_grade)}")
    if not table.bare_break:
        lacking.append(f"no curve needed up to a grade change of {percent(document.bare_break)}")
    heights = [
        f"{_HEIGHTS[name]} of {number(height)} {unit}"
        for name, height in zip(Heights._fields, document.heights, strict=True)
        if not getattr(table, name)
    ]
    lacking += [f"AASHTO's {listing(heights)}"] * bool(heights)
    return [f"Where the standard gives no value, a default stands in: {'; '.join(lacking)}."] * bool(lacking)


def cautions(document: Document) -> list[str]:
    """Where the verdict could be taken for more than it is."""
    table, own, units, name = document.table, document.criteria, document.units, standard_name(document)
    found = []
    if not table.speeds and not (own.k_crest and own.k_sag):
        found.append(
            f"{name} gives K by class, whatever the speed. Nothing checks that the class suits "
            f"{number(document.speed)} {units.speed_symbol}."
        )
    if table.speed and document.speed != table.speed:
        how = "still hold" if document.speed < table.speed else "hold, or the faster speed's where stricter"
        found.append(
            f"{name} is for {number(table.speed)} {units.speed_symbol}. At your {number(document.speed)} "
            f"{units.speed_symbol}, the class's values {how}."
        )
    fastest = max([document.speed, *(zone.speed or 0 for zone in document.constraints.zones)])
    rows = {"max_grade": "maximum grade", "min_curve": "least curve length", "bare_break": "bare break"}
    given = {"max_grade": own.max_grade, "min_curve": document.constraints.min_curve}
    last = [words for row, words in rows.items() if table.varies(row) and given.get(row) is None]
    if last and not table.covers(fastest):
        found.append(
            f"{name} ends at {number(table.speeds[-1])} {units.speed_symbol}. At {number(fastest)}, that "
            f"last column stands in for the {listing(last)}, which may be too lax."
        )
    grade, curve = table.listed("max_grade", fastest), table.listed("min_curve", fastest)
    if grade and own.max_grade and own.max_grade > grade + 1e-9:
        found.append(
            f"Your maximum grade, {percent(own.max_grade)}, replaces the standard's {percent(grade)}."
        )
    if curve and (length := document.constraints.min_curve) is not None and length < curve:
        found.append(
            f"Your least curve length, {number(length)} {units.symbol}, replaces the standard's "
            f"{number(curve)} {units.symbol}."
        )
    return found
