"""What all figures share: their look, and the way from a drawing to an SVG file."""

import io
import threading
from collections.abc import Callable, Sequence
from typing import Literal

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from app.core.budget import checkpoint

# Okabe and Ito's colours, which colour-blind readers can tell apart.
DATA, MODEL = "#d55e00", "#1a1a1a"
DATA_BAND, MODEL_BAND = "#f7dcc7", "#d9d9d9"
FAMILIES = {
    "poisson_zero": ("Poisson-zero", "#0072b2"),
    "geometric_zero": ("Geometric-zero", "#009e73"),
}

_WIDTH_INCHES = 7.2
_STYLE = {
    "font.family": "STIXGeneral",
    "font.size": 10,
    "text.parse_math": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.minor.width": 0.4,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.hashsalt": "gridgrove",
}
_DRAWING = threading.Lock()
"""Matplotlib's settings are global, so one figure is drawn at a time."""


def to_svg(draw: Callable[[Figure], None], height_inches: float) -> bytes:
    """The same bytes every time, with letters as outlines, whatever matplotlibrc says."""
    with _DRAWING, matplotlib.style.context(["default", _STYLE]):
        checkpoint()
        figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
        draw(figure)
        file = io.BytesIO()
        figure.savefig(
            file, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return file.getvalue()


def panels(figure: Figure, count: int, *, share_y: bool = False) -> list[Axes]:
    return list(figure.subplots(1, count, sharey=share_y, squeeze=False)[0])


def title(axes: Axes, place: int, text: str) -> None:
    axes.set_title(f"({chr(ord('a') + place)}) {text}")


def legend(figure: Figure, entries: Sequence[tuple[Artist | tuple[Artist, ...], str]]) -> None:
    handles, labels = zip(*entries, strict=True)
    figure.legend(handles, labels, loc="outside lower center", ncols=len(entries))


def whole_ticks(axis: Axis) -> None:
    bins: Literal["auto", 6] = 6 if max(axis.get_view_interval()) < 100 else "auto"
    axis.set_major_locator(MaxNLocator(bins, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(plain))


def log_ticks(axis: Axis) -> None:
    """Plain numbers, and few enough for a narrow panel."""
    axis.set_major_locator(LogLocator(numticks=4))
    axis.set_major_formatter(FuncFormatter(plain))
    axis.set_minor_formatter(NullFormatter())


def plain(value: float, _place: int | None = None) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:g}"
