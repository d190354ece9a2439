"""What each consumer draws or feeds in, and on which phases."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.electrical.options import Options
from app.electrical.sums import Phasors

Draw = Callable[[str, Ints], Floats]
"""The uniforms that a named purpose has for the given vertices."""

PHASES = ("a", "b", "c", "abc")
THREE_PHASE = 3
PHASE_SHARES = np.vstack((np.eye(3), np.full(3, 1 / 3)))
"""For each entry of PHASES, the share of a unit's power that is on phases a, b and c."""


@dataclass(frozen=True, eq=False)
class Demand:
    """One entry a vertex. Powers are totals over the phases, and are 0 at a junction."""

    phases: Ints
    """An index into PHASES. PV and a charger are connected like the consumer's load."""
    design_w: Floats
    """The consumer's part of the whole grid's coincident peak."""
    load_w: Floats
    load_var: Floats
    has_pv: Bools
    has_ev: Bools

    def net_va(self, options: Options) -> Phasors:
        """The power drawn on each phase at the operating point."""
        extra_w = 1000 * (self.has_ev * options.ev_kw - self.has_pv * options.pv_kw)
        total = self.load_w + extra_w + 1j * self.load_var
        power: Phasors = total[:, None] * PHASE_SHARES[self.phases]
        return power


def coincidence_factor(consumers: Ints, options: Options) -> Floats:
    """The peak of a group over the sum of its members' peaks: c + (1 - c) / sqrt(n)."""
    return options.coincidence + (1 - options.coincidence) / np.sqrt(consumers)


def draw_demand(layout: Layout, draw: Draw, options: Options) -> Demand:
    forest = layout.forest
    leaves = np.flatnonzero(forest.is_leaf)
    tree = forest.tree[leaves]
    weights = 0.5 + draw("demand", leaves)
    peak_w = (
        1000 * options.peak_kw * forest.consumers * coincidence_factor(forest.consumers, options)
    )
    design_w = np.zeros(len(forest.parents))
    design_w[leaves] = np.rint(weights * (peak_w / np.bincount(tree, weights))[tree])
    load_w = np.rint(design_w * options.load_scale)
    return Demand(
        phases=_draw_phases(layout, draw, options),
        design_w=design_w,
        load_w=load_w,
        load_var=np.rint(load_w * options.reactive_ratio),
        has_pv=_choose(forest, draw, "pv", options.pv_share),
        has_ev=_choose(forest, draw, "ev", options.ev_share),
    )


def _draw_phases(layout: Layout, draw: Draw, options: Options) -> Ints:
    """Rotation follows the cables, so every branch is balanced to within one consumer."""
    forest = layout.forest
    single = forest.is_leaf & ~_choose(forest, draw, "three_phase", options.three_phase_share)
    if options.phasing == "random":
        turn = (3 * draw("phase", np.arange(len(single)))).astype(np.int64)
    else:
        first = (3 * draw("phase", forest.roots)).astype(np.int64)
        turn = first[forest.tree] + layout.count_before(single.astype(np.int64))
    return np.where(single, turn % 3, THREE_PHASE)


def _choose(forest: Forest, draw: Draw, purpose: str, share: float) -> Bools:
    """This share of each grid's consumers, with the count rounded up or down at random.

    They are the first in one random order, so a higher share only ever adds to them.
    """
    chosen = np.zeros(len(forest.parents), np.bool_)
    if share > 0:
        leaves = np.flatnonzero(forest.is_leaf)
        tree = forest.tree[leaves]
        queue = leaves[np.lexsort((draw(purpose, leaves), tree))]
        rank = np.arange(len(leaves)) - (np.cumsum(forest.consumers) - forest.consumers)[tree]
        count = np.floor(share * forest.consumers + draw(f"{purpose}.count", forest.roots))
        chosen[queue] = rank < count[tree]
    return chosen
