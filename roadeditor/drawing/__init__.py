"""What an engineer hands in: profile and cross-section sheets, the design report, and tables by station.

Each output is first laid out as plain lines and text (`page`), then painted. Only painting a PDF, an SVG or
a PNG loads Qt, and it needs no screen.
"""

from roadeditor.drawing.earthwork_schedule import export_earthwork
from roadeditor.drawing.export import export_drawing, export_report
from roadeditor.drawing.options import PAPERS, SheetOptions, parse_scale
from roadeditor.drawing.section_sheets import export_sections
from roadeditor.drawing.setting_out import export_setting_out

__all__ = [
    "PAPERS",
    "SheetOptions",
    "export_drawing",
    "export_earthwork",
    "export_report",
    "export_sections",
    "export_setting_out",
    "parse_scale",
]
