"""Quantities as the user reads them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from roadeditor.design.earthwork import Quantities
from roadeditor.design.optimise import Optimised
from roadeditor.design.resurfacing.materials import Materials
from roadeditor.model import Units

NONE = "–"


def amount(value: float, signed: bool = False) -> str:
    rounded = round(value, 0 if abs(value) >= 100 else 1) + 0.0
    return (
        f"{rounded:{'+' * (signed and rounded != 0)},.10g}".replace("-", "−")
        if abs(value) < 1e10
        else f"{value:.3e}"
    )


def headings(units: Units) -> list[str]:
    return [f"{name} ({units.volume_symbol})" for name in ("Cut", "Fill", "Net")] + ["Cost"]


def figures(volumes: Quantities | None, units: Units) -> list[str]:
    """One text for each of `headings`."""
    if volumes is None:
        return [NONE] * 4
    cut, fill, net = map(units.shown_volume, (volumes.cut, volumes.fill, volumes.net))
    return [amount(cut), amount(fill), amount(net, signed=True), amount(volumes.cost)]


def layer_headings(units: Units) -> list[str]:
    return [f"{name} ({units.volume_symbol})" for name in ("Overlay", "Milling")]


def layer_figures(layer: Materials | None, units: Units) -> list[str]:
    return [amount(units.shown_volume(v)) for v in (layer.overlay, layer.milling)] if layer else [NONE] * 2


def put(table: QTableWidget, row: int, column: int, text: str) -> None:
    """Show a figure, which lines up on the right and cannot be edited."""
    item = table.item(row, column)
    if item is None:
        item = QTableWidgetItem()
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        table.setItem(row, column, item)
    item.setText(text)


def outcome_sentence(found: Optimised) -> str:
    """The cost, beside the plain solve's and the reference."""
    if found.cost is None or found.solution.profile is None:
        return ""
    text = f"Cost {amount(found.cost)} with {len(found.solution.profile.pvis):,} PVIs"
    if found.plain_cost and found.cost < found.plain_cost:
        text += (
            f", {100 * (1 - found.cost / found.plain_cost):.0f}\N{NO-BREAK SPACE}% less than the plain solve"
        )
    if found.reference_cost is None:
        return f"{text}."
    ratio = (
        f", so this is {found.cost / found.reference_cost:,.2f} times that"
        if found.reference_cost >= 0.5
        else ""
    )
    return f"{text}. The dense reference costs {amount(found.reference_cost)}{ratio}."
