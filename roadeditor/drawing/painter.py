"""Pages painted by Qt as PDF, SVG or PNG. It needs no screen, and runs on any thread."""

import re
import sys
from functools import cache

from PySide6.QtCore import QBuffer, QCoreApplication, QIODevice, QMarginsF, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontMetricsF,
    QGuiApplication,
    QImage,
    QImageWriter,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
    QPen,
    QPolygonF,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from roadeditor import __version__
from roadeditor.drawing import lettering
from roadeditor.drawing.page import LAYERS, Line, Page, Text
from roadeditor.drawing.work import Work
from roadeditor.model import InputError

_MM_PER_INCH = 25.4
_PDF_DPI = 1200
_SVG_UNITS_PER_MM = 10
_MAX_PIXELS = 150e6
_POINTS_AT_ONCE = 1000
# Text is shaped at this size and scaled down, so that no width is rounded to a pixel.
_SHAPING_SIZE = 100
# On Windows the offscreen platform finds none of the system's fonts, and the usual one is always there.
_PLATFORM = "windows" if sys.platform == "win32" else "offscreen"


def prepare() -> None:
    """Start Qt if need be, and load the font."""
    application = QCoreApplication.instance()
    if application is None:
        # Not the lighter QGuiApplication: a script could then never open a window afterwards.
        QApplication(["roadeditor", "-platform", _PLATFORM])
    elif not isinstance(application, QGuiApplication):
        raise InputError("Painting a sheet needs a QApplication, but a QCoreApplication is running.")
    _load_font()


@cache
def _load_font() -> None:
    for bold in (False, True):
        if QFontDatabase.addApplicationFontFromData(lettering.font_file(bold)) < 0:
            raise InputError("Qt cannot load the sheets' font. Reinstall the package fontpkg-lato.")


def pdf(pages: list[Page], title: str, work: Work) -> bytes:
    prepare()
    buffer = _buffer()
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator(f"roadeditor {__version__}")
    writer.setResolution(_PDF_DPI)
    size = QSizeF(pages[0].width, pages[0].height)
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        for page in work.each(pages, "Painting page"):
            if page is not pages[0]:
                writer.newPage()
            _paint(painter, page, _PDF_DPI / _MM_PER_INCH)
    return bytes(buffer.data().data())


def svg(page: Page, title: str) -> bytes:
    prepare()
    buffer, generator = _buffer(), QSvgGenerator()
    width, height = (round(_SVG_UNITS_PER_MM * side) for side in (page.width, page.height))
    generator.setOutputDevice(buffer)
    generator.setResolution(round(_SVG_UNITS_PER_MM * _MM_PER_INCH))
    generator.setSize(QSize(width, height))
    generator.setViewBox(QRectF(0, 0, width, height))
    generator.setTitle(title)
    generator.setDescription(f"A profile sheet from roadeditor {__version__}")
    _paint_on_white(generator, page, _SVG_UNITS_PER_MM)
    # An SVG carries no font. These others are near enough in width for a reader who lacks ours.
    others = rb'\1, Arial, Helvetica, sans-serif"'
    return re.sub(rb'(font-family="%s)"' % lettering.FAMILY.encode(), others, bytes(buffer.data().data()))


def image(page: Page, per_mm: float) -> QImage:
    prepare()
    width, height = round(page.width * per_mm), round(page.height * per_mm)
    picture = QImage(width, height, QImage.Format.Format_RGB32) if width * height <= _MAX_PIXELS else QImage()
    if picture.isNull():
        raise InputError(
            f"A picture of {width} by {height} pixels is too large. Choose fewer dots per inch, or PDF."
        )
    _paint_on_white(picture, page, per_mm)
    picture.setDotsPerMeterX(round(1000 * per_mm))
    picture.setDotsPerMeterY(round(1000 * per_mm))
    return picture


def png(page: Page, dpi: int) -> bytes:
    buffer = _buffer()
    if not QImageWriter(buffer, b"png").write(image(page, dpi / _MM_PER_INCH)):
        raise InputError("There is not enough memory for the picture. Choose fewer dots per inch, or PDF.")
    return bytes(buffer.data().data())


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def _paint_on_white(device: QPaintDevice, page: Page, per_mm: float) -> None:
    with QPainter(device) as painter:
        painter.fillRect(
            QRectF(0, 0, page.width * per_mm + 1, page.height * per_mm + 1), Qt.GlobalColor.white
        )
        _paint(painter, page, per_mm)


def _paint(painter: QPainter, page: Page, per_mm: float) -> None:
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    painter.resetTransform()
    current = None
    for line in page.in_painting_order():
        if current != (line.layer, line.filled):
            current = (line.layer, line.filled)
            _choose_pen(painter, line, page.weight * per_mm)
        points = ((line.points - (0, page.height)) * (per_mm, -per_mm)).tolist()
        vertices = [QPointF(x, y) for x, y in points]
        if line.filled:
            painter.drawPolygon(QPolygonF(vertices))
        else:
            # No other Python thread runs during a call, so one long line would stall a window.
            for first in range(0, len(vertices) - 1, _POINTS_AT_ONCE):
                painter.drawPolyline(QPolygonF(vertices[first : first + _POINTS_AT_ONCE + 1]))
    fonts = {bold: _font(bold) for bold in (False, True)}
    for text in page.texts:
        _paint_text(painter, text, fonts[text.bold], page.height, per_mm)


def _choose_pen(painter: QPainter, line: Line, scale: float) -> None:
    colour, width, dashes = LAYERS[line.layer]
    if line.filled:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        return
    pen = QPen(QColor(colour), width * scale)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashes:
        pen.setDashPattern([dash / width for dash in dashes])
    painter.setPen(pen)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _font(bold: bool) -> QFont:
    font = QFont(lettering.FAMILY)
    font.setPixelSize(_SHAPING_SIZE)
    font.setBold(bold)
    font.setKerning(False)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A ligature would hide "fill" and "profile" from a search of the PDF.
    font.setFeature(QFont.Tag("liga"), 0)
    return font


def _paint_text(painter: QPainter, text: Text, font: QFont, page_height: float, per_mm: float) -> None:
    x, y = text.point(0, -lettering.CAP_HEIGHT * text.size / 2)
    scale = text.size / _SHAPING_SIZE
    # Letters borrowed from another font may be wider than the layout allowed for.
    natural = 0.0 if text.text.isascii() else QFontMetricsF(font).horizontalAdvance(text.text) * scale
    squeeze = text.width / natural if natural > text.width > 0 else 1.0
    painter.resetTransform()
    painter.translate(x * per_mm, (page_height - y) * per_mm)
    painter.rotate(-text.degrees)
    painter.scale(scale * per_mm * squeeze, scale * per_mm)
    painter.setFont(font)
    painter.setPen(QColor(LAYERS[text.layer].colour))
    painter.drawText(QPointF(0, 0), text.text)
