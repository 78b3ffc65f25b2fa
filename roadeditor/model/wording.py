"""Numbers and lists as people read them."""

import math
from collections.abc import Sequence


def number(value: float, decimals: int = 3) -> str:
    """At most this many decimals, with no trailing zeros."""
    text = f"{round(value, decimals) + 0.0:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def fixed(value: float, decimals: int = 3, signed: bool = False) -> str:
    """Exactly this many decimals, for a column. Empty where there is no value. Zero has no sign."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞"
    value = round(value, decimals)
    return f"{'-' if value < 0 else '+' if signed and value else ''}{abs(value):.{decimals}f}"


def apart(value: float, other: float, decimals: int = 2) -> str:
    """`value`, with as many decimals as it takes to differ from the limit that it is shown beside."""
    while decimals < 6 and value != other and round(value, decimals) == round(other, decimals):
        decimals += 1
    return number(value, decimals)


def percent(grade: float, beside: float | None = None) -> str:
    return f"{number(100 * grade, 4) if beside is None else apart(100 * grade, 100 * beside)} %"


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def round_step(least: float, steps: tuple[float, ...] = (1, 2, 5)) -> float:
    """The smallest of 1, 2, 5, 10, 20, 50 and so on that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (*steps, 10) if step * power >= least * (1 - 1e-9))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    """Such as "0.42 ms", "3.1 ms", "48 ms" or "1.4 s"."""
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{1000 * seconds:.{(seconds < 0.01) + (seconds < 0.001)}f} ms"
