"""The figures of cumulative distributions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from app.core.checking.results import Ecdf, OffspringEcdf
from app.core.checking.verdict import LABELS
from app.report import style
from app.report.style import DATA, DATA_BAND, FAMILIES, MODEL

_SHOWN = 0.98
"""An axis ends where both curves have reached this, so that one outlier does not squeeze them."""
_WIDE_RATIO = 50
_DASHES = (0, (4, 1.5)), (0, (1.5, 0.8))
_UNITS = {
    "vertices": "Vertices",
    "consumers": "Consumers",
    "height": "Edges",
    "mean_consumer_depth": "Edges",
    "root_degree": "Offspring",
    "largest_degree": "Offspring",
    "largest_branch_share": "Share of consumers",
    "cable_per_consumer_m": "Metres",
    "reach_m": "Metres",
    "largest_resistance_ohm": "Ohms",
    "kva_per_consumer": "kVA",
    "worst_drop_percent": "Per cent",
    "median_drop_percent": "Per cent",
    "losses_percent": "Per cent of the load",
}


def heading(statistic: str) -> str:
    label = LABELS[statistic]
    return label if label.startswith("kVA") else label.capitalize()


def draw_ecdfs(figure: Figure, ecdfs: Sequence[Ecdf]) -> None:
    row = style.panels(figure, len(ecdfs), share_y=True)
    for place, (axes, ecdf) in enumerate(zip(row, ecdfs, strict=True)):
        x = _value_axis(axes, ecdf)
        low, high = _padded(ecdf.low), _padded(ecdf.high)
        # Below every value the band is that of an ECDF of 0, which mirrors that of one of 1.
        high[0] = 1 - ecdf.low[-1]
        axes.fill_between(x, low, high, step="post", color=DATA_BAND, linewidth=0)
        axes.step(x, _padded(ecdf.model), where="post", color=MODEL)
        axes.step(x, _padded(ecdf.data), where="post", color=DATA)
        distance = np.abs(np.subtract(ecdf.data, ecdf.model)).max().round(12)  # as in the table
        axes.text(0.98, 0.04, f"KS {distance:.3f}", ha="right", size=9, transform=axes.transAxes)
        style.title(axes, place, heading(ecdf.name))
    row[0].set(ylim=(0, 1.02), ylabel="Cumulative share of trees")
    band = Patch(color=DATA_BAND, linewidth=0)
    style.legend(
        figure, [((band, _line(DATA)), "Networks, with 95% band"), (_line(MODEL), "Model")]
    )


def draw_offspring_ecdfs(figure: Figure, ecdfs: Sequence[OffspringEcdf]) -> None:
    row = style.panels(figure, len(ecdfs), share_y=True)
    for place, (axes, ecdf) in enumerate(zip(row, ecdfs, strict=True)):
        last = max(_quantile(ecdf.values, cdf, _SHOWN) for cdf in (ecdf.data, ecdf.model) if cdf)
        right = max(last, 2) * 1.04 + 0.5
        x = [-right, *ecdf.values, max(right, ecdf.values[-1])]
        for (family, cdf), dashes in zip(ecdf.families.items(), _DASHES, strict=True):
            if cdf:
                colour = FAMILIES[family][1]
                axes.step(x, _padded(cdf), where="post", color=colour, linestyle=dashes, lw=0.9)
        if ecdf.model:
            axes.step(x, _padded(ecdf.model), where="post", color=MODEL)
        axes.step(x, _padded(ecdf.data), where="post", color=DATA)
        axes.set(xlim=(-0.04 * right, right), xlabel="Offspring")
        style.whole_ticks(axes.xaxis)
        style.title(axes, place, f"Generation {ecdf.generation}")
    row[0].set(ylim=(0, 1.02), ylabel="Cumulative share of vertices")
    matched = [
        (_line(colour, linestyle=dashes, linewidth=0.9), label)
        for (label, colour), dashes in zip(FAMILIES.values(), _DASHES, strict=True)
    ]
    style.legend(figure, [(_line(DATA), "Networks"), (_line(MODEL), "Model"), *matched])


def _value_axis(axes: Axes, ecdf: Ecdf) -> list[float]:
    """Sets the axis, and returns the values with one more beyond each end."""
    first = min(_quantile(ecdf.values, ecdf.data, 1e-12), _quantile(ecdf.values, ecdf.model, 0.002))
    last = max(_quantile(ecdf.values, cdf, _SHOWN) for cdf in (ecdf.data, ecdf.model))
    if first > 0 and last / first > _WIDE_RATIO and last > 1:
        left, right = first / 1.3, last * 1.3
        axes.set_xscale("log")
        axes.set_xlim(left, right)
        style.log_ticks(axes.xaxis)
    else:
        margin = 0.04 * (last - first) or 1.0
        left, right = first - margin, last + margin
        axes.set_xlim(left, right)
        if last - first >= 3 or all(value.is_integer() for value in ecdf.values):
            style.whole_ticks(axes.xaxis)
    axes.set_xlabel(_UNITS[ecdf.name])
    return [min(left, ecdf.values[0]), *ecdf.values, max(right, ecdf.values[-1])]


def _quantile(values: Sequence[float], cdf: Sequence[float], level: float) -> float:
    return values[min(int(np.searchsorted(cdf, level)), len(values) - 1)]


def _padded(cdf: Sequence[float]) -> list[float]:
    return [0.0, *cdf, cdf[-1]]


def _line(colour: str, **look: Any) -> Line2D:
    return Line2D([], [], color=colour, **look)
