"""The numbers that set one home apart from another, as named parts of one vector."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from app.core.arrays import Floats

SCORES = np.array([-2.5, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5])
"""The normal scores at which a home's power is tabulated."""
FLOOR = 0.1
"""Added to power over mean power before its logarithm is taken, as a meter can read 0."""
PERSISTENCE = ("lag_one", "decay", "days", "habits")
_PERSISTENCE_RANGE = np.array([[-0.3, 0, 0, 0], [0.95, 0.9, 0.45, 0.5]])
LEAST_SPREAD = 0.05


@dataclass(frozen=True, eq=False)
class Traits:
    """The last axis of each part is described below; any axis before it runs over homes."""

    shape: Floats
    """For each step of the day, the mean score."""
    response: Floats
    """For each hour, how far the score moves with season and weather."""
    spread: Floats
    """For each hour, the standard deviation of the home's own noise."""
    quantiles: Floats
    """At each of SCORES, log(power / mean power + FLOOR)."""
    persistence: Floats
    """See PERSISTENCE: two correlations of the fast noise, and two shares of the variance."""
    week: Floats
    """One number: how strongly the home follows the shared pattern of the week."""

    @staticmethod
    def sizes(slots: int) -> dict[str, int]:
        sizes = slots, 24, 24, len(SCORES), len(PERSISTENCE), 1
        return dict(zip((part.name for part in fields(Traits)), sizes, strict=True))

    @classmethod
    def split(cls, vectors: Floats) -> Self:
        """The parts are views of `vectors`."""
        sizes = cls.sizes(vectors.shape[-1] - sum(cls.sizes(0).values()))
        return cls(*np.split(vectors, np.cumsum(list(sizes.values()))[:-1], axis=-1))

    def bounded(self) -> Self:
        """With each number moved to the nearest value that it can take."""
        return replace(
            self,
            spread=np.maximum(self.spread, LEAST_SPREAD),
            quantiles=np.maximum.accumulate(self.quantiles, axis=-1),
            persistence=np.clip(self.persistence, *_PERSISTENCE_RANGE),
        )

    def joined(self) -> Floats:
        return np.concatenate([getattr(self, part.name) for part in fields(self)], axis=-1)
