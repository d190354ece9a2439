"""Cleaned networks as JSON, which /fit and /check take as it is."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from app.core.arrays import Bools
from app.core.nameplates import TransformerData
from app.core.rounding import significant
from app.electrical.consumers import PHASES
from app.electrical.equipment import Bundle
from app.electrical.real.networks import UNKNOWN, RealNetworks
from app.electrical.real.segments import IDEAL
from app.schemas.base import finite
from app.schemas.network_wiring import NetworkCable, NetworkTransformer
from app.schemas.networks import CleanNetwork


def listed_networks(real: RealNetworks) -> Iterator[CleanNetwork]:
    cleaned, forest = real.cleaned, real.forest
    given = cleaned.wiring
    per_km = np.array([data.per_km for data in given.cables], np.bool_)[given.cable]
    has_whole_ohms = np.bincount(given.vertex[per_km], minlength=len(forest.parents)) == 0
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
        if real.has_cables:
            fields |= _cables(real, own, has_whole_ohms)
        if not np.isnan(kw := real.load_kw[own]).all():
            fields["load_kw"] = list(map(finite, kw.tolist()))
        if ((phases := real.phases[own]) != UNKNOWN).any():
            fields["load_phases"] = [
                None if at == UNKNOWN else PHASES[at] for at in phases.tolist()
            ]
        if (nameplate := cleaned.wiring.transformers[row]) != TransformerData():
            fields["transformer"] = NetworkTransformer.model_construct(**vars(nameplate))
        yield CleanNetwork.model_construct(**fields)


def _cables(real: RealNetworks, own: slice, has_whole_ohms: Bools) -> dict[str, Any]:
    """Lengths and resistances that were only assumed are left out, or a fit would learn them."""
    edges = real.edges
    lengths: list[float | None] = [None]
    used: list[str | None] = [None]
    names: dict[tuple[int, bool, float | None], str | None] = {}
    types: dict[str, NetworkCable] = {}
    for vertex in range(own.start + 1, own.stop):
        metres, is_stated = float(edges.length_m[vertex]), bool(edges.has_resistance[vertex])
        lengths.append(metres if edges.has_length[vertex] else None)
        at = int((edges.cable if is_stated else edges.likest)[vertex])
        whole_m = metres if lengths[-1] is None and is_stated and has_whole_ohms[vertex] else None
        if (kind := (at, is_stated, whole_m)) not in names:
            names[kind] = None
            if at != IDEAL and (figures := _figures(edges.cables.bundles[at], is_stated, whole_m)):
                name = _name(edges.cables.bundles[at])
                if whole_m is not None or name in types:
                    name = f"{name} (edge {vertex - own.start})"
                names[kind], types[name] = name, NetworkCable.model_construct(**figures)
        used.append(names[kind])
    fields: dict[str, Any] = {"cables": used, "cable_types": types} if types else {}
    if types and any(metres is not None for metres in lengths):
        fields["lengths_m"] = lengths
    return fields


def _figures(bundle: Bundle, has_resistance: bool, whole_m: float | None) -> dict[str, Any]:
    """With `whole_m`, the impedances are those of that many metres."""
    cable = bundle.cable
    if not has_resistance:
        return {"area_mm2": cable.area_mm2, "parallel": bundle.parallel} if cable.area_mm2 else {}
    figures = vars(cable) | {"parallel": bundle.parallel}
    if whole_m is not None:
        for part in ("r1", "x1", "r0", "x0"):
            figures[f"{part}_ohm"] = significant(figures.pop(f"{part}_ohm_per_km") * whole_m / 1000)
    return figures


def _name(bundle: Bundle) -> str:
    return bundle.cable.name + f" × {bundle.parallel}" * (bundle.parallel > 1)
