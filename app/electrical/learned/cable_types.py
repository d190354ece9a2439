"""The table of cable types that a model keeps."""

import numpy as np

from app.core.arrays import Ints
from app.electrical.equipment import Bundle, CableTable

MOST_CABLE_TYPES = 100


def cable_types(table: CableTable, likest: Ints, exact: Ints) -> tuple[list[Bundle], Ints]:
    """The types by falling resistance, and the one that stands for each of `used`.

    Where there are too many, as when every edge has ohms of its own, the commonest in each of
    ever wider bands of resistance stands for the rest.
    """
    bundles, used = table.bundles, _standing_for(table, likest, exact)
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


def _standing_for(table: CableTable, likest: Ints, exact: Ints) -> Ints:
    """An edge of several cables counts as one of them, unless another type is far more like it."""
    log_r = np.log(table.z1_ohm_per_m.real)
    present, counts = np.unique(likest, return_counts=True)
    names = [table.bundles[at].cable.name for at in present.tolist()]
    present = present[np.lexsort((names, -counts, log_r[present]))]
    present = present[np.diff(log_r[present], prepend=-np.inf) > 0]
    nearest = present[np.searchsorted((log_r[present][1:] + log_r[present][:-1]) / 2, log_r[exact])]
    gain = np.abs(log_r[likest] - log_r[exact]) - np.abs(log_r[nearest] - log_r[exact])
    return np.where(gain > 0.05, nearest, likest)
