"""The law of homes: their mean power, and their traits given it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from app.core.arrays import Floats, Words
from app.profiles.demand.noise import uniforms
from app.profiles.demand.traits import Traits

LEVEL_RANKS = np.array([0, 0.02, 0.05, *np.arange(1, 10) / 10, 0.95, 0.98, 1])
"""The ranks at which the law of mean power is tabulated."""
MOST_SIGMAS = 2.5
"""No draw takes a home further than this from the centre of its type."""


@dataclass(frozen=True, eq=False)
class Population:
    """A mixture of Gaussians over the normal score of a home's rank, and its components' weights.

    A home's traits are `mean` plus the weighted sum of `components`.
    """

    levels_kw: Floats
    """Mean power at each of LEVEL_RANKS."""
    mean: Floats
    components: Floats
    shares: Floats
    """Of each type of home."""
    centres: Floats
    """One row a type: the score of the rank, then the weights."""
    factors: Floats
    """For each type, the lower Cholesky factor of its covariance."""

    def mean_kw(self, ranks: Floats) -> Floats:
        return np.interp(ranks, LEVEL_RANKS, self.levels_kw)

    def draw(self, keys: Words, ranks: Floats) -> Traits:
        """Sums are written as loops, since a matrix product's rounding depends on the batch."""
        draws = uniforms(keys, 0, 1 + len(self.components))
        score = np.clip(ndtri(ranks), -MOST_SIGMAS, MOST_SIGMAS)
        width = self.factors[:, 0, 0]
        distance = (score[:, None] - self.centres[:, 0]) / width
        log_odds = np.log(self.shares / width) - distance * distance / 2
        odds = np.cumsum(np.exp(log_odds - log_odds.max(axis=1, keepdims=True)), axis=1)
        kind = (odds[:, :-1] < draws[:, :1] * odds[:, -1:]).sum(axis=1)
        shocks = ndtri(draws)
        shocks[:, 0] = distance[np.arange(len(kind)), kind]
        weights = self.centres[kind]
        for column, shock in enumerate(np.clip(shocks, -MOST_SIGMAS, MOST_SIGMAS).T):
            weights += self.factors[kind, :, column] * shock[:, None]
        vectors = np.tile(self.mean, (len(keys), 1))
        for component, weight in zip(self.components, weights.T[1:], strict=True):
            vectors += weight[:, None] * component
        return Traits.split(vectors).bounded()
