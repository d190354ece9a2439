"""A radial diagram of each tree: the transformer in the middle, and consumers round the rim.

It has no script, style sheet or id, so any number of them can be inlined in one page.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from xml.sax.saxutils import escape

import numpy as np

from app.core.budget import checkpoint
from app.core.layout import Layout
from app.writers.batch import Batch, bus_names

_RIM = 470.0
_RING_HOLDS, _MOST_RINGS, _RING_GAP = 300, 3, 9.0
"""Consumers that would crowd the rim take turns on further rings just inside it."""
_INK, _MAIN, _SERVICE = "#1f2d3a", "#35536b", "#9db4c4"
_CONSUMER, _TRANSFORMER = "#12946b", "#d9480f"
_HEAVIEST = 7.0
_WEIGHTS = 8
"""Mains are drawn in this many widths, by the consumers that they feed."""


@dataclass(frozen=True)
class _Drawing:
    """One tree, with an entry a vertex. A bend is where its edge leaves its parent's arc."""

    parents: list[int]
    is_leaf: list[bool]
    consumers: list[int]
    radius: list[float]
    angle: list[float]
    x: list[float]
    y: list[float]
    bend_x: list[float]
    bend_y: list[float]

    @property
    def dot(self) -> float:
        """A consumer's radius: as large as lets neighbours stay apart."""
        rings = min(1 + self.consumers[0] // _RING_HOLDS, _MOST_RINGS)
        largest = 9.0 if rings == 1 else 0.45 * _RING_GAP
        return round(min(max(0.8 * math.pi * _RIM * rings / self.consumers[0], 1.0), largest), 1)


def write_svg(batch: Batch) -> Iterator[bytes]:
    forest = batch.forest
    layout = Layout(forest)
    radius, angle = layout.radial()
    rings = np.minimum(1 + forest.consumers // _RING_HOLDS, _MOST_RINGS)[forest.tree]
    radius = radius * (_RIM - _RING_GAP * (rings - 1))
    radius += forest.is_leaf * _RING_GAP * (layout.across.astype(np.int64) % rings)
    # A gap at the top keeps the last consumer clear of the first, should they share a ring.
    angle = angle / (1 + (rings - 1) / forest.consumers[forest.tree])
    east, south = np.sin(angle), -np.cos(angle)
    inner = radius[forest.up]
    x, y, bend_x, bend_y = (
        (r * direction).round(1) + 0.0 for r in (radius, inner) for direction in (east, south)
    )
    columns = (forest.parents, forest.is_leaf, layout.consumers_below, radius.round(1), angle)
    spans = pairwise(forest.offsets.tolist())
    for row, (start, stop) in enumerate(spans):
        checkpoint()
        tree = _Drawing(*(c[start:stop].tolist() for c in (*columns, x, y, bend_x, bend_y)))
        lines = [
            '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-500 -500 1000 1050" role="img" '
            'font-family="system-ui, sans-serif" font-size="22">',
            f"<title>{escape(batch.title(row))}</title>",
            '<rect x="-500" y="-500" width="1000" height="1050" fill="#fff"/>',
            '<g fill="none" stroke-linecap="round" stroke-linejoin="round">',
            *_edges(tree),
            "</g>",
            *_vertices(tree),
            *_legend(tree),
            "</svg>\n",
        ]
        yield "\n".join(lines).encode()


def _edges(tree: _Drawing) -> list[str]:
    """Service cables first, so that the mains are drawn over them."""
    paths: dict[int, list[str]] = defaultdict(list)
    for vertex, parent in enumerate(tree.parents[1:], 1):
        share = tree.consumers[vertex] / tree.consumers[0]
        weight = 0 if tree.is_leaf[vertex] else math.ceil(_WEIGHTS * math.sqrt(share))
        path = f"M{tree.x[parent]} {tree.y[parent]}"
        if parent > 0:
            r, clockwise = tree.radius[parent], tree.angle[vertex] > tree.angle[parent]
            path += f"A{r} {r} 0 0 {clockwise:d} {tree.bend_x[vertex]} {tree.bend_y[vertex]}"
        paths[weight].append(f"{path}L{tree.x[vertex]} {tree.y[vertex]}")
    thinnest = min(max(400 / tree.consumers[0], 0.3), 2.0)
    step = (_HEAVIEST - thinnest) / _WEIGHTS
    return [
        f'<path stroke="{_MAIN if weight else _SERVICE}" '
        f'stroke-width="{thinnest + weight * step:.2f}" '
        f'd="{"".join(paths[weight])}"/>'
        for weight in sorted(paths)
    ]


def _vertices(tree: _Drawing) -> list[str]:
    names = bus_names(len(tree.parents))
    lines = []
    for kind, leaf, colour, r in (
        ("junctions", False, _INK, round(0.7 * tree.dot, 1)),
        ("consumers", True, _CONSUMER, tree.dot),
    ):
        lines.append(f'<g class="{kind}" fill="{colour}">')
        lines += [
            f'<circle cx="{tree.x[v]}" cy="{tree.y[v]}" r="{r}"><title>{names[v]}</title></circle>'
            for v in range(1, len(names))
            if tree.is_leaf[v] == leaf
        ]
        lines.append("</g>")
    size = round(8 + tree.dot)
    return [*lines, f'<g class="transformer"><title>{names[0]}</title>{_square(0, 0, size)}</g>']


def _square(x: int, y: int, half: int) -> str:
    return (
        f'<rect x="{x - half}" y="{y - half}" width="{2 * half}" height="{2 * half}" rx="3" '
        f'fill="{_TRANSFORMER}" stroke="#fff" stroke-width="2"/>'
    )


def _legend(tree: _Drawing) -> list[str]:
    consumers, junctions = tree.consumers[0], tree.is_leaf[1:].count(False)
    return [
        f'<g class="legend" fill="{_INK}">',
        f'{_square(-320, 518, 11)}<text x="-300" y="526">transformer</text>',
        '<circle cx="-100" cy="518" r="6"/>'
        f'<text x="-84" y="526">{junctions:,} junction{"s" * (junctions != 1)}</text>',
        f'<circle cx="140" cy="518" r="9" fill="{_CONSUMER}"/>'
        f'<text x="158" y="526">{consumers:,} consumer{"s" * (consumers != 1)}</text>',
        "</g>",
    ]
