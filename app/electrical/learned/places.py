"""The features by which a law knows where in its grid a vertex is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.core.arrays import Bools, Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.electrical.consumers import ON_PHASE
from app.electrical.sums import TreeSums


@dataclass(frozen=True, eq=False)
class Stepped:
    """A feature that follows from a count, so that a curve is worked out once for each value."""

    values: Floats
    steps: Ints
    """For each vertex, an index into `values`."""


@dataclass(eq=False)
class Places:
    """A batch of trees, and as much of its wiring as is settled. One entry a vertex.

    The fields are settled in their order here, and a law may only use the features of those that
    come before its own. A fit sets them from the networks, and a draw from the laws.
    """

    layout: Layout
    phase_count: Ints = field(init=False)
    """How many phases the consumers at or below the vertex use."""
    size: Floats = field(init=False)
    attached: Bools = field(init=False)
    """Whether this is a consumer on its junction's own bus, with no cable to itself."""
    lengths_m: Floats = field(init=False)
    ohm_per_km: Floats = field(init=False)
    _features: dict[str, Floats | Stepped] = field(default_factory=dict)

    def __call__(self, name: str) -> Floats:
        feature = self._feature(name)
        return feature.values[feature.steps] if isinstance(feature, Stepped) else feature

    def through(self, curve: Callable[[Floats], Floats], name: str, vertices: Ints) -> Floats:
        """`curve` of a feature at these vertices."""
        feature = self._feature(name)
        if isinstance(feature, Stepped):
            return curve(feature.values)[feature.steps[vertices]]
        return curve(feature[vertices])

    def _feature(self, name: str) -> Floats | Stepped:
        if name not in self._features:
            self._features[name] = FEATURES[name](self)
        return self._features[name]

    @property
    def forest(self) -> Forest:
        return self.layout.forest

    def set_phases(self, phases: Ints) -> None:
        """From each consumer's index into PHASES."""
        in_use = ON_PHASE.take(phases, axis=0).astype(np.float64)
        in_use[np.flatnonzero(~self.forest.is_leaf)] = 0.0
        a, b, c = (TreeSums.of(self.layout).below(in_use) > 0).T
        self.phase_count = a.astype(np.int64) + b + c

    @cached_property
    def is_shared_service(self) -> Bools:
        """The edge to a junction with nothing but attached consumers, such as a block of flats."""
        forest = self.forest
        shared: Bools = self.offspring_with(self.attached) == forest.offspring
        return shared & ~forest.is_leaf & (forest.parents >= 0)

    @cached_property
    def is_service(self) -> Bools:
        return self.forest.is_leaf & ~self.attached & (self.forest.parents >= 0)

    @cached_property
    def is_main(self) -> Bools:
        return ~self.forest.is_leaf & ~self.is_shared_service & (self.forest.parents >= 0)

    def offspring_with(self, marked: Bools) -> Ints:
        forest = self.forest
        offspring = np.flatnonzero(marked & (forest.parents >= 0))
        return np.bincount(forest.up[offspring], minlength=len(marked))

    @cached_property
    def own_consumers(self) -> Ints:
        return self.offspring_with(self.forest.is_leaf)

    def grid_mean(self, values: Floats | Ints | Bools, among: Bools) -> Floats:
        """For each grid, over these of its vertices; 0 where it has none."""
        forest, vertices = self.forest, np.flatnonzero(among)
        tree = forest.tree[vertices]
        counts = np.bincount(tree, minlength=len(forest)).clip(min=1)
        means: Floats = np.bincount(tree, values[vertices], len(forest)) / counts
        return means

    def worst_path(self, of_edges: Floats) -> Floats:
        """The largest sum from the busbar to a consumer, among the paths through the vertex."""
        return self.layout.max_below(TreeSums.of(self.layout).above(of_edges))


def _log(values: Floats | Ints, least: float = 1.0) -> Floats:
    return np.log(np.maximum(values, least))


def _stepped(counts: Ints | Bools, value: Callable[[Floats], Floats] = np.asarray) -> Stepped:
    steps = counts.astype(np.int64, copy=False)
    return Stepped(value(np.arange(steps.max(initial=0) + 1.0)), steps)


def _path_edges(p: Places) -> Ints:
    return p.layout.max_below(p.forest.generation.astype(np.float64)).astype(np.int64)


def _of_parent_main(p: Places, values: Floats) -> Floats:
    """For an edge from the busbar, the mean of its grid's mains."""
    up = p.forest.up
    return np.where(p.is_main[up], values[up], p.grid_mean(values, p.is_main)[p.forest.tree])


