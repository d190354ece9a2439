"""How the law of a choice varies with the junction's size, its surroundings and the style."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.splitting import laws
from app.core.splitting.choices import ROOT, Situation

MAX_REACH = 2048
COEFFICIENT_LIMIT = 50.0
PREDICTOR_LIMIT = 20.0


@dataclass(frozen=True)
class Curve:
    """Linear in log size between its points, and level outside them."""

    sizes: tuple[int, ...]
    values: tuple[float, ...]

    def at(self, sizes: Ints) -> Floats:
        return np.interp(np.log(sizes), np.log(self.sizes), self.values)


@dataclass(frozen=True)
class Predictor:
    """One parameter of a law: the sum of these terms, kept within ±PREDICTOR_LIMIT."""

    by_size: Curve
    at_root: Curve
    style: float
    effects: tuple[float, ...]
    """The coefficient of each of the choice's effects."""


@dataclass(frozen=True)
class Rule:
    """The law of one choice: a predictor for each hurdle, the log scale and the log shape."""

    predictors: tuple[Predictor, ...]

    def draw(self, situation: Situation, style: Floats, uniforms: Floats) -> Ints:
        eta = self._parameters(situation, style)
        return situation.least + laws.quantile(eta, situation.top, uniforms)

    def log_pmf(self, situation: Situation, style: float, chosen: Ints) -> Floats:
        eta = self._parameters(situation, style)
        return laws.log_pmf(eta, situation.top, chosen - situation.least)[0]

    def _parameters(self, situation: Situation, style: Floats | float) -> Floats:
        largest = self._curves.shape[1] // 2 - 1
        column = 2 * np.minimum(situation.size, largest) + (situation.origin == ROOT)
        eta: Floats = self._curves.take(column, axis=1)
        # Term by term, as the rounding of a matrix product may depend on the rest of the batch.
        for slope, covariate in zip(self._slopes, (style, *situation.effects), strict=True):
            eta += slope * covariate
        eta.clip(-PREDICTOR_LIMIT, PREDICTOR_LIMIT, out=eta)
        eta *= situation.weight
        eta += situation.offset
        return eta

    @cached_property
    def _curves(self) -> Floats:
        """A row a predictor. Column 2m is an inner junction of size m, and 2m + 1 a root."""
        largest = max(max(p.by_size.sizes + p.at_root.sizes) for p in self.predictors)
        sizes = np.maximum(np.arange(largest + 1), 1)
        table = np.array([p.by_size.at(sizes) for p in self.predictors]).repeat(2, axis=1)
        table[:, 1::2] += [p.at_root.at(sizes) for p in self.predictors]
        return table

    @cached_property
    def _slopes(self) -> list[Floats]:
        table = np.array([(p.style, *p.effects) for p in self.predictors])
        return [column[:, None].copy() for column in table.T]
