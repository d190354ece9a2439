"""How the law of a choice varies with the junction's size, its surroundings and the style."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.splitting import laws
from app.core.splitting.choices import ORIGIN_EFFECTS, ROOT, STYLES, Situation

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

    def draw(self, situation: Situation, style: Ints, uniforms: Floats) -> Ints:
        """`style` is an index into STYLES."""
        eta = self.parameters(situation, style)
        return situation.least + laws.quantile(eta, situation.top, uniforms)

    def log_pmf(self, situation: Situation, style: int, chosen: Ints) -> Floats:
        eta = self.parameters(situation, style)
        return laws.log_pmf(eta, situation.top, chosen - situation.least)[0]

    def parameters(self, situation: Situation, style: Ints | int) -> Floats:
        """The `eta` of `laws`."""
        inner, root = self._by_size
        eta: Floats = inner.take(situation.size, axis=1, mode="clip")
        if len(roots := (situation.origin == ROOT).nonzero()[0]):
            eta[:, roots] += root.take(situation.size[roots], axis=1, mode="clip")
        eta += self._by_context.take(situation.origin * len(STYLES) + style, axis=1)
        # Term by term, as the rounding of a matrix product may depend on the rest of the batch.
        for slope, covariate in zip(self._slopes, situation.effects, strict=False):
            eta += slope * covariate
        np.minimum(np.maximum(eta, -PREDICTOR_LIMIT, out=eta), PREDICTOR_LIMIT, out=eta)
        if situation.weight is not None:
            eta *= situation.weight
        if situation.offset is not None:
            eta += situation.offset
        return eta

    @cached_property
    def _by_size(self) -> tuple[Floats, Floats]:
        """Both curves, with a row a predictor and a column a size."""
        largest = max(max(p.by_size.sizes + p.at_root.sizes) for p in self.predictors)
        sizes = np.maximum(np.arange(largest + 1), 1)
        return (
            np.array([p.by_size.at(sizes) for p in self.predictors]),
            np.array([p.at_root.at(sizes) for p in self.predictors]),
        )

    @cached_property
    def _by_context(self) -> Floats:
        """A row a predictor, and a column for each style of each origin."""
        rows = []
        for p in self.predictors:
            terms = zip(p.effects, ORIGIN_EFFECTS.values(), strict=False)
            by_origin = np.sum([slope * covariate for slope, covariate in terms], axis=0)
            rows.append(np.add.outer(by_origin, p.style * STYLES).ravel())
        return np.array(rows)

    @cached_property
    def _slopes(self) -> list[Floats]:
        table = np.array([p.effects[len(ORIGIN_EFFECTS) :] for p in self.predictors])
        return [column[:, None].copy() for column in table.T]