def _moment(p: Places) -> Floats:
    return p.lengths_m / 1000 * p.layout.consumers_below


def _size_below(p: Places) -> Floats:
    return _log(TreeSums.of(p.layout).below(p.size) / p.layout.consumers_below, 0.01)


FEATURES: dict[str, Callable[[Places], Floats | Stepped]] = {
    "grid_consumers": lambda p: _log(p.forest.consumers),
    "grid_depth": lambda p: _log(p.grid_mean(p.forest.generation, p.forest.is_leaf)),
    "grid_feeders": lambda p: _log(p.forest.offspring[p.forest.roots]),
    "consumers_below": lambda p: _stepped(p.layout.consumers_below, _log),
    "share_below": lambda p: p.layout.consumers_below / p.forest.consumers[p.forest.tree],
    "generation": lambda p: _stepped(p.forest.generation, _log),
    "at_busbar": lambda p: _stepped(p.forest.generation == 1),
    "path_edges": lambda p: _stepped(_path_edges(p), _log),
    "own_consumers": lambda p: _stepped(p.own_consumers, np.log1p),
    "junction_consumers": lambda p: _stepped(p.own_consumers[p.forest.up], np.log1p),
    "at_end": lambda p: _stepped((p.own_consumers == p.forest.offspring)[p.forest.up]),
    "phases": lambda p: _stepped(p.phase_count),
    "grid_phases": lambda p: p.grid_mean(p("phases"), p.forest.is_leaf),
    "size": _size_below,
    "attached_share": lambda p: p.offspring_with(p.attached) / p.forest.offspring.clip(min=1),
    "junction_attached": lambda p: p("attached_share")[p.forest.up],
    "grid_attached": lambda p: p.grid_mean(p.attached, p.forest.is_leaf),
    "parent_length": lambda p: _of_parent_main(p, _log(p.lengths_m)),
    "grid_main_length": lambda p: p.grid_mean(_log(p.lengths_m), p.is_main),
    "length": lambda p: _log(p.lengths_m),
    "path_moment": lambda p: _log(p.worst_path(_moment(p)), 1e-3),
    "grid_moment": lambda p: p("path_moment")[p.forest.roots],
    "grid_cable": lambda p: _log(p.grid_mean(p.lengths_m, p.forest.parents >= 0)),
    "parent_resistance": lambda p: _of_parent_main(p, _log(p.ohm_per_km, 1e-3)),
    "grid_main_resistance": lambda p: p.grid_mean(_log(p.ohm_per_km, 1e-3), p.is_main),
}
"""A feature's meaning is part of the stored format, so it never changes. Those that begin with
`grid_` have one value a grid, and the rest one a vertex."""

_OF_CONSUMERS = "grid_consumers", "grid_depth", "generation", "junction_consumers", "at_end"
_OF_EDGES = (
    *("grid_consumers", "grid_depth", "grid_feeders", "grid_attached", "grid_phases"),
    *("generation", "at_busbar", "path_edges", "junction_consumers", "junction_attached", "size"),
)
_OF_MAINS = (*_OF_EDGES, "consumers_below", "share_below", "own_consumers", "attached_share")
_OF_SERVICES = (*_OF_EDGES, "consumers_below", "at_end", "parent_length", "grid_main_length")
_OF_LENGTHS = "length", "path_moment", "grid_moment", "grid_cable"

TERMS: dict[str, tuple[str, ...]] = {
    "phase_count": (*_OF_CONSUMERS, "at_busbar"),
    "size": _OF_CONSUMERS,
    "attached": (*_OF_CONSUMERS, "at_busbar", "grid_feeders", "phases", "size"),
    "main_length": _OF_MAINS,
    "service_length": (*_OF_SERVICES, "phases"),
    "main_cable": (*_OF_MAINS, *_OF_LENGTHS, "phases"),
    "service_cable": (*_OF_SERVICES, *_OF_LENGTHS, "parent_resistance", "grid_main_resistance"),
    "transformer": ("grid_consumers", "grid_phases", "grid_cable", "grid_moment"),
}
"""The features that each part's laws may use: only those that are settled before it."""
SPREAD_TERMS = (
    *("grid_consumers", "consumers_below", "at_busbar", "junction_consumers"),
    *("length", "path_moment"),
)
"""Those of a part's features on which a fit also lets the spread depend."""
