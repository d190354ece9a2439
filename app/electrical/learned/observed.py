"""What a law is fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.forest import Forest
from app.electrical.learned.law import Features, is_of_grid


@dataclass(frozen=True, eq=False)
class Observed:
    """The vertices at which something is known, in ascending order."""

    forest: Forest
    vertices: Ints
    features: Features
    terms: Sequence[str]

    def feature(self, name: str) -> Floats:
        at = self.forest.tree[self.vertices] if is_of_grid(name) else self.vertices
        return self.features(name)[at]

    @cached_property
    def weights(self) -> Floats:
        """Between one vote a vertex and one a network, as a network's vertices are alike."""
        tree = self.forest.tree[self.vertices]
        return np.asarray(np.bincount(tree)[tree] ** -0.5, np.float64)
