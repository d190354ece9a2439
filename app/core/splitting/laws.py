"""The one family of laws that every choice at a junction follows: a count K from 0 to `top`.

`eta` has a row for each of h hurdles, then the log scale and the log shape of a tail. Having
reached j < h, the count stops there with log-odds `eta[j]`, or for certain if j is `top`. Past
the hurdles, K - h is the whole part of a Weibull variable truncated so that K <= `top`. Both the
probabilities and the quantiles are closed forms, so their cost does not grow with `top`.

The last axis of `eta` runs over the counts. The log shape is squeezed smoothly into ±2.5, which
keeps everything finite for log scales within ±45 and `top` up to 100,000.
"""

from collections.abc import Iterable

import numpy as np

from app.core.arrays import Floats, Ints

_LOG_SHAPE_LIMIT = 2.5


def quantile(eta: Floats, top: Ints, uniforms: Floats) -> Ints:
    """The inverse of the CDF."""
    hurdles = len(eta) - 2
    count, left = _pass_hurdles(1.0 + np.exp(eta[:hurdles]), uniforms)
    if len(tail := ((left < 1.0) & (top > hurdles)).nonzero()[0]):
        terms = _tail_terms(eta[-2][tail], eta[-1][tail], top[tail] - (hurdles - 1))
        count[tail] = hurdles + _tail_quantile(*terms, left[tail])
    return np.minimum(count, top)


class QuantileTable:
    """`quantile` for a fixed list of laws, with all that needs no uniform worked out once."""

    def __init__(self, eta: Floats, top: Ints) -> None:
        hurdles, self._top = len(eta) - 2, top
        self._stretches = 1.0 + np.exp(eta[:hurdles])
        self._stretches[np.arange(hurdles)[:, None] >= top] = np.inf
        self._terms = _tail_terms(eta[-2], eta[-1], np.maximum(top - (hurdles - 1), 1))

    def quantile(self, law: Ints, uniforms: Floats) -> Ints:
        """`law` is an index into the list."""
        count, left = _pass_hurdles([row[law] for row in self._stretches], uniforms)
        if len(tail := (left < 1.0).nonzero()[0]):
            law, (scale, power, mass) = law[tail], self._terms
            beyond = _tail_quantile(scale[law], power[law], mass[law], left[tail])
            count[tail] = np.minimum(len(self._stretches) + beyond, self._top[law])
        return count


def _pass_hurdles(stretches: Iterable[Floats], uniforms: Floats) -> tuple[Ints, Floats]:
    """How many hurdles each uniform passes, and what is left of it: under 1 if it passed all.

    A hurdle's stretch is 1 over the chance of passing it. What is left of a uniform that passed,
    times the stretch, is a uniform again.
    """
    left, count = 1.0 - uniforms, np.zeros(len(uniforms), np.int8)
    for stretch in stretches:
        left *= stretch
        count += (left < 1.0).view(np.int8)
    return count.astype(np.int64), left


def _tail_terms(log_scale: Floats, log_shape: Floats, end: Ints) -> tuple[Floats, Floats, Floats]:
    """A Weibull law's scale, 1 over its shape, and minus its mass below `end`."""
    scale, shape = np.exp(log_scale), _shape(log_shape)
    return scale, 1.0 / shape, np.expm1(-((end / scale) ** shape))


def _tail_quantile(scale: Floats, power: Floats, mass: Floats, left: Floats) -> Ints:
    hazard = -np.log1p((1.0 - left) * mass)
    return (scale * hazard**power).astype(np.int64)


def log_pmf(eta: Floats, top: Ints, count: Ints) -> tuple[Floats, Floats]:
    """log P(K = count), and its derivative by each row of `eta`."""
    hurdles = len(eta) - 2
    total, score = np.zeros(eta.shape[1:]), np.zeros(eta.shape)
    for level in range(hurdles):
        faced = np.flatnonzero((count >= level) & (top > level))
        sign = np.where(count[faced] == level, 1.0, -1.0)
        against = -sign * eta[level][..., faced]
        cost = np.maximum(against, 0) + np.log1p(np.exp(-np.abs(against)))
        total[..., faced] -= cost
        score[level][..., faced] = sign * np.exp(against - cost)
    tail = np.flatnonzero((count >= hurdles) & (top > hurdles))
    value, score[-2][..., tail], score[-1][..., tail] = _weibull(
        eta[-2][..., tail], eta[-1][..., tail], top[tail] - hurdles, count[tail] - hurdles
    )
    total[..., tail] += value
    return total, score


def _shape(log_shape: Floats) -> Floats:
    return np.exp(_LOG_SHAPE_LIMIT * np.tanh(log_shape / _LOG_SHAPE_LIMIT))


def _weibull(
    log_scale: Floats, log_shape: Floats, top: Ints, count: Ints
) -> tuple[Floats, Floats, Floats]:
    """The tail's log probability, and its derivatives by the log scale and the log shape."""
    shape = _shape(log_shape)
    log_low, log_high, log_end = (
        shape * (np.log(edge) - log_scale) for edge in (np.maximum(count, 1), count + 1, top + 1)
    )
    # The cumulative hazard (x / scale)**shape at each end of the cell, and at the truncation.
    low, high, end = np.exp(log_low) * (count > 0), np.exp(log_high), np.exp(log_end)
    in_cell, in_range = -np.expm1(low - high), -np.expm1(-end)
    cell_odds, range_odds = (1 - in_cell) / in_cell, (1 - in_range) / in_range
    by_scale = shape * (low - cell_odds * (high - low) + range_odds * end)
    by_shape = (
        cell_odds * (high * log_high - low * log_low) - low * log_low - range_odds * end * log_end
    )
    damping = 1 - np.tanh(log_shape / _LOG_SHAPE_LIMIT) ** 2
    return np.log(in_cell / in_range) - low, by_scale, by_shape * damping
