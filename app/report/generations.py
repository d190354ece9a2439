"""The figures of moments by generation."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from app.core.arrays import Floats
from app.core.checking.generations import FEWEST_TREES
from app.core.checking.results import (
    Estimated,
    FeasibleRegion,
    GenerationComparison,
    GenerationSample,
)
from app.report import style
from app.report.style import DATA, FAMILIES, MODEL, MODEL_BAND

Rows = Sequence[GenerationComparison]
_Pick = Callable[[GenerationSample], Estimated]

_REGION_FILLS = {"poisson_zero": "#dcebf5", "geometric_zero": "#d9f0e6"}
_CORNERS = np.array([[-1, 1], [1, -1], [1, 1], [-1, -1]])
_LABEL_OFFSET = 0.03
"""From a point to its number along each axis, as a share of the height of the axes."""
_MOST_NUMBERED = 6
_COMMON = 0.1


def worth_drawing(rows: Rows) -> Rows:
    """Without the last generations, if they are rare and too few networks have them to judge."""
    networks, runs = rows[0].data.reached, rows[0].model.reached
    enough = min(max(_COMMON * networks, 1), FEWEST_TREES)
    return [r for r in rows if r.data.reached >= enough or r.model.reached >= _COMMON * runs]


def draw_offspring_moments(figure: Figure, rows: Rows) -> None:
    left, right = style.panels(figure, 2)
    _amounts(left, rows, lambda sample: sample.offspring_mean, "Mean")
    _amounts(right, rows, lambda sample: sample.offspring_variance, "Variance")
    style.title(left, 0, "Mean of a vertex's offspring")
    style.title(right, 1, "Variance of a vertex's offspring")
    _legend(figure)


def draw_vertices(figure: Figure, rows: Rows) -> None:
    left, right = style.panels(figure, 2)
    _amounts(left, rows, lambda sample: sample.vertices_mean, "Mean")
    _amounts(right, rows, lambda sample: sample.vertices_variance, "Variance")
    style.title(left, 0, "Mean number of vertices")
    style.title(right, 1, "Variance of the number of vertices")
    _legend(figure)


def draw_correlation(figure: Figure, rows: Rows) -> None:
    axes = figure.subplots()
    axes.axhline(0, color="#888888", linewidth=0.6, linestyle=(0, (4, 2)))
    estimates, _ = _series(axes, rows, lambda sample: sample.correlation)
    low, high = np.nanmin([*estimates, 0]) - 0.15, np.nanmax([*estimates, 0.1]) + 0.15
    axes.set(ylim=(max(low, -1.05), min(high, 1.05)), ylabel="Correlation")
    _legend(figure)


def draw_feasible_regions(figure: Figure, regions: Sequence[FeasibleRegion], rows: Rows) -> None:
    axes = figure.subplots()
    data, model = _moments([row.data for row in rows]), _moments([row.model for row in rows])
    right, top = np.nanmax(np.vstack((data, model, [2.7, 2.0])), axis=0) * [1.1, 1.2]
    patches = {}
    for region in regions:
        colour, fill = FAMILIES[region.family][1], _REGION_FILLS[region.family]
        floor = np.minimum(region.least_variance, top)
        axes.fill_between(region.mean, floor, top, color=fill, linewidth=0)
        axes.plot(region.mean, region.least_variance, color=colour, linewidth=0.8)
        patches[region.family] = Patch(facecolor=fill, edgecolor=colour, linewidth=0.8)
    (of_model,) = axes.plot(*model.T, "+", color=MODEL, markersize=4.5, mew=0.7)
    (of_data,) = axes.plot(*data.T, "o", color=DATA, markersize=4.5, mec="white", mew=0.4)
    of_data.set(clip_on=False, in_layout=False, zorder=3)
    axes.set(xlim=(0, right), xlabel="Mean of a vertex's offspring")
    _root_scale(axes, top, "Variance")
    _number(axes, data[:_MOST_NUMBERED], np.vstack((data[_MOST_NUMBERED:], model)))
    style.legend(
        figure,
        [
            (of_data, "Networks"),
            (of_model, "Model"),
            (patches["geometric_zero"], "Poisson-zero and geometric-zero"),
            (patches["poisson_zero"], "Poisson-zero only"),
        ],
    )


def _moments(samples: Sequence[GenerationSample]) -> Floats:
    """The mean and variance of offspring in each generation; NaN where they are undefined."""
    pairs = [(s.offspring_mean.estimate, s.offspring_variance.estimate) for s in samples]
    return np.array(pairs, np.float64)


def _number(axes: Axes, points: Floats, others: Floats) -> None:
    """Writes each generation's number at a corner of its point, if one is clear of all else."""
    to_axes = axes.transScale + axes.transLimits
    taken = to_axes.transform(np.vstack((points, others))) * [2, 1]
    for n in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist():
        for corner in _CORNERS:
            place = taken[n] + corner * _LABEL_OFFSET
            if place.min() > 0 and not (np.hypot(*(taken - place).T) < 1.4 * _LABEL_OFFSET).any():
                axes.annotate(
                    str(n), tuple(points[n]), tuple(6 * corner), textcoords="offset points"
                ).set(color=DATA, size=9, ha="center", va="center", in_layout=False)
                taken = np.vstack((taken, place))
                break


