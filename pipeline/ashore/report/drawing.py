"""Panels to image files. Margins are fixed, since matplotlib's own layout doubles the cost."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ashore.report.panels import SHEET_WIDTH, Panel

_PIXELS_PER_INCH = 100
_SHARPNESS = 1.5
"""Image pixels for each CSS pixel."""
_TITLE_HEIGHT = 40
_NOTE_LETTER_WIDTH, _NOTE_LINE_HEIGHT = 7, 15
_INK = "#33414e"
_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # Hinting takes a twelfth of a picture's time.
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _INK),
    "axes.edgecolor": "#9aa7b2",
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 7),
    "grid.color": "#e4e9ed",
    "grid.linewidth": 0.6,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": "medium",
    "legend.borderpad": 0,
    "legend.borderaxespad": 0.3,
    "legend.labelspacing": 0.2,
    "legend.handlelength": 1.2,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.0,
}


def draw_png(panel: Panel) -> bytes:
    with _figure(panel.shape.width, panel.shape.height) as figure:
        _draw(figure, panel, 0, 0)
        return _saved(figure, "png")


def draw_sheet(title: str, panels: Sequence[Panel], file_format: str, note: str = "") -> bytes:
    """Draw the panels in rows, under a title and above a note."""
    corners, x, y, width, height = [], 0, _TITLE_HEIGHT, SHEET_WIDTH // 2, _TITLE_HEIGHT
    for panel in panels:
        if x + panel.shape.width > SHEET_WIDTH:
            x, y = 0, height
        corners.append((x, y))
        x += panel.shape.width
        width, height = max(width, x), max(height, y + panel.shape.height)
    lines = textwrap.wrap(note, width // _NOTE_LETTER_WIDTH)
    height += _NOTE_LINE_HEIGHT * (len(lines) + 1) if lines else 0
    with _figure(width, height) as figure:
        figure.text(12 / width, 8 / height, "\n".join(lines), size=8.5, va="bottom")
        figure.text(12 / width, 1 - 26 / height, title, size=10, weight="bold")
        for panel, corner in zip(panels, corners, strict=True):
            _draw(figure, panel, *corner)
        return _saved(figure, file_format)


@contextmanager
def _figure(width: int, height: int) -> Iterator[Figure]:
    # NaN stands for a missing value throughout, and damaged values may be of any size.
    with matplotlib.style.context(["default", _STYLE]), np.errstate(all="ignore"):
        yield Figure((width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH), _PIXELS_PER_INCH)


def _draw(figure: Figure, panel: Panel, x: int, y: int) -> None:
    shape = panel.shape
    matplotlib.rcParams["font.size"] = shape.points
    width, height = figure.get_size_inches() * _PIXELS_PER_INCH
    left, bottom = (x + shape.left) / width, 1 - (y + shape.height - shape.bottom) / height
    axes = figure.add_axes((left, bottom, shape.inner_width / width, shape.inner_height / height))
    axes.xaxis.set_label_coords(0.5, -23 / shape.inner_height)
    axes.yaxis.set_label_coords((2 * shape.points - 1 - shape.left) / shape.inner_width, 0.5)
    axes.tick_params(labelsize=shape.points)
    panel.draw(axes)


def _saved(figure: Figure, file_format: str) -> bytes:
    image = io.BytesIO()
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if file_format == "png" else {}
    figure.savefig(image, format=file_format, dpi=_PIXELS_PER_INCH * _SHARPNESS, **quick)
    return image.getvalue()
