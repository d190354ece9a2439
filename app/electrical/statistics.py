"""The seven electrical statistics by which generated grids are compared with real networks."""

import numpy as np

from app.core.arrays import Floats
from app.core.lengths import SHORTEST_M
from app.electrical.wired import WiredTrees

FEWEST_CONSUMERS = 2
"""The statistics are compared over the trees that have at least this many."""
OF_LENGTHS = "cable_per_consumer_m", "reach_m"
OF_RESISTANCES = (
    "largest_resistance_ohm",
    "worst_drop_percent",
    "median_drop_percent",
    "losses_percent",
)
OF_TRANSFORMERS = ("kva_per_consumer",)
PERCENT_PER_OHM = 100 * 1000 / 400**2
"""The drop that 1 kW causes, balanced, at 400 V."""


def electrical_statistics(wired: WiredTrees) -> dict[str, Floats]:
    """Each statistic's value for each tree, whatever its own loads and voltage.

    Drops and losses put 1 kW on each consumer, and use positive-sequence resistance alone. A
    service cable of up to 1 m counts as none.
    """
    forest = wired.forest
    consumers, below = forest.consumers, wired.layout.consumers_below
    metres = np.where(forest.is_leaf & (wired.lengths_m <= SHORTEST_M), 0.0, wired.lengths_m)
    ohms = metres * wired.cables.z1_ohm_per_m.real[wired.cable]

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, forest.roots)

    def farthest(values: Floats) -> Floats:
        return np.maximum.reduceat(forest.sum_above(values), forest.roots)

    drops = PERCENT_PER_OHM * forest.sum_above(ohms * below)[forest.is_leaf]
    drops = drops[np.lexsort((drops, forest.tree[forest.is_leaf]))]
    first = np.cumsum(consumers) - consumers
    statistics = {
        "cable_per_consumer_m": total(metres) / consumers,
        "reach_m": farthest(metres),
        "largest_resistance_ohm": farthest(ohms),
        "kva_per_consumer": wired.each_supply(lambda supply: supply.rating_kva) / consumers,
        "worst_drop_percent": drops[first + consumers - 1],
        "median_drop_percent": (drops[first + (consumers - 1) // 2] + drops[first + consumers // 2])
        / 2,
        "losses_percent": PERCENT_PER_OHM * total(ohms * below**2) / consumers,
    }
    return {name: values.round(9) for name, values in statistics.items()}
