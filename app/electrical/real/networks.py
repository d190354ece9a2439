"""Cleaned networks with their own cables, transformers and loads."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.cleaning import Cleaned
from app.core.forest import Forest
from app.core.layout import Layout
from app.core.nameplates import TransformerData
from app.electrical.assumptions import transformer_of
from app.electrical.consumers import (
    PHASES,
    Consumers,
    Draws,
    assumed_phases,
    load_consumers,
    relative_sizes,
)
from app.electrical.designed.planning import plan
from app.electrical.equipment import Supply
from app.electrical.options import Options
from app.electrical.real.edges import Edges, join_segments
from app.electrical.real.segments import IDEAL, complete_segments
from app.electrical.statistics import (
    OF_LENGTHS,
    OF_RESISTANCES,
    OF_TRANSFORMERS,
    electrical_statistics,
)
from app.electrical.wired import WiredTrees, link_cables

UNKNOWN = -1
LINK_M = 0.1
"""An edge with no impedance, or a shorter one, becomes this much cable, so that it solves."""
LOW_VOLTAGE_V = 50, 1500
"""A voltage outside this range is in the wrong unit, and is not used."""
_MOSTLY = 0.9
"""A network counts as having lengths, or resistances, if this share of its edges do."""


@dataclass(frozen=True, eq=False)
class RealNetworks:
    """Arrays have one entry a vertex of the cleaned trees, unless they say otherwise."""

    cleaned: Cleaned

    @property
    def forest(self) -> Forest:
        return self.cleaned.forest

    @cached_property
    def edges(self) -> Edges:
        return join_segments(self.forest, complete_segments(self.forest, self.cleaned.wiring))

    @cached_property
    def phases(self) -> Ints:
        """An index into PHASES, or UNKNOWN."""
        loads, codes = self.cleaned.wiring.loads, {name: at for at, name in enumerate(PHASES)}
        phases = np.full(len(self.forest.parents), UNKNOWN)
        phases[list(loads)] = [codes.get(load.phases or "", UNKNOWN) for load in loads.values()]
        return phases

    @cached_property
    def load_kw(self) -> Floats:
        """NaN where it is unknown."""
        return self._of_loads("kw")

    @cached_property
    def load_kvar(self) -> Floats:
        return self._of_loads("kvar")

    @cached_property
    def kva(self) -> Floats:
        """For each network: its transformers' rating together, or NaN."""
        given = self.cleaned.wiring.transformers
        return np.array([(data.kva or math.nan) * data.parallel for data in given])

    @cached_property
    def has_lengths(self) -> Bools:
        """For each network, like the next."""
        return self._mostly(self.edges.has_length)

    @cached_property
    def has_resistances(self) -> Bools:
        """Ohms per km are no resistance without a length, but a whole edge's ohms are."""
        given = self.cleaned.wiring
        whole = np.array([not data.per_km for data in given.cables], np.bool_)[given.cable]
        needs_length = np.bincount(given.vertex[~whole], minlength=len(self.forest.parents)) > 0
        return self._mostly(self.edges.has_resistance & (self.edges.has_length | ~needs_length))

    @cached_property
    def has_cables(self) -> bool:
        """Whether any cable's resistance is known, or follows from its size or its rating."""
        given = self.cleaned.wiring.cables
        return any(data.r1 or data.area_mm2 or data.rating_a for data in given) and bool(
            (self.edges.cable != IDEAL).any()
        )

    @cached_property
    def statistics(self) -> dict[str, Floats]:
        """For each network, taken from its first junction as in a grid; NaN without the data."""
        found = electrical_statistics(self.wired(Options(), leads=False))
        for names, known in (
            (OF_LENGTHS, self.has_lengths),
            (OF_RESISTANCES, self.has_resistances),
            (OF_TRANSFORMERS, ~np.isnan(self.kva)),
        ):
            found |= {name: np.where(known, found[name], np.nan) for name in names}
        return found

    def wired(self, options: Options, seed: int = 0, *, leads: bool = True) -> WiredTrees:
        """Options fill what the files leave open, and those that the user chose override them.

        With `leads`, a tree whose busbar feeds one cable has a vertex more than the cleaned one.
        """
        forest, place = (
            self._with_leads() if leads else (self.forest, np.arange(len(self.forest.parents)))
        )
        layout, edges = Layout(forest), self.edges
        lengths_m, cable = np.zeros(len(forest.parents)), np.full(len(forest.parents), IDEAL)
        lengths_m[place] = np.where(edges.cable == IDEAL, LINK_M, edges.length_m.clip(min=LINK_M))
        cable[place] = edges.cable
        lengths_m[forest.roots] = 0.0
        draw = Draws(forest, seed, np.arange(len(forest)))
        consumers = self._consumers(layout, place, draw, options)
        given = self.cleaned.wiring.transformers
        if self.has_cables and not np.isnan(self.kva).any():
            planned = None
        else:
            planned = plan(layout, lengths_m, consumers, self._planning_options(options))
        if planned and not self.has_cables:
            table, cable = planned.cables, planned.cable
        else:
            table, cable = edges.cables, link_cables(forest, edges.cables, cable)
        by_plan = (
            [planned.supplies[at] for at in planned.supply] if planned else [None] * len(given)
        )
        pairs = list(zip(given, by_plan, strict=True))
        index = {pair: at for at, pair in enumerate(dict.fromkeys(pairs))}
        supplies = tuple(_supply(data, fallback, options) for data, fallback in index)
        supply = np.array([index[pair] for pair in pairs])
        return WiredTrees(layout, lengths_m, table, cable, supplies, supply, consumers)

    def _planning_options(self, options: Options) -> Options:
        voltages = [v for data in self.cleaned.wiring.transformers if (v := _low_voltage(data))]
        return options.with_defaults({"voltage_v": float(np.median(voltages))} if voltages else {})

    def _with_leads(self) -> tuple[Forest, Ints]:
        """The trees with a busbar before each lead, and where each cleaned vertex is in them."""
        forest = self.forest
        added = (self.edges.cable[forest.roots] != IDEAL).astype(np.int64)
        shift = np.cumsum(added)
        place = np.arange(len(forest.parents)) + shift[forest.tree]
        parents = np.full(len(forest.parents) + shift[-1], -1)
        parents[place] = forest.parents + added[forest.tree]
        return Forest(parents, forest.offsets + np.append(0, shift)), place

    def _consumers(self, layout: Layout, place: Ints, draw: Draws, options: Options) -> Consumers:
        forest = layout.forest
        phases = assumed_phases(layout, draw, options)
        if not options.chosen & {"three_phase_share", "phasing"}:
            phases[place] = np.where(self.phases == UNKNOWN, phases[place], self.phases)
        known = ~np.isnan(self.load_kw)
        kw, kvar = np.zeros(len(forest.parents)), np.full(len(forest.parents), np.nan)
        usual = self.load_kw[known].mean() if known.any() else 1.0
        kw[place] = np.where(known, self.load_kw, usual) * self.forest.is_leaf
        consumers = load_consumers(draw, phases, relative_sizes(forest, kw), options)
        if not known.any() or options.chosen & {"peak_kw", "coincidence"}:
            return consumers
        if "power_factor" not in options.chosen:
            kvar[place] = self.load_kvar
        kvar = np.where(np.isnan(kvar), kw * options.reactive_ratio, kvar)
        return replace(
            consumers,
            peak_w=np.rint(1000 * kw.clip(min=0)),
            load_w=np.rint(1000 * kw * options.load_scale),
            load_var=np.rint(1000 * kvar * options.load_scale),
        )

    def _of_loads(self, field: str) -> Floats:
        loads = self.cleaned.wiring.loads
        values = np.full(len(self.forest.parents), np.nan)
        values[list(loads)] = np.array([getattr(load, field) for load in loads.values()], float)
        return values

    def _mostly(self, known: Bools) -> Bools:
        forest = self.forest
        laid = np.bincount(self.cleaned.wiring.vertex, minlength=len(known)) > 0
        edges = np.bincount(forest.tree, laid, len(forest))
        mostly: Bools = np.bincount(forest.tree, laid & known, len(forest)) >= _MOSTLY * edges
        # Consumers on the busbar itself say nothing about what the files hold.
        return mostly & ((edges > 0) | (mostly & (edges > 0)).any())


def _low_voltage(data: TransformerData) -> float | None:
    least, most = LOW_VOLTAGE_V
    return data.voltage_v if least <= (data.voltage_v or 0) <= most else None


def _supply(data: TransformerData, planned: Supply | None, options: Options) -> Supply:
    stated = {name: getattr(data, name) for name in ("medium_voltage_kv", "source_pu")}
    stated["voltage_v"] = _low_voltage(data)
    stated["frequency_hz"] = data.frequency_hz and (60 if data.frequency_hz > 55 else 50)
    own = options.with_defaults({name: value for name, value in stated.items() if value})
    if planned and not data.kva:
        return own.supply(planned.transformer, planned.parallel)
    return own.supply(transformer_of(data, data.kva or 0.0), data.parallel)
