"""One electrical grid, cut out of its batch for the writers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.budget import checkpoint
from app.electrical import Electrical
from app.electrical.consumers import ON_PHASE, PHASE_COUNT, THREE_PHASE
from app.electrical.equipment import Bundle, Cable, CableTable, Supply, Transformer
from app.profiles.grids import GridProfiles
from app.writers.batch import Batch, Export, bus_names


@dataclass(frozen=True, eq=False)
class Units:
    """Loads, PV units or chargers, in vertex order. Powers are totals over the phases."""

    prefix: str
    vertices: list[int]
    phases: Ints
    """Indices into PHASES."""
    p_w: Floats
    q_var: Floats

    def names(self) -> list[str]:
        return [f"{self.prefix}_{vertex}" for vertex in self.vertices]

    def in_kilo(self) -> Iterator[tuple[int, int, float, float]]:
        """Each unit's vertex, phases, kW and kvar."""
        p, q = (self.p_w / 1000).tolist(), (self.q_var / 1000).tolist()
        return zip(self.vertices, self.phases.tolist(), p, q, strict=True)

    def per_phase(self, totals: Floats) -> Floats:
        """Columns for phases a, b and c, from one total a unit."""
        each = totals / PHASE_COUNT[self.phases]
        return np.where(ON_PHASE[self.phases], each[:, None], 0.0)


@dataclass(frozen=True, eq=False)
class WiredGrid:
    """Lists are in vertex order."""

    index: int
    row: int
    """In its batch."""
    title: str
    export: Export
    supply: Supply
    buses: list[str]
    x: list[float]
    y: list[float]
    source_y: float
    """The source's bus is drawn above the root, at x = 0."""
    table: CableTable
    bundles: dict[int, Bundle]
    """By their index in `table`: those that the lines use."""
    parents: list[int]
    """Like the next two, with an entry for each line: those that feed vertices 1, 2, ..."""
    lengths_m: Floats
    cable: Ints
    loads: Units
    pv: Units
    """Power is what a unit feeds in."""
    ev: Units
    """Power is what a charger draws."""
    profiles: GridProfiles | None
    power_flow: dict[str, float] | None
    warnings: list[str]

    def lines(self) -> Iterator[tuple[int, int, float, int]]:
        """Each line's vertex, that vertex's parent, its length in metres, and its bundle."""
        return zip(count(1), self.parents, self.lengths_m.tolist(), self.cable.tolist())

    def cables(self) -> list[Cable]:
        """The types that the lines use."""
        return list(dict.fromkeys(bundle.cable for bundle in self.bundles.values()))

    def drawing(self) -> list[Units]:
        """What a solver's table of loads holds."""
        return _present(self.loads, self.ev) if self.export.chargers_as_loads else [self.loads]

    def feeding(self) -> list[Units]:
        """What its table of generators holds, with the power fed in: negative for a charger."""
        if self.export.chargers_as_loads:
            return _present(self.pv)
        return _present(self.pv, replace(self.ev, p_w=-self.ev.p_w))


def _present(*groups: Units) -> list[Units]:
    return [units for units in groups if units.vertices]


def wired_grids(batch: Batch) -> Iterator[WiredGrid]:
    electrical, forest = batch.electrical, batch.forest
    if electrical is None:
        raise ValueError("This format needs a batch with an electrical layer.")
    wired = electrical.wired
    consumers, bundles = wired.consumers, wired.cables.bundles
    names = bus_names(int(forest.sizes.max(initial=0)))
    x, y = wired.layout.layered()
    pv_w, ev_w = (
        np.full(len(forest.parents), round(1000.0 * kw, 3))
        for kw in (consumers.pv_kw, consumers.ev_kw)
    )
    no_var = np.zeros(len(forest.parents))
    phases = consumers.phases
    if batch.export.balanced:
        phases = np.full_like(phases, THREE_PHASE)

    def units(prefix: str, present: Bools, p_w: Floats, q_var: Floats, own: slice) -> Units:
        vertices = present[own].nonzero()[0]
        flat = vertices + own.start
        return Units(prefix, vertices.tolist(), phases[flat], p_w[flat], q_var[flat])

    for row, (start, stop) in enumerate(pairwise(forest.offsets.tolist())):
        checkpoint()
        own, fed = slice(start, stop), slice(start + 1, stop)
        index = int(batch.indices[row])
        yield WiredGrid(
            index=index,
            row=row,
            title=batch.title(row),
            export=batch.export,
            supply=wired.supplies[wired.supply[row]],
            buses=names[: stop - start],
            x=x[own].tolist(),
            y=y[own].tolist(),
            source_y=float(wired.layout.row_spacing[row]),
            table=wired.cables,
            bundles={at: bundles[at] for at in sorted(set(wired.cable[fed].tolist()))},
            parents=forest.parents[fed].tolist(),
            lengths_m=wired.lengths_m[fed],
            cable=wired.cable[fed],
            loads=units("load", forest.is_leaf, consumers.load_w, consumers.load_var, own),
            pv=units("pv", consumers.has_pv, pv_w, no_var, own),
            ev=units("ev", consumers.has_ev, ev_w, no_var, own),
            profiles=None if batch.profiles is None else batch.profiles[row],
            power_flow=_power_flow(electrical, row),
            warnings=batch.misses.get(index, []),
        )


def magnetising_percent(unit: Transformer) -> float:
    """The reactive part of the no-load current."""
    iron_percent = unit.no_load_loss_w / (10 * unit.rating_kva)
    return math.sqrt(max(unit.no_load_current_percent**2 - iron_percent**2, 0.0))


def _power_flow(electrical: Electrical, row: int) -> dict[str, float] | None:
    flow = electrical.power_flow
    if not flow.solved[row]:
        return None
    return {
        "min_voltage_pu": float(flow.min_voltage_pu[row]),
        "max_voltage_pu": float(flow.max_voltage_pu[row]),
        "cable_loading_percent": float(flow.cable_loading_percent[row]),
        "transformer_loading_percent": float(flow.transformer_loading_percent[row]),
    }
