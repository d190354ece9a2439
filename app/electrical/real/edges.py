"""Adds up the segments of each cleaned edge: impedances in series, and the weakest rating."""

from dataclasses import dataclass, replace

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.core.forest import Forest
from app.electrical.equipment import Bundle, Cable, CableTable
from app.electrical.real.segments import IDEAL, Segments, equivalent_cable

LONGEST_NAME = 100


@dataclass(frozen=True, eq=False)
class Edges:
    """One entry a vertex of the cleaned trees. A root's edge is its lead from the busbar."""

    length_m: Floats
    cables: CableTable
    cable: Ints
    """The bundle with the edge's impedance and rating, or IDEAL where it has no impedance."""
    likest: Ints
    """Among the edge's own segments, the bundle whose resistance is nearest to that one's."""
    has_length: Bools
    """Whether the files gave it for every segment, like the resistance of the next."""
    has_resistance: Bools

    @property
    def resistance_ohm(self) -> Floats:
        ohm_per_m: Floats = np.append(self.cables.z1_ohm_per_m.real, 0.0)[self.cable]
        return self.length_m * ohm_per_m


def join_segments(forest: Forest, segments: Segments) -> Edges:
    count = len(forest.parents)
    length = np.bincount(segments.vertex, segments.length_m, count).astype(np.float64).round(6)
    real = (segments.bundle != IDEAL) & (length[segments.vertex] > 0)
    vertex, bundle, metres = segments.vertex[real], segments.bundle[real], segments.length_m[real]
    table = CableTable(tuple(segments.bundles))

    def per_km(ohm_per_m: Floats) -> Floats:
        total = np.bincount(vertex, ohm_per_m[bundle] * metres, count)
        return np.divide(1000 * total, length, out=np.zeros(count), where=length > 0)

    z1, z0 = (
        per_km(z.real) + 1j * per_km(z.imag) for z in (table.z1_ohm_per_m, table.z0_ohm_per_m)
    )
    rating = np.full(count, np.inf)
    np.minimum.at(rating, vertex, table.rating_a[bundle])

    own = 1000 * table.z1_ohm_per_m.real[bundle]
    by_name = np.argsort(np.argsort([b.cable.name for b in segments.bundles], kind="stable"))
    gap = np.abs(np.log(own / z1.real[vertex])).round(9)
    order = np.lexsort((by_name[bundle], -metres, gap, vertex))
    nearest = order[np.diff(vertex[order], prepend=-1) > 0]
    likest = np.full(count, IDEAL)
    likest[vertex[nearest]] = bundle[nearest]

    index = {known: at for at, known in enumerate(segments.bundles)}
    cable = likest.copy()
    unlike = (segments.bundle != likest[segments.vertex]) & (segments.length_m > 0)
    for at in np.unique(segments.vertex[unlike & (likest[segments.vertex] != IDEAL)]).tolist():
        checkpoint()
        name = segments.bundles[likest[at]].cable.name
        mixed = equivalent_cable(name and f"{name} and others", z1[at], z0[at], rating[at])
        cable[at] = index.setdefault(Bundle(mixed), len(index))

    def throughout(given: Bools) -> Bools:
        return np.isin(np.arange(count), segments.vertex[~given], invert=True)

    known = throughout(segments.has_length), throughout(segments.has_resistance)
    return Edges(length, CableTable(tuple(named_apart(list(index)))), cable, likest, *known)


def named_apart(bundles: list[Bundle]) -> list[Bundle]:
    """The same bundles, in which each type of cable has a printable name of its own."""
    renamed: dict[Cable, Cable] = {}
    taken: set[str] = set()
    last_number: dict[str, int] = {}
    for cable in dict.fromkeys(bundle.cable for bundle in bundles):
        printable = "".join(c if c.isprintable() else " " for c in cable.name[:LONGEST_NAME])
        name = stem = " ".join(printable.split()) or f"{cable.r1_ohm_per_km:.3g} ohm per km"
        while name in taken:
            last_number[stem] = last_number.get(stem, 1) + 1
            name = f"{stem} #{last_number[stem]}"
        taken.add(name)
        renamed[cable] = cable if name == cable.name else replace(cable, name=name)
    return [Bundle(renamed[bundle.cable], bundle.parallel) for bundle in bundles]
