"""The File menu's hand-in outputs: sheets, DXF, the design report, and tables by station."""

from functools import partial

from roadeditor.gui.context import AppContext
from roadeditor.gui.files import dialogs

_COMMANDS = (
    ("sheets", "Export profile s&heets…", "Ctrl+P", "Scale drawings of the profile, as PDF, SVG or PNG"),
    ("dxf", "Export DX&F…", None, "The whole profile as one CAD drawing"),
    ("sections", "Export &cross sections…", None, "Sheets of sections with their areas, as PDF or DXF"),
    ("earthwork", "Export earth&work schedule…", None, "Areas, volumes and the running mass, by station"),
    (
        "report",
        "Export design re&port…",
        None,
        "Criteria, required and actual values, and quantities, as PDF",
    ),
    ("table", "Export se&tting-out table…", None, "Elevations at an interval and at the key points"),
    ("copy", "Cop&y setting-out table…", "Ctrl+Shift+C", "The setting-out table, to paste in a spreadsheet"),
)


def install(context: AppContext) -> None:
    state, writing, planning = context.state, context.task("Exporting"), context.task()
    # What was last typed for this document, such as its scales and title.
    typed: dict[str, str] = {}
    state.replaced.connect(typed.clear)

    def ask(output: str) -> None:
        from roadeditor.gui.export.exporter import Exporter

        Exporter(context, writing, planning, typed, output).ask()

    def may_close() -> bool:
        def abandon() -> None:
            writing.cancel()
            context.window.close()

        if writing.running:
            answers = [
                ("&Close Anyway", dialogs.Role.DestructiveRole, abandon),
                ("&Wait", dialogs.Role.RejectRole, None),
            ]
            dialogs.ask(context, "An export is still being written.", "Closing now abandons it.", answers)
        return not writing.running

    context.close_guards.append(may_close)

    def possible(output: str) -> bool:
        document = state.document
        if output in ("sections", "earthwork"):
            return not writing.running and bool(document.profile and document.ground)
        return not writing.running and bool(document.profile or (document.ground and output != "report"))

    for output, text, shortcut, tip in _COMMANDS:
        context.actions.add(
            "File/export",
            text,
            partial(ask, output),
            tip=tip,
            shortcut=shortcut,
            enabled=partial(possible, output),
        )
