"""Learns how far planners bound a network's worst path.

Cables that are drawn one by one now and then add up to a resistance that no planner would leave.
So the networks' own trees are wired by the laws, and their worst paths compared with the real ones.
"""

from decimal import ROUND_UP, Context

import numpy as np

from app.core.arrays import Ints
from app.core.forest import Forest
from app.electrical.learned.drawing import draw_wiring
from app.electrical.learned.law import Curve
from app.electrical.learned.model import Wiring
from app.electrical.options import Options
from app.electrical.real.networks import RealNetworks
from app.electrical.statistics import FEWEST_CONSUMERS, electrical_statistics

_FEWEST_RUNS, _NETWORKS_FOR_BANDS = 10, 10
_TRIAL_VERTICES, _TRIAL_GRIDS = 60_000, 1_000
_BANDS = 4


def fit_worst_drop(networks: RealNetworks) -> float | None:
    """The largest of n networks, times 1 + 1/n for those not seen, rounded up to one digit."""
    drops = networks.statistics["worst_drop_percent"]
    if not (count := (drops > 0).sum()):
        return None
    largest = np.nanmax(drops) * (1 + 1 / count)
    return float(Context(prec=1, rounding=ROUND_UP).create_decimal(str(largest)))


def fit_worst_path(wiring: Wiring, networks: RealNetworks) -> Curve | None:
    """In each quarter of the networks by largest resistance, the real over the drawn.

    A few networks are taken all together.
    """
    forest = networks.forest
    usable = np.flatnonzero(networks.has_resistances & (forest.consumers >= FEWEST_CONSUMERS))
    if not len(usable):
        return None
    name = "largest_resistance_ohm"
    real = networks.statistics[name][usable]
    trees = _in_fixed_order(forest, usable)
    runs = max(min(int(_TRIAL_VERTICES / trees.sizes.mean()), _TRIAL_GRIDS), _FEWEST_RUNS)
    runs = runs if runs < len(trees) else runs - runs % len(trees)
    trees = trees.take((2 * np.arange(runs) + 1) * len(trees) // (2 * runs))
    drawn = electrical_statistics(draw_wiring(wiring, trees, 0, np.arange(runs), Options()))[name]
    if not (real.any() and drawn.any()):
        return None
    bands = _BANDS if len(usable) >= _NETWORKS_FOR_BANDS else 1
    levels = (np.arange(8 * _BANDS) + 0.5) / (8 * _BANDS)
    wanted, got = (
        np.log(np.quantile(x[x > 0], levels)).reshape(bands, -1).mean(axis=1) for x in (real, drawn)
    )
    at, first = np.unique(got.round(2) + 0.0, return_index=True)
    factors = np.minimum(wanted - got, 0)[first].round(2) + 0.0
    return Curve(at.tolist(), factors.tolist()) if factors.any() else None


def _in_fixed_order(forest: Forest, chosen: Ints) -> Forest:
    """These trees, and their siblings, sorted by shape: the order of a file's rows has no say."""
    forest = forest.take(chosen)
    shape = forest.sum_below(np.square(forest.generation + 1.0)), forest.consumers_below
    rank, tree = np.zeros(len(forest.parents), np.int64), np.zeros(len(forest), np.int64)
    generations = []
    for depth, level in enumerate(forest.levels):
        ordered = level[np.lexsort((*(key[level] for key in shape), rank[forest.up[level]]))]
        rank[ordered] = np.arange(len(ordered))
        if depth == 0:
            tree = rank[forest.roots]
        generations.append((tree[forest.tree[ordered]], forest.offspring[ordered]))
    return Forest.from_generations(len(forest), generations)
