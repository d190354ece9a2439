"""The one shape of offspring law to which every family reduces."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from app.core.arrays import Floats, Ints

Values = Floats | float


@dataclass(frozen=True)
class Law:
    """With probability `active` the offspring are `shift` + Y, and otherwise there are none.

    Y has mean `rate` and variance rate + dispersion * rate**2. It is Poisson at dispersion 0,
    geometric at 1, negative binomial with shape 1 / dispersion above 0, and binomial with
    -1 / dispersion trials below 0. Fields may be arrays, which broadcast.
    """

    active: Values
    shift: Values
    rate: Values
    dispersion: Values

    @property
    def mean(self) -> Values:
        return self.active * (self.shift + self.rate)

    @property
    def variance(self) -> Values:
        within = np.maximum(self.rate * (1 + self.dispersion * self.rate), 0)
        between = (1 - self.active) * (self.shift + self.rate) ** 2
        return self.active * (within + between)

    @property
    def trials(self) -> int:
        """Of a single law, if Y is binomial; otherwise 0."""
        return round(-1 / float(self.dispersion)) if self.dispersion < 0 else 0

    def log_pmf(self, k: Ints) -> Floats:
        """log P(offspring = k), which is -inf wherever the probability is exactly 0."""
        with np.errstate(divide="ignore", invalid="ignore"):
            y = k - self.shift
            reached = np.where(y >= 0, self.log_base_pmf(np.maximum(y, 0.0)), -np.inf)
            reached = reached + np.log(self.active)
            empty = np.log1p(-self.active)
            if not np.all(self.shift):
                empty = np.logaddexp(empty, reached)
            return np.where(k == 0, empty, reached)

    def log_base_pmf(self, y: Values) -> Floats:
        """log P(Y = y)."""
        rate, dispersion = self.rate, self.dispersion
        with np.errstate(divide="ignore", invalid="ignore"):
            if np.all(dispersion >= 0):
                return _log_negative_binomial(y, rate, dispersion)
            return np.where(
                dispersion < 0,
                _log_binomial(y, rate, np.rint(np.divide(-1, dispersion))),
                _log_negative_binomial(y, rate, dispersion),
            )

    def survival(self, t: Floats) -> Floats:
        """1 - pgf(1 - t), for one law: some offspring succeeds, if each does with probability t.

        This form keeps its relative accuracy where t is far below 1e-16.
        """
        rate, dispersion = float(self.rate), float(self.dispersion)
        with np.errstate(divide="ignore"):
            if dispersion == 0:
                log_none = -rate * t
            else:
                log_none = np.log1p(np.maximum(dispersion * rate * t, -1)) / -dispersion
            if self.shift:
                log_none += self.shift * np.log1p(-t)
        return -self.active * np.expm1(log_none)

    def pgf(self, s: Floats) -> Floats:
        return 1 - self.survival(1 - s)


def _log_binomial(y: Values, rate: Values, trials: Values) -> Floats:
    chance = np.minimum(rate / trials, 1)
    ways = gammaln(trials + 1) - gammaln(y + 1) - gammaln(trials - y + 1)
    return np.where(y <= trials, ways + xlogy(y, chance) + xlog1py(trials - y, -chance), -np.inf)


def _log_negative_binomial(y: Values, rate: Values, dispersion: Values) -> Floats:
    """Written so that it runs smoothly into the Poisson law as the dispersion goes to 0."""
    spread = np.log1p(dispersion * rate)
    log_zero = -np.where(dispersion > 0, np.divide(spread, dispersion), rate)
    powers = np.where(y > 0, y * (np.log(rate) - spread), 0)
    return np.asarray(log_rising(y, dispersion) - gammaln(y + 1) + powers + log_zero)


def log_rising(y: Values, dispersion: Values) -> Floats:
    """The sum of log(1 + j * dispersion) over j < y. Near 0, by Stirling's series."""
    shape = np.divide(1, dispersion)
    direct = gammaln(y + shape) - gammaln(shape) - y * np.log(shape)
    if np.all(dispersion > 1e-3):
        return np.asarray(direct)
    growth = y * dispersion
    series = (shape + y - 0.5) * np.log1p(growth) - y - dispersion * growth / (1 + growth) / 12
    return np.where(dispersion > 1e-3, direct, np.where(dispersion > 0, series, 0))
