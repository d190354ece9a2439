"""One kind of law for every part of the wiring: a hidden normal score, turned into a value.

A vertex's score is z = f₁(x₁) + f₂(x₂) + … + e. Each x is a feature of its place, and each f is
piecewise linear. The remainder e is standard normal, and is shared in part with the whole grid,
with the siblings and with the parent. The value is a rising function of z.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from app.core.arrays import Floats, Ints
from app.electrical.consumers import Draws
from app.electrical.learned.places import Places

Features = Callable[[str], Floats]
"""A named feature's value at every vertex, or for every grid if its name says so."""
_FORGOTTEN = 1e-4
"""An ancestor whose weight is under this no longer counts."""


@dataclass(frozen=True)
class Curve:
    """Linear between its points, and level beyond them."""

    at: list[float]
    values: list[float]

    def __call__(self, x: Floats) -> Floats:
        return np.interp(x, *self._points)

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        return np.array(self.at, np.float64), np.array(self.values, np.float64)


@dataclass(frozen=True)
class Law:
    terms: Mapping[str, Curve]
    """By feature."""
    spread: Mapping[str, Curve]
    """The same for the logarithm of the remainder's scale."""
    network: float
    """The share of the remainder's variance that a whole grid has in common."""
    parent: float
    """In the rest, the correlation with the parent's edge, if that follows the same law."""
    junction: float
    """Of what then remains, the share that siblings have in common."""
    scores: list[float]
    """Ascending. A choice has one between each two values, and an amount one for each value."""
    values: list[float]

    def choose(self, draw: Draws, purpose: str, places: Places, vertices: Ints) -> Ints:
        """One of the values for each vertex."""
        values = np.array(self.values, np.int64)
        if len(values) == 1 or not len(vertices):
            return np.full(len(vertices), values[0])
        return values[np.searchsorted(self.scores, self._scores(draw, purpose, places, vertices))]

    def amounts(self, draw: Draws, purpose: str, places: Places, vertices: Ints) -> Floats:
        """Between the values, linear in their logarithms. A repeated value is an atom."""
        if not len(vertices):
            return np.zeros(0)
        scores = self._scores(draw, purpose, places, vertices)
        return np.exp(np.interp(scores, self.scores, np.log(self.values)))

    def _scores(self, draw: Draws, purpose: str, places: Places, vertices: Ints) -> Floats:
        forest = draw.forest
        rest = math.sqrt(1 - self.junction) * ndtri(draw(f"wiring.{purpose}", vertices))
        if self.junction:
            # In breadth-first order, siblings are neighbours.
            above = forest.up[vertices]
            is_eldest = np.ones(len(above), np.bool_)
            np.greater(above[1:], above[:-1], out=is_eldest[1:])
            shared = ndtri(draw(f"wiring.{purpose}.junction", above[np.flatnonzero(is_eldest)]))
            rest += math.sqrt(self.junction) * shared[np.cumsum(is_eldest) - 1]
        if self.parent:
            rest = _inherit(rest, forest.up, vertices, self.parent)
        remainder = math.sqrt(1 - self.network) * rest
        if self.network:
            whole = ndtri(draw(f"wiring.{purpose}.network", forest.roots))
            remainder += (math.sqrt(self.network) * whole)[forest.tree[vertices]]
        if self.spread:
            remainder *= np.exp(_sum(self.spread, places, vertices))
        scores: Floats = _sum(self.terms, places, vertices) + remainder
        return scores


def is_of_grid(feature: str) -> bool:
    return feature.startswith("grid_")


def _sum(curves: Mapping[str, Curve], places: Places, vertices: Ints) -> Floats:
    forest = places.forest
    of_grids, total = np.zeros(len(forest)), np.zeros(len(vertices))
    for name, curve in sorted(curves.items()):
        if is_of_grid(name):
            of_grids += curve(places(name))
        else:
            total += places.through(curve, name, vertices)
    return total + of_grids[forest.tree[vertices]]


def _inherit(own: Floats, up: Ints, vertices: Ints, correlation: float) -> Floats:
    """An autoregression down every path, of variance 1, by pointer doubling."""
    none = len(vertices)
    place = np.full(len(up), none)
    place[vertices] = np.arange(none)
    above = np.append(np.where(up[vertices] == vertices, none, place[up[vertices]]), none)
    total = np.append(np.where(above[:-1] < none, math.sqrt(1 - correlation**2), 1.0) * own, 0.0)
    while abs(correlation) > _FORGOTTEN and (above < none).any():
        total += correlation * total[above]
        above, correlation = above[above], correlation * correlation
    return total[:-1]
