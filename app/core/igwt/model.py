"""The IGWT as a kind of model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.counts import Counts
from app.core.forest import Forest
from app.core.igwt.conditioning import sized_sampler
from app.core.igwt.height import reach_probability
from app.core.igwt.moments import exact_moments
from app.core.igwt.process import Process
from app.core.igwt.sampling import FreeSampler
from app.core.model import Moments, MomentsQuery, Sampler, Size

_NOTICEABLE = 1e-3


@dataclass(frozen=True)
class Igwt:
    process: Process

    @cached_property
    def warnings(self) -> list[str]:
        """Names the first generation whose variance had to move, if grids often get there."""
        process = self.process
        n = np.arange(process.horizon)
        (mean, asked), used = process.requested(n), np.asarray(process.laws(n).variance)
        free = np.array([process.family(i).has_variance for i in range(process.head + 1)])
        moved = (
            free[np.minimum(n, process.head)] & (mean > 0) & ~np.isclose(used, asked, 1e-3, 1e-12)
        )
        if not moved.any():
            return []
        first = int(moved.argmax())
        reach = reach_probability(process, np.array([first]))[0]
        if reach <= _NOTICEABLE:
            return []
        return [
            f"In generation {first}, which {reach:.2%} of grids reach, "
            f"{process.family_name(first)} cannot have the variance {asked[first]:.4g}. The mean "
            f"is kept and the nearest possible variance, {used[first]:.4g}, is used. The same "
            "rule holds in later generations."
        ]

    def log_likelihood(self, forest: Forest) -> float:
        return self.count_log_likelihood(Counts.of(forest))

    def count_log_likelihood(self, counts: Counts) -> float:
        return float(self.process.laws(counts.generation).log_pmf(counts.offspring) @ counts.count)

    def moments(self, query: MomentsQuery) -> Moments:
        return exact_moments(self.process, query, self.warnings)

    def sampler(self, size: Size | None, max_vertices: int) -> Sampler:
        if size is not None:
            return sized_sampler(self.process, size)
        return FreeSampler(self.process, max_vertices, self._mean_vertices)

    @cached_property
    def _mean_vertices(self) -> float:
        return float(self.process.expected_vertices(self.process.horizon).sum())
