"""The small marks on the road and in the legend."""

import numpy as np

from roadeditor.drawing.page import Page

_TURN = np.linspace(0, 2 * np.pi, 17)


def draw_symbol(page: Page, layer: str, symbol: str, x: float, y: float) -> None:
    if symbol in ("pvi", "end"):
        radius = 0.8 if symbol == "pvi" else 0.5
        page.line(layer, x + radius * np.cos(_TURN), y + radius * np.sin(_TURN), filled=symbol == "end")
    elif symbol == "pin":
        page.box(layer, x - 0.75, y - 0.75, x + 0.75, y + 0.75, filled=True)
    elif symbol == "turn":
        page.line(layer, (x - 0.9, x, x + 0.9, x, x - 0.9), (y, y + 0.9, y, y - 0.9, y))
    elif symbol == "through":
        page.line(layer, (x - 1.2, x + 1.2), (y - 1.2, y + 1.2))
        page.line(layer, (x - 1.2, x + 1.2), (y + 1.2, y - 1.2))
    elif symbol in ("above", "below"):
        # The triangle points to the side on which the road must stay.
        base = y - 2 if symbol == "above" else y + 2
        page.line(layer, (x, x - 1.2, x + 1.2, x), (y, base, base, y), filled=True)


def draw_zigzag(page: Page, left: float, right: float, y: float) -> None:
    """The mark under a stretch that breaks a rule."""
    middle, half = (left + right) / 2, max(right - left, 2.0) / 2
    # The teeth stand at fixed places, so that marks which overlap coincide.
    teeth = np.arange(round((middle - half) / 0.8), round((middle + half) / 0.8) + 1)
    page.line("VIOLATIONS", 0.8 * teeth, y + teeth % 2 - 0.5)
