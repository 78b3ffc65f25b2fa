"""The flags of the registered settings: their help, and what they do to a document."""

from collections.abc import Iterator, Mapping
from typing import Any

import click

from roadeditor.cli import words
from roadeditor.design.changes import require_on_road
from roadeditor.formats.standard import find_standard
from roadeditor.model import Document, InputError
from roadeditor.model.fields import REQUIRED, Field, Unit
from roadeditor.model.settings import Repeating, repeating, require_order, singles

# Keeps a setting's flag apart from a command's own options.
_PREFIX = "setting_"
_METAVARS = {
    Unit.LENGTH: "LENGTH",
    Unit.PERCENT: "PCT",
    Unit.SPEED: "V",
    Unit.K: "K",
    Unit.PRICE: "PRICE",
    Unit.TEXT: "NAME",
}


class DesignCommand(click.Command):
    """A command with `design_options`. It also takes a flag for each setting registered when it runs."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        own = super().get_params(ctx)
        place = [param.name for param in own].index("method")
        return [*own[:place], *_options(), *own[place:]]


def _key(flag: str) -> str:
    return _PREFIX + flag.lstrip("-").replace("-", "_")


def _metavar(field: Field) -> str:
    return (
        field.metavar
        or ",".join(field.parts).upper()
        or "|".join(field.choices)
        or _METAVARS.get(field.unit, "N")
    )


def _options() -> Iterator[click.Option]:
    for single in singles().values():
        flag, text = single.option, f"{single.help}."
        if single.unit is Unit.SWITCH:
            yield click.Option([f"{flag}/--no-{flag[2:]}", _key(flag)], default=None, help=text)
            continue
        default = single.otherwise or single.word(single.default)
        text += f"  [default: {default}]"
        yield click.Option([flag, _key(flag)], metavar=_metavar(single), help=text)
    for setting in repeating().values():
        last = setting.station_fields[1:]
        where = "STA" if not last else "STA..STA" if last[0].default is REQUIRED else "STA[..STA]"
        for flag in setting.flags:
            fields = setting.value_fields(flag)
            text = fields[0].help if len(setting.flags) > 1 else setting.help
            flags = {flag: f"{text}. =none removes it."}
            if not fields:
                flags = {flag: f"{text}.", f"un{flag}": f"Undo --{flag}."}
            metavar = where + "=" * bool(fields) + "..".join(map(_metavar, fields))
            for name, text in flags.items():
                yield click.Option([f"--{name}", _key(name)], metavar=metavar, help=text, multiple=True)


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """Of a command's options, the settings that were typed."""
    return {key: text for key, text in options.items() if key.startswith(_PREFIX) and text not in (None, ())}


def with_singles(document: Document, typed: Mapping[str, Any]) -> Document:
    for setting in singles().values():
        if (text := typed.get(_key(setting.option))) is not None:
            with words.reading(setting.option, text):
                value = _value(setting, text)
                if setting.unit is Unit.STANDARD:
                    document = document.with_standard(value)
                else:
                    document = setting.with_value(document, value)
    return document


def has_entries(typed: Mapping[str, Any]) -> bool:
    return any(isinstance(texts, tuple) for texts in typed.values())


def with_entries(document: Document, typed: Mapping[str, Any]) -> Document:
    for setting in repeating().values():
        edits, removals = [], []
        for flag in setting.flags:
            own = [(flag, text) for text in typed.get(_key(flag), ())]
            while own and _is_none(own[-1][1].partition("=")[2]):
                removals.append(own.pop())
            edits += own
        # The closing removals apply last and in reverse, since a zone's K values cannot outlast its speed.
        for flag, text in edits + removals[::-1]:
            with words.reading(f"--{flag}", text):
                document = _with_entry(document, setting, flag, text)
        for flag in (flag for flag, names in setting.flags.items() if not names):
            for text in typed.get(_key(f"un{flag}"), ()):
                with words.reading(f"--un{flag}", text):
                    document = setting.without(document, *words.span(document.stationing, text))
    return document


def _with_entry(document: Document, setting: Repeating, flag: str, text: str) -> Document:
    fields = setting.value_fields(flag)
    where, value = words.assignment(text) if fields else (text, "")
    ranged = [field.default for field in setting.station_fields] == [REQUIRED, REQUIRED]
    start, end = (words.span if ranged else words.place)(document.stationing, where)
    if end is None:
        end = start
    else:
        require_order(start, end)
    if _is_none(value):
        return setting.with_values(document, start, end, **dict.fromkeys(setting.flags[flag]))
    parts = value.split("..") if len(fields) > 1 else [value] * len(fields)
    if len(parts) != len(fields) or (len(fields) > 1 and not "".join(parts).strip()):
        raise InputError(f"Write the values as {'..'.join(map(_metavar, fields))}.")
    values = {
        field.name: None if len(fields) > 1 and not part.strip() else _value(field, part)
        for field, part in zip(fields, parts, strict=True)
    }
    for field in fields:
        if field.default is REQUIRED and values[field.name] is None:
            raise InputError(f"The {field.noun} needs a value.")
    changed = setting.with_values(document, start, end, **values)
    require_on_road(document, start, end, f"'{setting.label}'")
    return changed


def _is_none(text: str) -> bool:
    return text.strip().lower() == "none"


def _value(field: Field, text: str | bool) -> Any:
    if isinstance(text, bool):
        return text
    if text in field.choices:
        return text
    if _is_none(text):
        return None
    if field.unit is Unit.STANDARD:
        return find_standard(text)
    if not field.unit.numeric:
        return text
    try:
        numbers = tuple(field.kept(float(part)) for part in (text.split(",") if field.parts else [text]))
    except ValueError:
        raise InputError(f"'{text}' is not {_metavar(field) if field.parts else 'a number'}.") from None
    return numbers if field.parts else numbers[0]
