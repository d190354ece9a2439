"""Fits a law as an ordered probit regression, and then the correlations of its remainders.

Nothing here is random, so the same networks give the same law in any order.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.electrical.learned.correlations import fit_correlations
from app.electrical.learned.law import Curve, Law, is_of_grid
from app.electrical.learned.observed import Observed
from app.electrical.learned.places import SPREAD_TERMS

_STEPS = 12
_PENALTY, _SPREAD_PENALTY = 2.0, 10.0
"""The precision of a prior on the rise of a curve from one point to the next."""
_NETWORKS_A_POINT, _VERTICES_A_POINT, _MOST_POINTS = 30, 25, 8
_SPREAD_POINTS = 3
_MOST_BINS = 48
_MEAN_CELLS, _SCALE_CELLS, _SCORE_GRID = 48, 6, 256
_NEGLIGIBLE = 0.03
"""A curve that moves the scores by less than this is left out."""
_DECIMALS = 3


def fit_choice(observed: Observed, values: Ints) -> Law:
    """For values that are ordered, such as cable types by their resistance."""
    distinct, bins = np.unique(values, return_inverse=True)
    shares = np.cumsum(np.bincount(bins, observed.weights))
    between = shares[:-1] / shares[-1]
    return _fit(observed, bins, between, between, distinct.tolist())


def fit_amount(observed: Observed, values: Floats) -> Law:
    """For positive values, already rounded. One that is common enough becomes an atom."""
    distinct, rank = np.unique(values, return_inverse=True)
    mass = np.bincount(rank, observed.weights)
    above = np.cumsum(mass) / mass.sum()
    below = np.append(0.0, above[:-1])
    count = min(_MOST_BINS, max(len(values) // 4, 2))
    # Levels crowd towards the tails, and the last thousandth may be mistyped.
    tail = min(max(0.001, 2 / len(values)), 0.1)
    levels = tail + (1 - 2 * tail) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    at = np.minimum(np.searchsorted(above, levels), len(distinct) - 1)
    is_atom = (above - below > 1.5 / count) & (np.bincount(rank) > 3)
    points = {
        (float(p), float(distinct[i])) for p, i in zip(levels, at, strict=True) if not is_atom[i]
    }
    for i in np.flatnonzero(is_atom):
        points |= {
            (max(float(p), tail / 2), float(distinct[i]))
            for p in (below[i] + 1e-4, above[i] - 1e-4)
        }
    shares, amounts = zip(*sorted(points), strict=True)
    ends = np.union1d(at, np.flatnonzero(is_atom | np.roll(is_atom, -1)))
    ends = ends[ends < len(distinct) - 1]
    bins = np.searchsorted(ends, rank)
    return _fit(
        observed, bins, above[ends], np.array(shares), np.maximum.accumulate(amounts).tolist()
    )


def _fit(
    observed: Observed, bins: Ints, between: Floats, levels: Floats, values: list[float]
) -> Law:
    """`between` has the share of the data up to each bin's end, and `levels` that of each score."""
    weights = observed.weights
    terms = observed.terms if len(between) else ()
    mean = _Curves(observed, terms, _MOST_POINTS, _PENALTY)
    spread = _Curves(
        observed, [t for t in terms if t in SPREAD_TERMS], _SPREAD_POINTS, _SPREAD_PENALTY
    )
    for step in range(_STEPS + 1):
        checkpoint()
        scale = np.exp(spread.total)
        cuts = np.concatenate(
            ([-99.0], _score_quantiles(mean.total, scale, weights, between), [99.0])
        )
        low, high = (cuts[bins] - mean.total) / scale, (cuts[bins + 1] - mean.total) / scale
        remainder, information = _truncated_normal(low, high)
        if step == _STEPS:
            break
        mean.step(weights * remainder / scale, weights * information / scale**2)
        if step > 1:
            excess = np.minimum(remainder**2, 12) - information
            spread.step(weights * excess, weights * np.maximum(2 * information, excess**2))

    shared = fit_correlations(observed, remainder, information) if len(between) else (0.0, 0.0, 0.0)
    network, parent, junction = _rounded(np.array(shared))
    scores = _rounded(_score_quantiles(mean.total, scale, weights, levels))
    return Law(mean.curves(), spread.curves(), network, parent, junction, scores, values)


