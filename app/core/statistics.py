"""The seven statistics by which generated grids are compared with real networks."""

import numpy as np

from app.core.arrays import Floats
from app.core.forest import Forest


def tree_statistics(forest: Forest) -> dict[str, Floats]:
    """Each statistic's value for each tree.

    A degree is a number of offspring. A tree of one vertex is its own largest branch.
    """
    leaves, branches = forest.is_leaf, forest.generation == 1
    depths = np.bincount(forest.tree[leaves], forest.generation[leaves], len(forest))
    largest_branch = np.ones(len(forest), np.int64)
    np.maximum.at(largest_branch, forest.tree[branches], forest.consumers_below[branches])
    statistics = {
        "vertices": forest.sizes,
        "consumers": forest.consumers,
        "height": forest.heights,
        "mean_consumer_depth": depths / forest.consumers,
        "root_degree": forest.offspring[forest.roots],
        "largest_degree": np.maximum.reduceat(forest.offspring, forest.roots),
        "largest_branch_share": largest_branch / forest.consumers,
    }
    return {name: np.asarray(values, np.float64) for name, values in statistics.items()}
