"""A lead is the one cable from a busbar to the first junction. A grid has none."""

import numpy as np

from app.electrical.options import Options
from app.electrical.real.networks import RealNetworks
from app.electrical.statistics import FEWEST_CONSUMERS, electrical_statistics

_NOTABLE = 0.01


def lead_warnings(networks: RealNetworks) -> list[str]:
    """Says so where leads carry a notable part of the networks' voltage drop."""
    forest, name = networks.forest, "worst_drop_percent"
    counted = networks.has_resistances & (forest.consumers >= FEWEST_CONSUMERS)
    if not (counted & (networks.edges.resistance_ohm[forest.roots] > 0)).any():
        return []
    whole = electrical_statistics(networks.wired(Options()))[name][counted]
    part = 1 - networks.statistics[name][counted] / whole.clip(min=1e-9)
    notable = (part > _NOTABLE) & (whole > 0)
    if not notable.any():
        return []
    return [
        f"In {notable.sum():,} of {counted.sum():,} networks one cable leaves the busbar before "
        f"anything branches, and causes {np.median(part[notable]):.0%} of the worst "
        "voltage drop in the median one. A grid begins at its first junction, so that "
        "cable is neither learned nor compared. If these are feeders of larger networks, "
        "give each transformer's feeders together."
    ]
