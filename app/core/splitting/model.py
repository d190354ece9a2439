"""The splitting model as a law on ordered trees."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from app.core.errors import InputError
from app.core.forest import Forest
from app.core.model import Moment, Moments, MomentsQuery, Sampler, Size
from app.core.simulated_moments import simulate_moments
from app.core.splitting.choices import MAX_BRANCHES, STYLE_WEIGHTS, STYLES
from app.core.splitting.observations import Observations, most_branches, observe
from app.core.splitting.rules import Rule
from app.core.splitting.sampling import SplittingSampler
from app.core.splitting.sizes import MAX_CONSUMERS, SizeLaw


@dataclass(frozen=True)
class Splitting:
    """Draws a grid's size and style, and then splits its consumers junction by junction."""

    size_law: SizeLaw
    rules: tuple[Rule, ...]
    """For each of CHOICES."""
    reach: int
    """The size of junction up to which the rules hold as they stand."""

    @property
    def warnings(self) -> list[str]:
        return []

    def log_likelihood(self, forest: Forest) -> float:
        too_large = (forest.consumers > MAX_CONSUMERS).any() or most_branches(forest) > MAX_BRANCHES
        if too_large or (forest.offspring == 1).any():
            return -math.inf
        sizes = float(self.size_law.log_pmf[np.sort(forest.consumers)].sum())
        return sizes + self._log_likelihood_given_sizes(observe(forest, self.reach))

    def _log_likelihood_given_sizes(self, seen: Observations) -> float:
        pairs = list(zip(self.rules, seen.cells, strict=True))
        by_cell = [
            np.concatenate([rule.log_pmf(c.situation, style, c.chosen) for rule, c in pairs])
            for style in range(len(STYLES))
        ]
        by_style = seen.patterns @ np.transpose(by_cell) + np.log(STYLE_WEIGHTS)
        return float((seen.repeats * logsumexp(by_style, axis=1)).sum()) + seen.log_arrangements

    def moments(self, query: MomentsQuery) -> Moments:
        """By simulation, but for the total number of consumers, whose law is known."""
        simulated = simulate_moments(self.sampler(None, 2 * MAX_CONSUMERS), query)
        pmf = np.exp(self.size_law.log_pmf)
        sizes = np.arange(len(pmf))
        mean = float((pmf * sizes).sum())
        consumers = Moment(mean, float((pmf * (sizes - mean) ** 2).sum()), 0.0, 0.0)
        if simulated.distribution is None:
            return replace(simulated, consumers=consumers)
        vertices = simulated.distribution[0]
        exact = np.pad(pmf, (0, len(vertices)))[: len(vertices)]
        return replace(simulated, consumers=consumers, distribution=(vertices, exact))

    def sampler(self, size: Size | None, max_vertices: int) -> Sampler:
        law = self.size_law
        sizes = law.unconditional if size is None else law.between(*_consumer_range(size))
        return SplittingSampler(self.rules, self.reach, sizes, max_vertices)


def _consumer_range(size: Size) -> tuple[int, int]:
    if size.measure == "vertices":
        raise InputError.at(
            ("vertices",),
            "A splitting model sizes a grid by its consumers, not by its vertices. Ask for "
            "`consumers` instead: a grid has 1 to 2 vertices for each.",
            "unsupported_size",
        )
    low, high = max(size.low, 1), min(size.high, MAX_CONSUMERS)
    if low > high:
        raise InputError.at(
            ("consumers",),
            f"A splitting model makes grids of 1 to {MAX_CONSUMERS:,} consumers. Ask for a number "
            "or a range within that.",
            "impossible_size",
        )
    return low, high