def _root_scale(axes: Axes, top: float, label: str) -> None:
    """A y-axis that holds 0, and on which one large value leaves room for the small ones."""
    axes.set_yscale(
        "function", functions=(lambda y: np.sign(y) * np.abs(y) ** 0.5, lambda y: y * np.abs(y))
    )
    steps = np.outer(10.0 ** np.arange(-2, 14), [1, 2, 5]).ravel()
    ticks = [0.0]
    for step in steps[steps <= top]:
        if step**0.5 - ticks[-1] ** 0.5 > 0.08 * top**0.5:
            ticks.append(step)
    axes.set_yticks(ticks, [style.plain(tick) for tick in ticks])
    axes.set(ylim=(-top / 2500, top), ylabel=f"{label} (square-root scale)")


def _amounts(axes: Axes, rows: Rows, pick: _Pick, label: str) -> None:
    """From 0. A very wide interval runs off the top, so that it does not flatten the rest."""
    estimates, ends = _series(axes, rows, pick)
    largest = np.nanmax([*estimates, 0]) or 1.0
    top = 1.06 * min(np.nanmax([*ends, largest]), 1.8 * largest)
    if (estimates > largest / 5).sum() < np.isfinite(estimates).sum() / 4:
        _root_scale(axes, top, label)
        return
    axes.set(ylim=(-0.02 * top, top), ylabel=label)
    if top > 10:
        style.whole_ticks(axes.yaxis)


def _series(axes: Axes, rows: Rows, pick: _Pick) -> tuple[Floats, Floats]:
    """Draws networks and model, and returns all their estimates and upper ends."""
    n = np.arange(len(rows))
    data, model = _columns([pick(r.data) for r in rows]), _columns([pick(r.model) for r in rows])
    size = 4 if len(rows) <= 30 else 2.5
    axes.fill_between(n, model[1], model[2], color=MODEL_BAND, linewidth=0)
    axes.plot(n, model[0], ".-", color=MODEL, markersize=size * 0.7)
    axes.vlines(n, data[1], data[2], color=DATA, linewidth=size / 4.5)
    with_interval = np.isfinite(data[1])
    for chosen, face in (with_interval, DATA), (~with_interval, "white"):
        axes.plot(n[chosen], data[0, chosen], "o", color=DATA, ms=size, mfc=face, mew=size / 5)
    margin = max(0.4, len(rows) / 50)
    axes.set(xlim=(-margin, len(rows) - 1 + margin), xlabel="Generation")
    style.whole_ticks(axes.xaxis)
    return np.append(data[0], model[0]), np.append(data[2], model[2])


def _columns(values: Sequence[Estimated]) -> Floats:
    """The estimates, and the two ends of their intervals; NaN where they are undefined."""
    return np.array([(v.estimate, *(v.ci95 or (None, None))) for v in values], np.float64).T


def _legend(figure: Figure) -> None:
    bar = Line2D([], [], color=DATA, marker="|", markersize=11, mew=0.9, linestyle="none")
    full, empty = (
        Line2D([], [], color=DATA, marker="o", markersize=4, mfc=face, mew=0.8, linestyle="none")
        for face in (DATA, "white")
    )
    model = Patch(color=MODEL_BAND, linewidth=0), Line2D([], [], color=MODEL)
    style.legend(
        figure,
        [
            ((bar, full), "Networks, with 95% interval"),
            (empty, "Networks, no interval"),
            (model, "Model, with 95% band"),
        ],
    )
