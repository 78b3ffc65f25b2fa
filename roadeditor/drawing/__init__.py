"""What an engineer hands in: profile sheets, a DXF, the design report and the setting-out table.

Each output is first laid out as plain lines and text (`page`), then painted. Only painting a PDF, an SVG or
a PNG loads Qt, and it needs no screen.
"""

from roadeditor.drawing.export import export_drawing, export_report
from roadeditor.drawing.options import PAPERS, SheetOptions, parse_scale
from roadeditor.drawing.setting_out import export_setting_out

__all__ = ["PAPERS", "SheetOptions", "export_drawing", "export_report", "export_setting_out", "parse_scale"]
