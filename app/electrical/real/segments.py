"""Gives every segment of the networks a length and a complete cable."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.core.forest import Forest
from app.core.given_wiring import GivenWiring
from app.core.lengths import DEFAULT_LENGTHS
from app.core.nameplates import CableData
from app.core.rounding import significant
from app.electrical import assumptions
from app.electrical.assumptions import solvable
from app.electrical.equipment import Bundle, Cable

IDEAL = -1
"""The bundle of a segment with no impedance, such as a switch."""
_MOST_OHM_PER_KM = 1e5
_NOMINAL_M = 1.0
"""The length of a segment that has ohms of its own and a length of 0."""


@dataclass(frozen=True, eq=False)
class Segments:
    """One entry a span, so that segments in parallel are one."""

    vertex: Ints
    length_m: Floats
    bundle: Ints
    """An index into `bundles`, or IDEAL."""
    bundles: list[Bundle]
    """Names may repeat, and are empty where the file had none."""
    has_length: Bools
    """Whether it was given, like the resistance of the next."""
    has_resistance: Bools


def complete_segments(forest: Forest, given: GivenWiring) -> Segments:
    types, is_service = given.cables, forest.is_leaf[given.vertex]
    stated = np.array([math.nan if data.r1 is None else data.r1 for data in types])[given.cable]
    whole = np.array([not data.per_km for data in types], np.bool_)[given.cable]
    ideal = np.array([data.r1 == 0 and not data.x1 for data in types], np.bool_)[given.cable]
    hinted = [assumptions.resistance_of(data.area_mm2, data.rating_a) or math.nan for data in types]
    likely = np.array(hinted)[given.cable]
    length, has_length = given.length_m.copy(), ~np.isnan(given.length_m) | ideal
    length[ideal & np.isnan(length)] = 0.0
    length[whole & ~ideal & (length == 0)] = _NOMINAL_M

    for kind, ohm_per_km, lengths in (
        (~is_service, assumptions.MAIN_OHM_PER_KM, DEFAULT_LENGTHS.mains),
        (is_service, assumptions.SERVICE_OHM_PER_KM, DEFAULT_LENGTHS.services),
    ):
        likely[kind & np.isnan(likely)] = _usual(stated[kind & ~whole], ohm_per_km)
        usual_m = _usual(length[kind], lengths.median_m)
        from_ohms = kind & whole & ~has_length & (stated > 0)
        length[from_ohms] = 1000 * stated[from_ohms] / likely[from_ohms]
        length[kind & np.isnan(length)] = usual_m

    ideal |= length == 0
    # A type gives one bundle, unless its ohms are the whole edge's or its resistance is unknown.
    to_per_km = np.divide(1000, length, out=np.ones(len(length)), where=whole & ~ideal)
    likely[~np.isnan(stated)] = 0.0
    key = given.cable
    for column in (to_per_km, likely):
        key = np.unique(key + 1j * column, return_inverse=True)[1]
    _, first, kinds = np.unique(key, return_index=True, return_inverse=True)
    index: dict[Bundle, int] = {}
    rows = zip(*(c[first].tolist() for c in (given.cable, to_per_km, likely)), strict=True)
    found = [index.setdefault(_bundle(types[at], scale, r), len(index)) for at, scale, r in rows]
    bundle = np.where(ideal, IDEAL, np.array(found, np.int64)[kinds])
    segments = Segments(
        given.vertex, length, bundle, list(index), has_length, ~np.isnan(stated) | ideal
    )
    return _join_parallels(segments, given)


def _usual(values: Floats, otherwise: float) -> float:
    positive = values[values > 0]
    return float(np.quantile(positive, 0.5, method="lower")) if len(positive) else otherwise


def _bundle(data: CableData, to_per_km: float, likely_ohm_per_km: float) -> Bundle:
    checkpoint()
    least = assumptions.SOLVABLE["r1"][0]

    def per_km(given: float | None, otherwise: float) -> float:
        return significant(min(otherwise if given is None else given * to_per_km, _MOST_OHM_PER_KM))

    r1 = solvable("r1", per_km(data.r1, likely_ohm_per_km))
    x1 = per_km(data.x1, assumptions.REACTANCE_OHM_PER_KM)
    ratio = assumptions.ZERO_SEQUENCE_RATIO
    r0, x0 = max(per_km(data.r0 or None, ratio * r1), least), per_km(data.x0 or None, ratio * x1)
    rating = float(solvable("rating_a", data.rating_a or assumptions.rating_of(r1)))
    area = float(solvable("area_mm2", data.area_mm2)) if data.area_mm2 else None
    cable = Cable(data.name or "", area, r1, x1, r0, x0, rating)
    return Bundle(cable, int(solvable("parallel", data.parallel)))


def _join_parallels(segments: Segments, given: GivenWiring) -> Segments:
    _, first, span, counts = np.unique(
        given.span, return_index=True, return_inverse=True, return_counts=True
    )
    beside: dict[int, list[int]] = defaultdict(list)
    for segment in np.flatnonzero(counts[span] > 1).tolist():
        beside[span[segment]].append(segment)
    length, bundle = segments.length_m[first], segments.bundle[first]
    index = {known: at for at, known in enumerate(segments.bundles)}
    for at, members in beside.items():
        checkpoint()
        lengths, bundles = segments.length_m[members].tolist(), segments.bundle[members].tolist()
        length[at] = min(lengths)
        phases = [given.cables[cable].phases or 3 for cable in given.cable[members]]
        if IDEAL in bundles:
            bundle[at] = IDEAL
        elif sum(phases) > 3:  # or else they are the phases of one line, each with its own row
            joined = _in_parallel([segments.bundles[b] for b in bundles], lengths)
            bundle[at] = index.setdefault(joined, len(index))
    known = segments.has_length[first], segments.has_resistance[first]
    return Segments(segments.vertex[first], length, bundle, list(index), *known)


def _in_parallel(bundles: list[Bundle], lengths_m: list[float]) -> Bundle:
    """One bundle of the shortest length. It is rated at the current that first overloads one."""
    if len({bundle.cable for bundle in bundles}) == 1 and len(set(lengths_m)) == 1:
        return Bundle(bundles[0].cable, int(solvable("parallel", sum(b.parallel for b in bundles))))
    pairs = [(b, metres / min(lengths_m)) for b, metres in zip(bundles, lengths_m, strict=True)]
    z1 = 1 / sum(1 / (bundle.z1_ohm_per_km * ratio) for bundle, ratio in pairs)
    z0 = 1 / sum(1 / (bundle.z0_ohm_per_km * ratio) for bundle, ratio in pairs)
    rating = min(b.rating_a * abs(b.z1_ohm_per_km * ratio) for b, ratio in pairs) / abs(z1)
    name = " || ".join(sorted({bundle.cable.name for bundle in bundles} - {""}))
    return Bundle(equivalent_cable(name, z1, z0, rating))


def equivalent_cable(name: str, z1: complex, z0: complex, rating_a: float) -> Cable:
    """From impedances per km."""
    (least, _), most = assumptions.SOLVABLE["r1"], _MOST_OHM_PER_KM
    r1, r0 = solvable("r1", z1.real), min(max(z0.real, least), most)
    figures = r1, min(z1.imag, most), r0, min(z0.imag, most), solvable("rating_a", rating_a)
    return Cable(name, None, *map(significant, figures))
