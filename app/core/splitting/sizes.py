"""The law of a grid's number of consumers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, logsumexp

from app.core.arrays import Floats, Ints

MAX_CONSUMERS = 100_000
MEAN_RANGE = (2.001, float(MAX_CONSUMERS))
SHAPE_RANGE = (0.01, 10_000.0)
LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Component:
    """2 plus a negative binomial count, with this mean in all."""

    weight: float
    mean: float
    shape: float

    def log_pmf(self, consumers: Ints) -> Floats:
        count, mean, shape = consumers - 2, self.mean - 2, self.shape
        ways = gammaln(count + shape) - gammaln(shape) - gammaln(count + 1)
        return np.asarray(ways - shape * np.log1p(mean / shape) - count * np.log1p(shape / mean))


@dataclass(frozen=True, eq=False)
class SizeTable:
    low: int
    cdf: Floats
    """P(consumers <= low), P(consumers <= low + 1), ..., 1."""
    mean: float

    def quantile(self, uniforms: Floats) -> Ints:
        return self.low + np.searchsorted(self.cdf, uniforms)


@dataclass(frozen=True)
class SizeLaw:
    """One consumer with probability `single`, or else a mixture, truncated at MAX_CONSUMERS.

    Every size is possible, and the tail falls exponentially.
    """

    single: float
    components: tuple[Component, ...]

    @cached_property
    def log_pmf(self) -> Floats:
        """Indexed by the number of consumers. In logs, so that the far tail keeps its shape."""
        sizes = np.arange(2, MAX_CONSUMERS + 1)
        mixture = np.logaddexp.reduce(
            [np.log(part.weight) + part.log_pmf(sizes) for part in self.components]
        )
        mixture += np.log1p(-self.single) - logsumexp(mixture)
        return np.concatenate(([-np.inf, np.log(self.single)], mixture))

    @cached_property
    def unconditional(self) -> SizeTable:
        return self.between(1, MAX_CONSUMERS)

    def between(self, low: int, high: int) -> SizeTable:
        """The law given that low <= consumers <= high."""
        log_pmf = self.log_pmf[low : high + 1]
        weights = np.exp(log_pmf - log_pmf.max())
        running = np.cumsum(weights)
        mean = float((weights * np.arange(low, high + 1)).sum() / running[-1])
        return SizeTable(
            low, running[: np.searchsorted(running, running[-1]) + 1] / running[-1], mean
        )
