"""Offspring families: each turns a mean and a variance into a law.

One rule holds for all of them. The mean is kept, and a variance that the family cannot have
moves to the nearest one that it can.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.igwt.law import Law, Values

MAX_TRIALS = 1e6


class Family(ABC):
    has_variance = True
    """Whether the variance is a parameter of its own."""
    has_shape = False
    max_mean = math.inf
    support = "any number of offspring"

    @abstractmethod
    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law: ...

    @abstractmethod
    def parameters(self, law: Law) -> dict[str, float]:
        """One law's parameters, under their usual names."""

    def allows(self, offspring: Ints, vertices: Ints | int = 1) -> Bools:
        """Whether any law of the family gives so many vertices this many offspring together."""
        return offspring >= 0

    def variance_range(self, mean: Floats, shape: Values = 1.0) -> tuple[Floats, Floats]:
        """The feasible region: the least and the greatest variance at each mean."""
        low, high = (self.law(mean, np.full_like(mean, v), shape).variance for v in (0.0, 1e30))
        return np.asarray(low), np.where(high > 1e29, np.inf, high)


class Poisson(Family):
    """P(k) = exp(-lambda) lambda^k / k!"""

    has_variance = False

    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law:
        return Law(1.0, 0.0, mean, 0.0)

    def parameters(self, law: Law) -> dict[str, float]:
        return {"lambda": float(law.rate)}


class Geometric(Family):
    """P(k) = q (1 - q)^k, from k = 0."""

    has_variance = False

    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law:
        return Law(1.0, 0.0, mean, 1.0)

    def parameters(self, law: Law) -> dict[str, float]:
        return {"q": float(1 / (1 + law.rate))}


class ZeroTwo(Family):
    """P(0) = p and P(2) = 1 - p."""

    has_variance = False
    max_mean = 2.0
    support = "0 or 2 offspring"

    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law:
        return Law(mean / 2, 2.0, 0.0, 0.0)

    def parameters(self, law: Law) -> dict[str, float]:
        return {"p": float(1 - law.active)}

    def allows(self, offspring: Ints, vertices: Ints | int = 1) -> Bools:
        return np.asarray((offspring % 2 == 0) & (offspring <= 2 * vertices))


class Binomial(Family):
    """n trials with chance p. The whole n, up to a million, is that with the nearest variance."""

    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law:
        shortfall = np.maximum(mean - variance, 1e-200)
        fewest = np.maximum(np.ceil(mean), 1)
        ideal = np.clip(mean**2 / shortfall, fewest, np.maximum(fewest, MAX_TRIALS))
        below, above = np.floor(ideal), np.ceil(ideal)
        trials = np.where(1 / below - 1 / ideal <= 1 / ideal - 1 / above, below, above)
        return Law(1.0, 0.0, mean, -1 / trials)

    def parameters(self, law: Law) -> dict[str, float]:
        trials = law.trials
        return {"n": trials, "p": float(law.rate / trials)}


class NegativeBinomial(Family):
    """P(k) = C(k + r - 1, k) q^r (1 - q)^k. At its least variance, r is infinite: Poisson."""

    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law:
        excess = np.where(mean > 0, np.maximum(variance - mean, 0), 0)
        return Law(1.0, 0.0, mean, excess / np.where(mean > 0, mean, 1) ** 2)

    def parameters(self, law: Law) -> dict[str, float]:
        return _shape_and_chance(law)


class ZeroMixture(Family):
    """No offspring with probability p, and otherwise 2 + Y.

    Y is Poisson (dispersion 0), geometric (1), or negative binomial with the model's shape (None).
    With d for the dispersion and R = E[X^2] / E[X], the mean y of Y is the positive root of
    (1 + d) y^2 + (5 - R) y + 4 - 2R = 0, and 1 - p = mean / (y + 2).
    """

    support = "no vertex with exactly 1 offspring"

    def __init__(self, dispersion: float | None) -> None:
        self.dispersion = dispersion
        self.has_shape = dispersion is None

    def law(self, mean: Floats, variance: Floats, shape: Values) -> Law:
        dispersion = 1 / shape if self.dispersion is None else self.dispersion
        spare = np.maximum(variance - mean * (2 - mean), 0)
        excess = np.where(mean > 0, spare, 0) / np.where(mean > 0, mean, 1)  # R - 2
        slope, curve = 3 - excess, 1 + dispersion
        total = np.abs(slope) + np.sqrt(slope**2 + 8 * curve * excess)
        rate = np.where(slope > 0, 4 * excess / total, total / (2 * curve))
        rate = np.maximum(rate, mean - 2)
        return Law(np.minimum(mean / (rate + 2), 1), 2.0, rate, dispersion)

    def parameters(self, law: Law) -> dict[str, float]:
        empty = {"p": float(1 - law.active)}
        if self.dispersion is None:
            return empty | _shape_and_chance(law)
        return empty | (Geometric() if self.dispersion else Poisson()).parameters(law)

    def allows(self, offspring: Ints, vertices: Ints | int = 1) -> Bools:
        return np.not_equal(offspring, 1)


def _shape_and_chance(law: Law) -> dict[str, float]:
    dispersion = float(law.dispersion)
    shape = 1 / dispersion if dispersion else math.inf
    return {"r": shape, "q": float(1 / (1 + dispersion * law.rate))}


FAMILIES: dict[str, Family] = {
    "poisson": Poisson(),
    "geometric": Geometric(),
    "zero_two": ZeroTwo(),
    "binomial": Binomial(),
    "negative_binomial": NegativeBinomial(),
    "poisson_zero": ZeroMixture(dispersion=0.0),
    "geometric_zero": ZeroMixture(dispersion=1.0),
    "negative_binomial_zero": ZeroMixture(dispersion=None),
}
