"""The two-sample Kolmogorov-Smirnov test, exact in the presence of ties.

The usual p-value assumes that no two values are equal, and is far too large for a statistic such
as height. This one is the permutation p-value: of all the ways to deal the pooled values into two
samples of the given sizes, the share whose distance is at least the one observed.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import gammaln

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint

_LOG_NEGLIGIBLE = math.log(1e-300)


@dataclass(frozen=True, eq=False)
class Pooled:
    """The distinct values of two samples, and how many of each sample are at most each value."""

    values: Floats
    first: Ints
    second: Ints

    @classmethod
    def of(cls, first: Floats, second: Floats) -> "Pooled":
        values = np.union1d(first, second)
        return cls(values, *(np.searchsorted(np.sort(x), values, "right") for x in (first, second)))

    @property
    def sizes(self) -> tuple[int, int]:
        return int(self.first[-1]), int(self.second[-1])

    @cached_property
    def gaps(self) -> Ints:
        """Between the ECDFs, times both sizes: whole numbers, so equal gaps compare as equal."""
        n, m = self.sizes
        gaps: Ints = np.abs(self.first * m - self.second * n)
        return gaps

    @property
    def distance(self) -> float:
        return int(self.gaps.max()) / math.prod(self.sizes)

    def p_value(self) -> float:
        """Accurate to about 9 digits however small it is, and 0 below 1e-300."""
        (n, m), gap = self.sizes, int(self.gaps.max())
        if gap == 0:
            return 1.0
        # Hoeffding's bound for sampling without replacement, summed over the values.
        bound = math.log(2 * len(self.values)) - 2 * (gap / (n + m)) ** 2 / min(n, m)
        if bound < _LOG_NEGLIGIBLE:
            return 0.0
        chance = _chance_of_gap((self.first + self.second).tolist(), min(n, m), gap)
        return min(chance, 1.0) if chance >= 1e-300 else 0.0


def _chance_of_gap(ends: list[int], n: int, gap: int) -> float:
    """Of `gap` or more at one of `ends`, when n of the pooled values are chosen at random.

    Choosing each value by the toss of a coin, and conditioning on n in all, makes every run of
    ties a convolution with a binomial law. `inside[i]` is the chance that `start + i` values are
    chosen so far and the gap has not been reached. Only what leaves is summed, so nothing cancels.
    """
    total = ends[-1]
    log_factorial = gammaln(np.arange(1, total + 2))
    chosen = np.arange(total + 1) * math.log(n / total) - log_factorial
    passed = np.arange(total + 1) * math.log1p(-n / total) - log_factorial

    def log_binomial(trials: int, counts: Ints) -> Floats:
        return np.asarray(log_factorial[trials] + chosen[counts] + passed[trials - counts])

    @cache
    def run_of(ties: int) -> Floats:
        return np.exp(log_binomial(ties, np.arange(min(ties, n) + 1)))

    log_condition = log_binomial(total, np.array([n]))[0]
    inside, start, done, chance = np.ones(1), 0, 0, 0.0
    for end in ends:
        checkpoint()
        reached = np.convolve(inside, run_of(end - done))
        fewest, most = max(start, n - (total - end)), min(start + len(reached) - 1, n)
        low = max((end * n - gap) // total + 1, fewest)
        high = min((end * n + gap - 1) // total, most)
        for first, last in (fewest, min(low - 1, most)), (max(high + 1, low), most):
            if first <= last:
                counts = np.arange(first, last + 1)
                to_finish = np.exp(log_binomial(total - end, n - counts) - log_condition)
                chance += float((reached[counts - start] * to_finish).sum())
        if low > high:
            break
        inside, start, done = reached[low - start : high - start + 1], low, end
    return chance
