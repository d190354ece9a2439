"""What each consumer draws or feeds in, and on which phases."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.core.randomness import Stream
from app.electrical.options import Options
from app.electrical.sums import Phasors

PHASES = ("a", "b", "c", "abc", "ab", "bc", "ac")
THREE_PHASE = 3
ON_PHASE: Bools = np.array([[phase in name for phase in "abc"] for name in PHASES])
PHASE_COUNT: Ints = ON_PHASE.sum(axis=1)
PHASE_SHARES: Floats = ON_PHASE / PHASE_COUNT[:, None]
"""For each entry of PHASES, the share of a unit's power that is on phases a, b and c."""


@dataclass(frozen=True, eq=False)
class Draws:
    """The uniforms of a batch's vertices. A grid's do not depend on what else is in the batch."""

    forest: Forest
    seed: int
    indices: Ints

    def __call__(self, purpose: str, vertices: Ints) -> Floats:
        stream = Stream(self.seed, self.indices, f"electrical.{purpose}")
        return stream.uniforms(self.forest.tree[vertices], self.forest.position[vertices])


@dataclass(frozen=True, eq=False)
class Consumers:
    """One entry a vertex. Powers are totals over the phases, and are 0 at a junction."""

    phases: Ints
    """An index into PHASES. PV and a charger are connected like the consumer's load."""
    size: Floats
    """The consumer's demand over that of an average one."""
    peak_w: Floats
    """The consumer's part of the whole grid's coincident peak."""
    load_w: Floats
    load_var: Floats
    has_pv: Bools
    has_ev: Bools
    pv_kw: float
    ev_kw: float
    reactive_ratio: float
    """A load's Q over its P, for its power at other moments."""

    def net_va(self) -> Phasors:
        """The power drawn on each phase at the operating point."""
        extra_w = 1000 * (self.has_ev * self.ev_kw - self.has_pv * self.pv_kw)
        total = self.load_w + extra_w + 1j * self.load_var
        power: Phasors = total[:, None] * PHASE_SHARES[self.phases]
        return power


def coincidence_factor(consumers: Ints, options: Options) -> Floats:
    """The peak of a group over the sum of its members' peaks: c + (1 - c) / sqrt(n)."""
    return options.coincidence + (1 - options.coincidence) / np.sqrt(consumers)


def load_consumers(draw: Draws, phases: Ints, size: Floats, options: Options) -> Consumers:
    """Shares each grid's coincident peak among its consumers, by their sizes."""
    forest = draw.forest
    leaves = np.flatnonzero(forest.is_leaf)
    tree, weights = forest.tree[leaves], size[leaves]
    grid_w = (
        1000 * options.peak_kw * forest.consumers * coincidence_factor(forest.consumers, options)
    )
    peak_w = np.zeros(len(forest.parents))
    peak_w[leaves] = np.rint(weights * (grid_w / np.bincount(tree, weights))[tree])
    load_w = np.rint(peak_w * options.load_scale)
    return Consumers(
        phases=phases,
        size=size,
        peak_w=peak_w,
        load_w=load_w,
        load_var=np.rint(load_w * options.reactive_ratio),
        has_pv=choose(forest, draw, "pv", options.pv_share),
        has_ev=choose(forest, draw, "ev", options.ev_share),
        pv_kw=options.pv_kw,
        ev_kw=options.ev_kw,
        reactive_ratio=options.reactive_ratio,
    )


def relative_sizes(forest: Forest, demand: Floats) -> Floats:
    """Each consumer's demand over the mean of its grid; 1 throughout a grid that has none."""
    size = np.where(forest.is_leaf, demand.clip(min=0), 0.0)
    size[forest.is_leaf & (np.bincount(forest.tree, size) == 0)[forest.tree]] = 1.0
    relative: Floats = size / (np.bincount(forest.tree, size) / forest.consumers)[forest.tree]
    return relative


def assumed_sizes(draw: Draws) -> Floats:
    """Evenly between 0.5 and 1.5."""
    leaves = np.flatnonzero(draw.forest.is_leaf)
    size = np.zeros(len(draw.forest.parents))
    size[leaves] = 0.5 + draw("demand", leaves)
    return size


def assumed_phases(layout: Layout, draw: Draws, options: Options) -> Ints:
    """Rotation follows the cables, so every branch is balanced to within one consumer."""
    forest = layout.forest
    single = forest.is_leaf & ~choose(forest, draw, "three_phase", options.three_phase_share)
    if options.phasing == "random":
        turn = (3 * draw("phase", np.arange(len(single)))).astype(np.int64)
    else:
        first = (3 * draw("phase", forest.roots)).astype(np.int64)
        turn = first[forest.tree] + layout.count_before(single.astype(np.int64))
    return np.where(single, turn % 3, THREE_PHASE)


def choose(forest: Forest, draw: Draws, purpose: str, share: float) -> Bools:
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
