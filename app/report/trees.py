"""The figure of networks beside grids."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from app.core.checking.results import ExamplePair, ExampleTree
from app.core.forest import Forest
from app.core.layout import Layout
from app.report import style
from app.report.style import DATA, MODEL


def draw_trees(figure: Figure, pairs: Sequence[ExamplePair]) -> None:
    """A row for each pair, on one scale."""
    for row, (pair, both) in enumerate(
        zip(pairs, figure.subplots(len(pairs), 2, squeeze=False), strict=True)
    ):
        drawn = [tree for tree in (pair.data, pair.model) if tree.parents]
        width = max([4, *(tree.consumers for tree in drawn)])
        depth = max([2, *(tree.height for tree in drawn)])
        sides = ("Network", pair.data, DATA), ("Grid", pair.model, MODEL)
        for column, (axes, (kind, tree, colour)) in enumerate(zip(both, sides, strict=True)):
            _draw(axes, tree, colour, dot=float(np.clip(min(190 / width, 90 / depth), 1.1, 4)))
            axes.set(xlim=(-0.53 * width, 0.53 * width), ylim=(1.06 * depth, -0.08 * depth))
            axes.set_axis_off()
            consumers = f"{tree.consumers:,} consumer{'s' * (tree.consumers > 1)}"
            style.title(axes, 2 * row + column, f"{kind}: {consumers}, height {tree.height:,}")


def by_size(parents: Sequence[int]) -> Forest:
    """The same tree with siblings from the largest subtree to the smallest.

    Networks list a junction's consumers last and grids shuffle them, which would look like a
    difference in shape.
    """
    sizes = Layout(Forest.from_parents([parents])).subtree_sizes
    offspring: list[list[int]] = [[] for _ in parents]
    for vertex in np.argsort(-sizes, kind="stable")[1:].tolist():
        offspring[parents[vertex]].append(vertex)
    queue, ordered = [0], [-1]
    for place, vertex in enumerate(queue):
        queue += offspring[vertex]
        ordered += [place] * len(offspring[vertex])
    return Forest.from_parents([ordered])


def _draw(axes: Axes, tree: ExampleTree, colour: str, dot: float) -> None:
    if tree.parents is None:
        text = f"{tree.vertices:,} vertices: too many to draw"
        axes.text(0.5, 0.5, text, ha="center", color=colour, transform=axes.transAxes)
        return
    forest = by_size(tree.parents)
    x, y = Layout(forest).layered()[0], forest.generation
    gaps = np.full(len(x), np.nan)
    edges = (np.column_stack((z[forest.up], z, gaps)).ravel() for z in (x, y))
    axes.plot(*edges, color=colour, linewidth=0.15 + dot / 7, solid_capstyle="round")
    axes.plot(x[forest.is_leaf], y[forest.is_leaf], "o", color=colour, markersize=dot, mew=0)
    axes.plot(x[:1], y[:1], "s", color=colour, markersize=5, mfc="white", mew=1)
