"""The probability that z vertices have y offspring together, each drawing from one law.

Binomial, Poisson and negative binomial counts add up within their families. In a zero mixture, m
of the z vertices have offspring, 2 + Y each, so that

    P(y) = sum over m of Binomial(m; z, active) P(Y_1 + ... + Y_m = y - 2m).

The log of a term is w(m) + m * tilt + a constant, where w depends on the law only through its
dispersion. All is done in logs and no term is negative, so tiny probabilities keep their digits.
"""

from functools import cache, cached_property

import numpy as np
from scipy.special import gammaln

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.core.igwt.law import Law, log_rising

MAX_TOTAL = 100_000
_REACH = 32
MOST_TERMS = 2 * _REACH + 1
"""A longer sum is taken from this many of its terms, evenly spaced about the largest."""
_NEGLIGIBLE = 26.0
"""What a long sum leaves out is about exp(-26) of it, or 5e-12."""
_LOG_ZERO = -1e200
"""Stands for log 0 in products, where 0 times it must be 0. No result keeps it."""


class OffspringSums:
    """Cell i has `vertices[i]` vertices of `generation[i]`, with `offspring[i]` between them."""

    def __init__(self, generation: Ints, vertices: Ints, offspring: Ints) -> None:
        self.generation, self.vertices, self.offspring = generation, vertices, offspring
        self.most = np.minimum(vertices, offspring // 2)
        """The largest m."""
        self._short = np.flatnonzero(self.most <= MOST_TERMS)
        self._long = np.flatnonzero(self.most > MOST_TERMS)

    def log_pmf(self, law: Law) -> Floats:
        """For each row and cell, from a law for each row and generation; -inf if impossible."""
        n, z, y = self.generation, self.vertices, self.offspring
        active, rate, dispersion = np.broadcast_arrays(law.active, law.rate, law.dispersion)
        if not law.shift:
            return Law(1.0, 0.0, z * rate[:, n], dispersion[:, n] / z).log_pmf(y)
        with np.errstate(divide="ignore"):
            none = Law(1.0, 0.0, rate, dispersion).log_base_pmf(0.0)
            per_active = np.maximum(np.log(active), _LOG_ZERO) + none
            per_leaf = np.maximum(np.log1p(-active), _LOG_ZERO)
            per_extra = np.maximum(np.log(rate), _LOG_ZERO) - np.log1p(dispersion * rate)
        tilt, most = per_active - per_leaf - 2 * per_extra, self.most
        log_p = most * per_active[:, n] + (z - most) * per_leaf[:, n]
        log_p += (y - 2 * most) * per_extra[:, n]
        if len(self._short):
            log_p[:, self._short] += self._short_sums(tilt[:, n[self._short]], dispersion[:, 0])
        if len(long := self._long):
            log_p[:, long] += _long_sums(z[long], y[long], tilt[:, n[long]], dispersion[:, 0])
        return np.where((y == 1) | (log_p < _LOG_ZERO / 2), -np.inf, log_p)

    @cached_property
    def _short_sums(self) -> "_WholeSums":
        return _WholeSums(self.vertices[self._short], self.offspring[self._short])


class _WholeSums:
    """log of the sum over m of exp(w(m) + (m - the largest m) * tilt), term by term."""

    def __init__(self, z: Ints, y: Ints) -> None:
        most = np.minimum(z, y // 2)
        self.lengths = np.maximum(most, 1)
        self.starts = np.cumsum(self.lengths) - self.lengths
        below = np.arange(self.lengths.sum()) - np.repeat(self.starts, self.lengths)
        self.steps = -below.astype(np.float64)
        m = np.repeat(most, self.lengths) - below
        extra = np.repeat(y, self.lengths) - 2 * m
        self.choices = _log_choose(np.repeat(z, self.lengths), m)
        # Cells share most of their pairs, and the logs of factorials are the costly part.
        (self.m, self.extra), self.pair = np.unique(
            [np.maximum(m, 1), extra], axis=1, return_inverse=True
        )

    def __call__(self, tilt: Floats, dispersion: Floats) -> Floats:
        distinct, which = np.unique(dispersion, return_inverse=True)
        weights = _log_shares(self.m, self.extra, distinct[:, None])[:, self.pair] + self.choices
        terms = np.repeat(tilt, self.lengths, axis=1)
        terms *= self.steps
        terms += weights[which] if len(distinct) > 1 else weights
        largest = np.maximum.reduceat(terms, self.starts, axis=1)
        terms -= np.repeat(largest, self.lengths, axis=1)
        np.exp(terms, out=terms)
        return np.asarray(largest + np.log(np.add.reduceat(terms, self.starts, axis=1)))


def _long_sums(z: Ints, y: Ints, tilt: Floats, dispersion: Floats) -> Floats:
    """The same sums, at a cost that does not grow with the totals.

    The terms form a smooth bell, and every h-th of them adds up to 1/h of the whole, but for an
    error that falls exponentially with (width / h)^2. Where the bell is not smooth enough, or not
    inside the window, all terms are summed.
    """
    most = np.minimum(z, y // 2)
    # The rows of a numerical derivative are so alike that one window serves them all.
    alike = np.allclose(tilt, tilt[0], 0, 1e-2) and np.allclose(dispersion, dispersion[0], 1e-2, 0)
    pilots = slice(1 if alike else None)
    peak, stride, rough = _window(z, y, tilt[pilots], dispersion[pilots, None])
    m = peak[..., None] + stride[..., None] * np.arange(-_REACH, _REACH + 1)
    inside = m.clip(1, most[:, None])
    distinct, which = np.unique(dispersion, return_inverse=True) if alike else (dispersion, ...)
    weights = _log_weight(z[:, None], y[:, None], inside, distinct[:, None, None])
    terms = np.where(m == inside, weights, -np.inf)[which]
    terms += (inside - most[:, None]) * tilt[..., None]
    largest = terms.max(axis=2)
    terms -= largest[..., None]
    rough = rough | (terms[..., [0, -1]].max(axis=2) > 4 - _NEGLIGIBLE)
    sums = largest + np.log(stride * np.exp(terms, out=terms).sum(axis=2))
    for cell in np.flatnonzero(rough.any(axis=0)):
        checkpoint()
        rows, every = rough[:, cell], np.arange(1, most[cell] + 1)
        whole = _log_weight(z[cell], y[cell], every, dispersion[rows, None])
        whole += (every - most[cell]) * tilt[rows, cell, None]
        top = whole.max(axis=1)
        sums[rows, cell] = top + np.log(np.exp(whole - top[:, None]).sum(axis=1))
    return np.asarray(sums)


def _window(z: Ints, y: Ints, tilt: Floats, dispersion: Floats) -> tuple[Ints, Ints, Bools]:
    """The largest term, the widest safe stride, and whether to distrust them."""
    most = np.minimum(z, y // 2)
    low, high = np.ones(tilt.shape, np.int64), np.broadcast_to(most, tilt.shape)
    while (low < high).any():
        m = np.minimum((low + high) // 2, most - 1)
        here, after = _log_weight(z, y, np.stack((m, m + 1)), dispersion)
        rising = after - here + tilt > 0
        low, high = np.where(rising, m + 1, low), np.where(rising, high, m)
    m = low.clip(2, most - 1)
    before, here, after = _log_weight(z, y, np.stack((m - 1, m, m + 1)), dispersion)
    variance = 1 / np.maximum(2 * here - before - after, 1 / most)
    # A Poisson bell is the worst: its error is exp(-variance * (1 - cos(2 pi / stride))).
    cosine = 1 - _NEGLIGIBLE / variance
    stride = np.where(cosine < -1, 1, 2 * np.pi // np.arccos(cosine.clip(min=-1))).astype(np.int64)
    # With a shape under 1 the terms can stop abruptly at the largest m, or even rise there.
    abrupt = (stride > 1) & (low + 9 * np.sqrt(variance) > most)
    return low, stride, (dispersion > 1) & (abrupt | (most < 2 * dispersion))


def _log_weight(z: Ints, y: Ints, m: Ints, dispersion: Floats) -> Floats:
    return _log_choose(z, m) + _log_shares(m, y - 2 * m, dispersion)


def _log_choose(z: Ints, m: Ints) -> Floats:
    factorial = _log_factorials()
    return np.asarray(factorial[z] - factorial[m] - factorial[z - m])


def _log_shares(m: Ints, extra: Ints, dispersion: Floats) -> Floats:
    """The factors of P(Y_1 + ... + Y_m = extra) that are free of the rate.

    The last case holds for every dispersion. The others are the same, and quicker.
    """
    factorial = _log_factorials()
    if (dispersion == 1).all():
        ways = dispersion * (factorial[extra + m - 1] - factorial[m - 1])
    elif (dispersion == 0).all():
        ways = dispersion + extra * np.log(m)
    elif (dispersion > 0.1).all():
        shape = m / dispersion
        ways = gammaln(extra + shape) - gammaln(shape) + extra * np.log(dispersion)
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            ways = log_rising(extra.astype(np.float64), dispersion / m) + extra * np.log(m)
    return np.asarray(ways - factorial[extra])


@cache
def _log_factorials() -> Floats:
    return np.asarray(gammaln(np.arange(MAX_TOTAL + 1) + 1.0))
