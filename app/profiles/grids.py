"""The profiles of a grid's loads, PV units and chargers, and its power flow over them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.randomness import Stream
from app.electrical.wired import WiredTrees
from app.profiles.charging import Charges, charging_kw, draw_charges, norwegian_model
from app.profiles.demand import DemandModel
from app.profiles.demand.model import Homes
from app.profiles.extremes import Extremes
from app.profiles.powerflow import Steps, StepSolver
from app.profiles.pv import Site, pv_per_kw
from app.profiles.timeline import Timeline

_BLOCK_CONSUMER_DAYS = 5_000
"""How much is drawn at once, unless a single day is more."""


@dataclass(frozen=True)
class Scenario:
    """What all the grids of a request share."""

    demand: DemandModel
    timeline: Timeline
    site: Site
    load_scale: float

    @cached_property
    def doubts(self) -> list[str]:
        timeline = self.timeline
        return self.demand.doubts(timeline.start, timeline.days, timeline.step_minutes)


@dataclass(frozen=True, eq=False)
class GridProfiles:
    scenario: Scenario
    kw: Mapping[str, Floats]
    """For "load", "pv" and "ev": a row a unit in vertex order, and a column a step.

    PV feeds its power in, and the others draw theirs. Empty if only the power flow was wanted.
    """
    reactive_ratio: float
    """A load's Q over its P."""
    charges: Charges | None
    """None if there is no charger, or only the power flow was wanted."""
    steps: Steps
    extremes: Extremes

    def warnings(self) -> list[str]:
        return [*self.scenario.doubts, *self.extremes.warnings()]


def grid_profiles(
    scenario: Scenario, wired: WiredTrees, row: int, seed: int, index: int, *, keep: bool = True
) -> GridProfiles:
    """Of the grid at this row of a batch. Without `keep`, memory hardly grows with the days."""
    units, solver = _Units(scenario, wired, row, seed, index), StepSolver(wired, row)
    timeline, leaves = scenario.timeline, units.vertices["load"]
    with_pv, with_ev = (np.searchsorted(leaves, units.vertices[kind]) for kind in ("pv", "ev"))
    kept = {
        kind: np.empty((len(at), timeline.steps)) for kind, at in units.vertices.items() if keep
    }
    ratio, pieces = wired.consumers.reactive_ratio, []
    for place, block in timeline.blocks(max(_BLOCK_CONSUMER_DAYS // len(leaves), 1)):
        checkpoint()
        kw = units.kw(block)
        power_kva = kw["load"] * complex(1, ratio)
        power_kva[with_pv] -= kw["pv"]
        power_kva[with_ev] += kw["ev"]
        pieces.append(solver.solve(1000 * power_kva))
        for kind, whole in kept.items():
            whole[:, place] = kw[kind]
    steps = Steps.concatenate(pieces)
    charges = units.charges(timeline) if keep and len(with_ev) else None
    return GridProfiles(scenario, kept, ratio, charges, steps, Extremes.of(steps, timeline))


class _Units:
    """Draws for one grid. They hang on a unit's vertex, so other units do not affect them."""

    def __init__(
        self, scenario: Scenario, wired: WiredTrees, row: int, seed: int, index: int
    ) -> None:
        forest, consumers = wired.forest, wired.consumers
        own = slice(forest.offsets[row], forest.offsets[row + 1])
        present = {"load": forest.is_leaf, "pv": consumers.has_pv, "ev": consumers.has_ev}
        self.vertices = {kind: np.flatnonzero(has[own]) for kind, has in present.items()}
        leaves = self.vertices["load"]
        self._scenario, self._seed, self._index = scenario, seed, index
        self._pv_kw, self._ev_kw = consumers.pv_kw, consumers.ev_kw
        ranks = _energy_ranks(seed, index, leaves, consumers.size[own][leaves])
        self._homes = Homes(scenario.demand, seed, np.full(len(leaves), index), leaves, ranks)

    def kw(self, timeline: Timeline) -> dict[str, Floats]:
        """To the watt, which is what every format holds and what the power flow takes."""
        scenario, seed, index = self._scenario, self._seed, self._index
        roofs, chargers = self.vertices["pv"], self.vertices["ev"]
        load = self._homes.series(timeline.start, timeline.days, timeline.step_minutes)
        load *= scenario.load_scale
        pv = ev = np.empty((0, timeline.steps))
        if len(roofs):
            pv = self._pv_kw * pv_per_kw(seed, index, roofs, scenario.site, timeline)
        if len(chargers):
            ev = charging_kw(self.charges(timeline), len(chargers), self._ev_kw, timeline)
        return {"load": load.round(3), "pv": pv.round(3), "ev": ev.round(3)}

    def charges(self, timeline: Timeline) -> Charges:
        chargers, model = self.vertices["ev"], norwegian_model()
        return draw_charges(model, self._seed, self._index, chargers, self._ev_kw, timeline)


def _energy_ranks(seed: int, index: int, leaves: Ints, sizes: Floats) -> Floats:
    """Each consumer's quantile of yearly energy: a random sample, dealt out in order of size.

    So the homes follow the demand model's own law, whatever the law of the sizes is.
    """
    stream = Stream(seed, np.array([index]), "profiles.energy")
    uniforms = stream.uniforms(np.zeros(1, np.int64), leaves)
    ranks = np.empty(len(leaves))
    ranks[np.lexsort((uniforms, sizes))] = np.sort(uniforms)
    return ranks
