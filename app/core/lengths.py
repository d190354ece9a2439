"""The laws of cable lengths, and their fit to real networks."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from app.core.arrays import Floats
from app.core.forest import Forest

SHORTEST_M = 1.0
"""No cable is shorter, as a power flow needs an impedance between any two buses."""
LONGEST_M = 10_000.0
FEWEST_KNOWN = 10
"""A law is not fitted to fewer lengths than this."""


@dataclass(frozen=True)
class LengthLaw:
    """Zero with probability `zero_share`; otherwise lognormal, given that it is under `max_m`.

    `median_m` and `log_sd` are those of the lognormal before it is truncated. A length of zero
    is a consumer on a junction's own bus, as in a block of flats.
    """

    median_m: float
    log_sd: float
    max_m: float
    zero_share: float = 0.0

    def quantile(self, uniforms: Floats) -> Floats:
        """Lengths in metres, to a decimetre and at least SHORTEST_M."""
        lengths = np.zeros(len(uniforms))
        positive = uniforms > self.zero_share
        lengths[positive] = self.median_m
        if self.log_sd > 0:
            kept = ndtr(np.log(self.max_m / self.median_m) / self.log_sd)
            level = (uniforms[positive] - self.zero_share) / (1 - self.zero_share)
            lengths[positive] *= np.exp(self.log_sd * ndtri(level * kept))
        return np.clip(lengths.round(1), SHORTEST_M, self.max_m)


@dataclass(frozen=True)
class Lengths:
    mains: LengthLaw
    """Of the edges that lead to a junction."""
    services: LengthLaw
    """Of the edges that lead to a consumer."""

    def quantile(self, forest: Forest, uniforms: Floats) -> Floats:
        """The length of each vertex's edge to its parent, from one uniform each; 0 at a root."""
        lengths, leaf = np.empty(len(uniforms)), forest.is_leaf
        lengths[leaf] = self.services.quantile(uniforms[leaf])
        lengths[~leaf] = self.mains.quantile(uniforms[~leaf])
        lengths[forest.roots] = 0.0
        return lengths


DEFAULT_LENGTHS = Lengths(
    mains=LengthLaw(median_m=35.0, log_sd=0.8, max_m=300.0),
    services=LengthLaw(median_m=15.0, log_sd=0.7, max_m=100.0),
)
"""An assumption, for models that have learned no lengths: a suburb of detached houses."""


def fit_lengths(forest: Forest, lengths_m: Floats) -> Lengths | None:
    """Both laws, or None if either has too few known lengths, or if no length is positive."""
    known = (forest.parents >= 0) & ~np.isnan(lengths_m)
    mains, services = lengths_m[known & ~forest.is_leaf], lengths_m[known & forest.is_leaf]
    if min(len(mains), len(services)) < FEWEST_KNOWN or not lengths_m[known].any():
        return None
    return Lengths(_fit_law(mains), _fit_law(services))


def _fit_law(lengths: Floats) -> LengthLaw:
    """The mean and deviation of the logarithms, with the tail cut at the 99.9th percentile.

    Cutting it there keeps a few mistyped lengths in a large file out of every generated grid.
    """
    positive = np.sort(lengths[lengths > 0]).clip(SHORTEST_M, LONGEST_M)
    if len(positive) == 0:
        return LengthLaw(SHORTEST_M, 0.0, SHORTEST_M, zero_share=1.0)
    longest = float(np.quantile(positive, 0.999))
    logs = np.log(np.minimum(positive, longest))
    return LengthLaw(
        median_m=round(float(np.exp(logs.mean())), 1),
        log_sd=round(float(logs.std()), 3),
        max_m=round(longest + 1e-6, 1),  # The nudge keeps rounding from putting it under the median
        zero_share=round(1 - len(positive) / len(lengths), 4),
    )
