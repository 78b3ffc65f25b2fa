"""Live quantities, the section view, the depth and mass-haul diagrams, the optimiser, and alternatives."""

from PySide6.QtWidgets import QWidget

from roadeditor.gui.context import AppContext
from roadeditor.gui.earthwork.alternatives import Alternatives
from roadeditor.gui.earthwork.card import CardEarthwork
from roadeditor.gui.earthwork.optimiser import Optimiser
from roadeditor.gui.earthwork.quantities_worker import QuantitiesWorker
from roadeditor.gui.earthwork.resurfacing import Resurfacing


def install(context: AppContext) -> None:
    quantities_worker, optimiser, state = QuantitiesWorker(context), Optimiser(context), context.state
    alternatives = Alternatives(context, quantities_worker)

    CardEarthwork(context, quantities_worker)

    def ask_to_keep() -> None:
        from roadeditor.gui.earthwork.keep_dialog import KeepDialog

        KeepDialog(state, alternatives, context.window).open()

    def build_panel() -> QWidget:
        from roadeditor.gui.earthwork.panel import EarthworkPanel

        return EarthworkPanel(context, quantities_worker, optimiser)

    def build_table() -> QWidget:
        from roadeditor.gui.earthwork.alternatives_panel import AlternativesPanel

        return AlternativesPanel(context, quantities_worker, alternatives, ask_to_keep)

    def build_section() -> QWidget:
        from roadeditor.gui.earthwork.section_view import SectionView

        return SectionView(context)

    def build_band(depth: bool) -> QWidget:
        from roadeditor.gui.earthwork.bands import DepthBand, MassHaulBand

        return (DepthBand if depth else MassHaulBand)(context, quantities_worker)

    context.actions.add(
        "Design/optimise",
        "&Optimise…",
        optimiser.ask,
        icon="mdi6.excavator",
        toolbar="Optimise",
        shortcut="F7",
        enabled=lambda: state.document.ground and not optimiser.task.running,
        tip="Find the compliant road with the least earthwork. It needs ground",
    )
    context.actions.add(
        "Design/optimise",
        "&Keep as an alternative…",
        ask_to_keep,
        shortcut="Ctrl+K",
        enabled=lambda: state.document.profile,
        tip="Keep the solved road or the initial design under a name, to compare with later ones",
    )
    tip = "Cut, fill and cost, and the section that they are measured with"
    panel = context.add_dock("earthwork", "Earthwork", build_panel, tip=tip, shortcut="Ctrl+4")
    tip = "The cross section under the pointer, with its areas of cut and fill"
    context.add_dock(
        "section", "Cross section", build_section, visible=True, tip=tip, shortcut="Ctrl+Shift+X"
    )
    tip = "The depth of cut and the height of fill, under the profile"
    context.add_band("depth", "Depth band", lambda: build_band(True), tip=tip, shortcut="Ctrl+6")
    tip = "The net volume from the start to each station, with the balance points"
    context.add_band("mass haul", "Mass haul", lambda: build_band(False), tip=tip, shortcut="Ctrl+7")
    tip = "The roads that you have kept, with their quantities"
    table = context.add_dock(
        "alternatives", "Alternatives", build_table, area="bottom", tip=tip, shortcut="Ctrl+8"
    )
    Resurfacing(context)
    optimiser.started.connect(panel.open)
    alternatives.kept.connect(table.open)
