"""A batch of wired trees: what real networks, the planning rule and a learned model all give."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.forest import Forest
from app.core.layout import Layout
from app.electrical.consumers import Consumers
from app.electrical.equipment import CableTable, Supply
from app.electrical.sums import Phasors, TreeSums


@dataclass(frozen=True, eq=False)
class Branches:
    """One entry a vertex: the branch that feeds it, which for a root is the transformer.

    A phase's drop is `z1` times its own current plus `mutual` times the sum of the three.
    """

    z1_ohm: Phasors
    mutual_ohm: Phasors
    """(z0 - z1) / 3, so 0 for a transformer, whose z0 equals its z1."""
    rating_a: Floats


@dataclass(frozen=True, eq=False)
class WiredTrees:
    """Flat arrays, and the tables of equipment that they index. A root is a busbar."""

    layout: Layout
    lengths_m: Floats
    """Of each vertex's edge to its parent: positive, but 0 at a root."""
    cables: CableTable
    cable: Ints
    """For each vertex, the bundle on that edge. A root's entry is valid, and means nothing."""
    supplies: tuple[Supply, ...]
    supply: Ints
    """For each tree."""
    consumers: Consumers
    notes: Mapping[int, list[str]] = field(default_factory=dict)
    """By row, what the wiring's maker has to say, such as a design limit that it missed."""

    @property
    def forest(self) -> Forest:
        return self.layout.forest

    @property
    def sums(self) -> TreeSums:
        return TreeSums.of(self.layout)

    def take(self, trees: Ints) -> "WiredTrees":
        """The given trees, in the given order."""
        forest = self.forest.take(trees)
        source = self.forest.roots[trees][forest.tree] + forest.position
        arrays = {
            k: v[source] for k, v in vars(self.consumers).items() if isinstance(v, np.ndarray)
        }
        notes = {
            row: self.notes[tree] for row, tree in enumerate(trees.tolist()) if tree in self.notes
        }
        return replace(
            self,
            layout=Layout(forest),
            lengths_m=self.lengths_m[source],
            cable=self.cable[source],
            supply=self.supply[trees],
            consumers=replace(self.consumers, **arrays),
            notes=notes,
        )

    def each_supply(self, value: Callable[[Supply], float]) -> Floats:
        """A figure of each tree's supply."""
        return np.array([value(supply) for supply in self.supplies], np.float64)[self.supply]

    @cached_property
    def phase_voltage_v(self) -> Floats:
        """For each tree, the base of its per-unit voltages."""
        return self.each_supply(lambda supply: supply.phase_voltage_v)

    @cached_property
    def branches(self) -> Branches:
        table, roots = self.cables, self.forest.roots
        z1 = table.z1_ohm_per_m[self.cable] * self.lengths_m
        mutual = ((table.z0_ohm_per_m - table.z1_ohm_per_m) / 3)[self.cable] * self.lengths_m
        rating_a = table.rating_a[self.cable]

        units = [supply.transformer for supply in self.supplies]
        percent = np.array([complex(u.resistance_percent, u.reactance_percent) for u in units])
        rating_va = 1000 * self.each_supply(lambda supply: supply.rating_kva)
        squared_v = self.each_supply(lambda supply: supply.voltage_v**2)
        z1[roots] = percent[self.supply] / 100 * squared_v / rating_va
        rating_a[roots] = rating_va / (3 * self.phase_voltage_v)
        return Branches(z1, mutual, rating_a)


def link_cables(forest: Forest, table: CableTable, cable: Ints) -> Ints:
    """Gives a cable to each edge whose entry is negative, as it only links two buses.

    It is that of the nearest edge above that has one, or else the table's strongest, so that a
    link never limits a grid.
    """
    cable = cable.copy()
    cable[forest.roots] = table.rating_a.argmax()
    source = np.where(cable < 0, forest.up, np.arange(len(cable)))
    while (cable[source] < 0).any():
        source = source[source]
    return cable[source]
