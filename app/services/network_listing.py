"""Cleaned networks as JSON, which /fit and /check take as it is."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from app.core.nameplates import TransformerData
from app.electrical.consumers import PHASES
from app.electrical.equipment import Bundle
from app.electrical.real.networks import UNKNOWN, RealNetworks
from app.schemas.base import finite
from app.schemas.network_wiring import NetworkCable, NetworkTransformer
from app.schemas.networks import CleanNetwork


def listed_networks(real: RealNetworks) -> Iterator[CleanNetwork]:
    cleaned, forest = real.cleaned, real.forest
    for row, (start, stop) in enumerate(pairwise(forest.offsets.tolist())):
        own = slice(start, stop)
        metres = cleaned.lengths_m[own].round(6)
        fields: dict[str, Any] = {
            "name": cleaned.names[row],
            "parents": forest.parents[own].tolist(),
        }
        if not cleaned.is_whole[row]:
            fields["unsurveyed"] = np.flatnonzero(cleaned.unsurveyed[own]).tolist()
        if (metres > 0).any():
            fields["lengths_m"] = list(map(finite, metres.tolist()))
        if real.has_resistances[row] and real.has_cables:
            fields |= _cables(real, own)
        if not np.isnan(kw := real.load_kw[own]).all():
            fields["load_kw"] = list(map(finite, kw.tolist()))
        if ((phases := real.phases[own]) != UNKNOWN).any():
            fields["load_phases"] = [
                None if at == UNKNOWN else PHASES[at] for at in phases.tolist()
            ]
        if (nameplate := cleaned.wiring.transformers[row]) != TransformerData():
            fields["transformer"] = NetworkTransformer.model_construct(**vars(nameplate))
        yield CleanNetwork.model_construct(**fields)


def _cables(real: RealNetworks, own: slice) -> dict[str, Any]:
    """Ohms per km mean something only beside the lengths that they were worked out for."""
    edges = real.edges
    used = [-1, *edges.cable[own][1:].tolist()]
    bundles = {at: edges.cables.bundles[at] for at in sorted(set(used)) if at >= 0}
    names = {at: _name(bundle) for at, bundle in bundles.items()}
    return {
        "lengths_m": [None, *edges.length_m[own][1:].tolist()],
        "cables": list(map(names.get, used)),
        "cable_types": {
            names[at]: NetworkCable.model_construct(**vars(bundle.cable), parallel=bundle.parallel)
            for at, bundle in bundles.items()
        },
    }


def _name(bundle: Bundle) -> str:
    return bundle.cable.name + f" × {bundle.parallel}" * (bundle.parallel > 1)
