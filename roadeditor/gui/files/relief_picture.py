"""Shaded terrain and its contours as a picture, in the theme's colours."""

import numpy as np
from PySide6.QtGui import QColor, QImage

from roadeditor.model.relief import Relief

# How far shadow and light move the colour towards black and white. The road must still stand out.
_STRENGTH = 0.6


def relief_picture(relief: Relief, colour: QColor) -> QImage:
    """`colour` is that of level land. The picture is transparent off the terrain."""
    shade = relief.shade()
    level = np.array([colour.red(), colour.green(), colour.blue()], dtype=np.float64)
    change = _STRENGTH * (np.nan_to_num(shade)[..., None] - np.sqrt(0.5))
    colours = level + change * np.maximum(level, 110)
    colours[relief.contours()[1]] *= 0.75 if colour.lightness() > 127 else 1.6
    pixels = np.dstack((colours.clip(0, 255), 255 * np.isfinite(shade))).astype(np.uint8)
    rows, columns = shade.shape
    return QImage(pixels.tobytes(), columns, rows, 4 * columns, QImage.Format.Format_RGBA8888).copy()
