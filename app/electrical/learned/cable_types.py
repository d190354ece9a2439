"""The table of cable types that a model keeps."""

from collections.abc import Sequence

import numpy as np

from app.core.arrays import Ints
from app.electrical.equipment import Bundle

MOST_CABLE_TYPES = 100


def cable_types(bundles: Sequence[Bundle], used: Ints) -> tuple[list[Bundle], Ints]:
    """The types by falling resistance, and the one that stands for each of `used`.

    Where there are too many, as when every edge has ohms of its own, the commonest in each of
    ever wider bands of resistance stands for the rest.
    """
    present, each, counts = np.unique(used, return_inverse=True, return_counts=True)
    seen = [bundles[at] for at in present.tolist()]
    log_r = np.log([bundle.z1_ohm_per_km.real for bundle in seen])
    order = np.array(
        sorted(range(len(seen)), key=lambda i: (-log_r[i], seen[i].rating_a, seen[i].cable.name))
    )
    band, width = np.argsort(order), 0.005
    while band.max() >= MOST_CABLE_TYPES:
        band = np.unique(np.floor(-log_r / width), return_inverse=True)[1]
        width *= 1.5
    ranked = order[np.lexsort((-counts[order], band[order]))]
    kept = ranked[np.diff(band[ranked], prepend=-1) > 0]
    return [seen[i] for i in kept.tolist()], band[each]
