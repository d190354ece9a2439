"""How much of a law's remainder a grid, a parent and siblings have in common."""

import math

import numpy as np

from app.core.arrays import Floats
from app.electrical.learned.observed import Observed

_MOST_SHARED = 0.98


def fit_correlations(
    observed: Observed, remainder: Floats, information: Floats
) -> tuple[float, float, float]:
    """A law's `network`, `parent` and `junction`, from three kinds of pair.

    The pairs are a vertex and its parent, two siblings, and any other two of one network.
    """
    forest, vertices = observed.forest, observed.vertices
    tree, above = forest.tree[vertices], forest.up[vertices]
    has_parent = np.isin(above, vertices) & (above != vertices)
    parent_at = np.searchsorted(vertices, above[has_parent])

    def products(values: Floats) -> Floats:
        """For each network, the sums over the three kinds of pair."""
        squares = np.bincount(tree, values**2, len(forest))
        of_junctions = np.bincount(above, values, len(forest.parents)) ** 2
        siblings = (np.bincount(forest.tree, of_junctions, len(forest)) - squares) / 2
        parents = np.bincount(tree[has_parent], values[has_parent] * values[parent_at], len(forest))
        everything = (np.bincount(tree, values, len(forest)) ** 2 - squares) / 2
        return np.array([everything - siblings - parents, parents, siblings])

    pairs = products(np.ones(len(vertices)))
    # A network with many pairs counts for more, but not in proportion.
    weights = np.array([1 / (pairs[0] + 5), *(1 / np.sqrt(pairs[1:] + 1))])
    seen, scale = ((weights * products(v)).sum(axis=1) for v in (remainder, information))
    sharpness = float(np.average(information, weights=observed.weights))
    far, down, across = (
        _hidden_correlation(s / (whole + sharpness**2), sharpness)
        for s, whole in zip(seen, scale, strict=True)
    )
    network = min(max(far, 0.0), _MOST_SHARED)
    parent = float(np.clip((down - network) / (1 - network), -0.5, _MOST_SHARED))
    parent *= bool(has_parent.any())
    inherited = parent**2 * float(np.average(has_parent, weights=observed.weights))
    junction = ((across - network) / (1 - network) - inherited) / (1 - inherited)
    return network, parent, min(max(junction, 0.0), _MOST_SHARED)


def _hidden_correlation(linear: float, sharpness: float) -> float:
    """Corrects a first-order estimate for values that only say in which bin a score lies.

    It is exact for a continuous value, for one of two equally likely values, and at 0 and 1.
    """
    grid = np.linspace(-1, 1, 201)
    bend = (np.arcsin(grid) - grid) / (math.pi / 2 - 1)
    return float(np.interp(linear, grid + (1 / max(sharpness, 0.01) - 1) * bend, grid))
