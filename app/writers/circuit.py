"""One electrical grid as plain Python values, which is what the writers loop over."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.core.budget import checkpoint
from app.electrical import Electrical, Options
from app.electrical.catalogue import Bundle, Transformer, ladder, transformers
from app.writers.batch import Batch, bus_names

Line = tuple[int, int, float, int]
"""The vertex that it feeds, that vertex's parent, its length in metres, and its rung."""
Unit = tuple[int, int, float, float]
"""Its vertex, an index into PHASES, and its total power in W and var."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """Lists are in vertex order."""

    index: int
    title: str
    options: Options
    buses: list[str]
    x: list[float]
    y: list[float]
    source_y: float
    """The source's bus is drawn above the root, at x = 0."""
    transformer: Transformer
    transformer_parallel: int
    bundles: dict[int, Bundle]
    """By rung: those that the lines use."""
    lines: list[Line]
    loads: list[Unit]
    pv: list[Unit]
    """Power is what a unit feeds in."""
    ev: list[Unit]
    """Power is what a charger draws."""
    power_flow: dict[str, float] | None
    warnings: list[str]

    def generators(self) -> list[tuple[str, Unit]]:
        """PV and chargers by name, with the power fed in, which is negative for a charger.

        Solver formats write chargers so, because a second load would read as a second consumer.
        """
        pv = [(f"pv_{unit[0]}", unit) for unit in self.pv]
        return pv + [(f"ev_{vertex}", (vertex, phase, -p, q)) for vertex, phase, p, q in self.ev]


def circuits(batch: Batch) -> Iterator[Circuit]:
    electrical, forest = batch.electrical, batch.forest
    if electrical is None:
        raise ValueError("This format needs a batch with an electrical layer.")
    options, sizing, demand = electrical.options, electrical.sizing, electrical.demand
    bundles = ladder(options.frequency_hz, options.max_parallel).bundles
    names = bus_names(int(forest.sizes.max(initial=0)))
    x, y = electrical.layout.layered()
    pv_w, ev_w = round(1000 * options.pv_kw, 3), round(1000 * options.ev_kw, 3)
    for row, (start, stop) in enumerate(pairwise(forest.offsets.tolist())):
        checkpoint()
        own, fed = slice(start, stop), slice(start + 1, stop)
        rungs = sizing.rung[fed].tolist()
        parents, lengths = forest.parents[fed].tolist(), electrical.lengths_m[fed].tolist()
        leaves = np.flatnonzero(forest.is_leaf[own])
        columns = (demand.phases, demand.load_w, demand.load_var)
        phases, p, q = (column[own][leaves].tolist() for column in columns)
        loads = list(zip(leaves.tolist(), phases, p, q, strict=True))
        has_pv, has_ev = demand.has_pv[own].tolist(), demand.has_ev[own].tolist()
        index = int(batch.indices[row])
        yield Circuit(
            index=index,
            title=batch.title(index),
            options=options,
            buses=names[: stop - start],
            x=x[own].tolist(),
            y=y[own].tolist(),
            source_y=float(electrical.layout.row_spacing[row]),
            transformer=transformers()[sizing.transformer[row]],
            transformer_parallel=int(sizing.transformer_parallel[row]),
            bundles={rung: bundles[rung] for rung in sorted(set(rungs))},
            lines=list(zip(range(1, stop - start), parents, lengths, rungs, strict=True)),
            loads=loads,
            pv=[(vertex, phase, pv_w, 0.0) for vertex, phase, _, _ in loads if has_pv[vertex]],
            ev=[(vertex, phase, ev_w, 0.0) for vertex, phase, _, _ in loads if has_ev[vertex]],
            power_flow=_power_flow(electrical, row),
            warnings=electrical.warnings(row),
        )


def per_phase(total: float, phases: int) -> tuple[float, float, float]:
    """A unit's power on phases a, b and c."""
    match phases:
        case 0:
            return total, 0.0, 0.0
        case 1:
            return 0.0, total, 0.0
        case 2:
            return 0.0, 0.0, total
    return total / 3, total / 3, total / 3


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