class _Curves:
    """A sum of curves that is being fitted. It averages 0 over the vertices."""

    def __init__(self, observed: Observed, terms: Sequence[str], most: int, penalty: float) -> None:
        weights = observed.weights
        self._points = _points(observed, terms, most)
        self._ramps = _ramps(observed, self._points)
        self._centres = self._ramps @ weights / weights.sum()
        self._ramps -= self._centres[:, None]
        self._penalty = penalty * np.array(
            [_stiffness(name, weights) for name, at in self._points.items() for _ in at[1:]]
        )
        self._rises = np.zeros(len(self._ramps))
        self.total: Floats = np.zeros(len(weights))

    def step(self, slope: Floats, curvature: Floats) -> None:
        """Newton's, from each vertex's derivatives of the log-likelihood by its total."""
        ramps = self._ramps
        matrix = (ramps * curvature) @ ramps.T + np.diag(self._penalty)
        # With a constant as one more column, since the cuts between the bins take it up.
        pull = ramps @ curvature
        matrix -= np.outer(pull, pull) / (curvature.sum() + _PENALTY)
        self._rises += np.linalg.solve(matrix, ramps @ slope - self._penalty * self._rises).clip(
            -1, 1
        )
        self.total = self._rises @ ramps

    def curves(self) -> dict[str, Curve]:
        curves, first = {}, 0
        for name, at in self._points.items():
            own = slice(first, first + len(at) - 1)
            heights = (
                np.append(0.0, np.cumsum(self._rises[own])) - self._rises[own] @ self._centres[own]
            )
            first = own.stop
            if np.std(self._rises[own] @ self._ramps[own]) > _NEGLIGIBLE:
                curves[name] = Curve(at.tolist(), _rounded(heights.clip(-20, 20)))
        return curves


def _stiffness(name: str, weights: Floats) -> float:
    """A feature of the whole grid has one observation a network, so its curve is held back more."""
    if name == "grid_consumers":
        return 0.25
    return 1.0 if is_of_grid(name) else float(weights.mean()) / 4


def _rounded(values: Floats) -> list[float]:
    return list(map(float, values.round(_DECIMALS) + 0.0))


def _points(observed: Observed, terms: Sequence[str], most: int) -> dict[str, Floats]:
    """Where each feature's curve may bend: at as many of its quantiles as the data can support."""
    tree = observed.forest.tree[observed.vertices]
    firsts = np.flatnonzero(np.diff(tree, prepend=-1))
    points = {}
    for name in terms:
        values = observed.feature(name)
        count = 1 + len(values) // _VERTICES_A_POINT
        if is_of_grid(name):
            values = values[firsts]
            count = 1 + max(math.isqrt(len(values) // _NETWORKS_A_POINT), name == "grid_consumers")
        levels = ndtr(np.linspace(-1, 1, min(count, most)) * -ndtri(max(1 / len(values), 0.001)))
        at = np.unique(np.quantile(values, levels).round(_DECIMALS) + 0.0)
        if len(at) > 1:
            points[name] = at
    return points


def _ramps(observed: Observed, points: dict[str, Floats]) -> Floats:
    """A row for each piece of each curve, which rises from 0 to 1 along it."""
    rows = [np.zeros((0, len(observed.vertices)))]
    for name, at in points.items():
        values = observed.feature(name)
        rows.append(((values - at[:-1, None]) / np.diff(at)[:, None]).clip(0, 1))
    return np.concatenate(rows)


def _score_quantiles(mean: Floats, scale: Floats, weights: Floats, levels: Floats) -> Floats:
    """Of the scores of all the vertices together, so that the law keeps the data's shares."""
    cell = np.zeros(len(mean), np.int64)
    for values, cells in (mean, _MEAN_CELLS), (np.log(scale), _SCALE_CELLS):
        cell = cell * cells + ((values - values.min()) / (np.ptp(values) + 1e-9) * cells).astype(
            np.int64
        )
    mass = np.bincount(cell, weights)
    means, scales = (
        np.bincount(cell, weights * x)[mass > 0] / mass[mass > 0] for x in (mean, scale)
    )
    grid = np.linspace((means - 4 * scales).min(), (means + 4 * scales).max(), _SCORE_GRID)
    shares = ndtr((grid[:, None] - means) / scales) @ mass[mass > 0] / mass.sum()
    return np.asarray(np.interp(levels, shares, grid))


def _truncated_normal(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The mean of a standard normal between two bounds, and 1 less its variance."""
    side = np.where(low + high > 0, -1.0, 1.0)  # the left tail is the accurate one
    top = np.maximum(side * low, side * high)
    width = np.maximum(high - low, 1e-3)
    top = top.clip(min=-6)  # so that one outlier has a bounded say
    bottom = top - width
    mass = ndtr(top) - ndtr(bottom)
    at_bottom, at_top = (
        np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi) / mass for x in (bottom, top)
    )
    mean = at_bottom - at_top
    return side * mean, (mean**2 + top * at_top - bottom * at_bottom).clip(0, 1)
