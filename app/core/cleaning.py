"""The paper's cleaning: consumers become leaves, and vertices with one offspring disappear."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from app.core.arrays import Bools, Floats
from app.core.budget import checkpoint
from app.core.errors import MOST_REPORTED, InputError, for_each, listed, quoted
from app.core.forest import Forest
from app.core.given_wiring import GivenWiring, WiringCollector
from app.core.network import Network
from app.core.rooting import RootedTree, root_network

_Tree = tuple[list[int], list[float]]
"""Parents, each before its offspring, and the length of each vertex's edge to its parent."""


@dataclass
class Tally:
    """What cleaning did, summed over the networks."""

    networks_given: int = 0
    networks_skipped: int = 0
    parallel_edges: int = 0
    loops_opened: int = 0
    unreached_buses: int = 0
    unreached_loads: int = 0
    pruned_buses: int = 0
    contracted_buses: int = 0


@dataclass(frozen=True)
class Cleaned:
    forest: Forest
    given: list[Network]
    """For each tree, the network that it was."""
    lengths_m: Floats
    """Of each vertex's edge to its parent, summed over contracted edges; NaN where unknown.

    It is 0 for a consumer that sits directly on a junction's bus, and NaN for a root.
    """
    wiring: GivenWiring
    tally: Tally
    warnings: list[str]
    unsurveyed: Bools
    """The vertices below which nothing is known. The forest has them as leaves, so whatever takes
    its leaves for consumers needs whole networks."""

    @cached_property
    def is_whole(self) -> Bools:
        """For each tree, whether it has no unsurveyed vertex."""
        marks = np.bincount(self.forest.tree[self.unsurveyed], minlength=len(self.forest))
        return np.asarray(marks == 0)

    @cached_property
    def names(self) -> list[str]:
        return [network.name for network in self.given]


def clean_networks(
    networks: Sequence[Network], *, clean: bool = True, open_loops: bool = False
) -> Cleaned:
    """Check and clean every network, or raise one error with the problems of all of them."""
    cleaner = _Cleaner(clean, open_loops, Tally(networks_given=len(networks)))
    for_each(cleaner.add, networks)
    forest = Forest.from_parents([parents for parents, _ in cleaner.trees])
    lengths = np.fromiter(chain.from_iterable(lengths for _, lengths in cleaner.trees), np.float64)
    lengths[forest.roots] = np.nan
    wiring = cleaner.collector.wiring()
    unsurveyed = np.zeros(len(lengths), np.bool_)
    unsurveyed[cleaner.unsurveyed] = True
    warnings = cleaner.warnings()
    return Cleaned(forest, cleaner.kept, lengths, wiring, cleaner.tally, warnings, unsurveyed)


@dataclass
class _Cleaner:
    clean: bool
    open_loops: bool
    tally: Tally
    kept: list[Network] = field(default_factory=list)
    trees: list[_Tree] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ignored_loads: bool = False
    collector: WiringCollector = field(default_factory=WiringCollector)
    vertices: int = 0
    unsurveyed: list[int] = field(default_factory=list)

    def add(self, network: Network) -> None:
        checkpoint()
        rooted = root_network(network, open_loops=self.open_loops)
        self._report(network, rooted)
        if marked := set(network.unsurveyed):
            rooted = self._surveyed_part(network, rooted, marked)
        tree = rooted.parents, rooted.lengths_m
        buses: Sequence[int] = range(len(rooted.buses))
        loads: dict[int, int] = {}
        if network.loads is not None and self.clean:
            tree, buses, loads = self._hang_loads(
                rooted, network.loads, marked, measured=bool(network.lengths_m)
            )
        elif network.loads is not None:
            leaves = {rooted.buses[v]: v for v in set(buses) - set(rooted.parents)}
            leaves = {bus: v for bus, v in leaves.items() if bus not in marked}
            if sorted(network.loads) == sorted(leaves):
                loads = {index: leaves[bus] for index, bus in enumerate(network.loads)}
            else:
                self.ignored_loads = True
        if not tree[0]:
            self.tally.networks_skipped += 1
            self.skipped.append(network.name)
            return
        self.kept.append(network)
        becomes: Sequence[int] = range(len(tree[0]))
        if self.clean:
            tree, becomes = self._contract(*tree)
        self.trees.append(tree)
        flat = [self.vertices + vertex for vertex in becomes]
        self.vertices += len(tree[0])
        of_bus = dict(zip(buses, flat, strict=False))
        if marked:
            self.unsurveyed += [at for bus, at in of_bus.items() if rooted.buses[bus] in marked]
        of_load = {index: flat[vertex] for index, vertex in loads.items()}
        self.collector.add(network, rooted, of_bus, of_load)

    def warnings(self) -> list[str]:
        warnings = self.notes[:MOST_REPORTED]
        if len(self.notes) > MOST_REPORTED:
            warnings.append(f"There are {len(self.notes) - MOST_REPORTED:,} more such notes.")
        if self.skipped:
            warnings.append(
                f"Skipped {len(self.skipped):,} network(s) with no consumer: "
                f"{listed(self.skipped)}."
            )
        if doubled := self.collector.in_parallel:
            warnings.append(
                f"In {len(doubled):,} network(s), edges between the same two buses were taken for "
                f"cables in parallel: {listed(doubled)}. If they are repeated rows, remove them."
            )
        if self.ignored_loads:
            warnings.append('Loads were not used, as "clean" is false: every leaf is a consumer.')
        return warnings

    def _report(self, network: Network, rooted: RootedTree) -> None:
        self.tally.parallel_edges += len(rooted.parallel_edges)
        self.tally.loops_opened += len(rooted.opened)
        self.tally.unreached_buses += len(rooted.unreached)
        name = f"Network {quoted(network.name)}"
        if rooted.opened:
            places = "; ".join(
                f"between {quoted(a)} and {quoted(b)}" for a, b in rooted.opened[:MOST_REPORTED]
            )
            self.notes.append(f"{name}: opened {len(rooted.opened):,} loop(s), {places}.")
        if rooted.unreached:
            self.notes.append(
                f"{name}: skipped {len(rooted.unreached):,} bus(es) that the root does not reach: "
                f"{listed(rooted.unreached)}."
            )
        if network.loads and self.clean:
            reached = set(rooted.buses)
            if lost := [bus for bus in network.loads if bus not in reached]:
                self.tally.unreached_loads += len(lost)
                self.notes.append(
                    f"{name}: skipped {len(lost):,} load(s) on buses that the root does not "
                    f"reach: {listed(lost)}."
                )

    def _surveyed_part(self, network: Network, rooted: RootedTree, marked: set[str]) -> RootedTree:
        """A part of what a bus feeds would not say how many offspring it has, so none is used."""
        name, loads = quoted(network.name), network.loads or ()
        known = {*rooted.buses, *rooted.unreached, *loads}
        if unknown := sorted(marked - known):
            raise InputError.at(
                network.loc,
                f'Network {name}: "unsurveyed" has {listed(unknown)}, which no edge has. Give its '
                f"buses, such as {listed(rooted.buses[-3:])}; ids are compared as exact text.",
                "unknown_bus",
            )
        part = rooted.cut_below(marked)
        cut = set(rooted.buses).difference(part.buses)
        hidden = cut | marked.intersection(part.buses)
        if (lost := sum(bus in hidden for bus in loads)) or cut:
            fed = {*loads, *(rooted.buses[parent] for parent in rooted.parents[1:])}
            self.notes.append(
                f"Network {name}: left out {len(cut):,} bus(es) and {lost:,} load(s) that are fed "
                f"by the unsurveyed buses {listed(sorted(marked & hidden & fed))}. To use them, "
                "mark only the buses at which the survey ends."
            )
        return part

    def _hang_loads(
        self, rooted: RootedTree, loads: list[str], marked: Collection[str], *, measured: bool
    ) -> tuple[_Tree, list[int], dict[int, int]]:
        """Hang a leaf for each load, and keep only the buses that lead to one or to a mark.

        With the tree come the buses that are its first vertices, and each load's vertex.
        """
        at_bus: dict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(loads):
            if name not in marked:
                at_bus[name].append(index)
        own = [at_bus.get(bus, ()) for bus in rooted.buses]
        needed = [bus in at_bus or bus in marked for bus in rooted.buses]
        for bus in range(len(own) - 1, 0, -1):
            if needed[bus]:
                needed[rooted.parents[bus]] = True
        kept = [bus for bus, keep in enumerate(needed) if keep]
        self.tally.pruned_buses += len(own) - len(kept)
        renumbered = {-1: -1} | {bus: new for new, bus in enumerate(kept)}
        leaves = [new for new, bus in enumerate(kept) for _ in own[bus]]
        tree = (
            [renumbered[rooted.parents[bus]] for bus in kept] + leaves,
            [rooted.lengths_m[bus] for bus in kept] + [0.0 if measured else np.nan] * len(leaves),
        )
        hung = (index for bus in kept for index in own[bus])
        return tree, kept, {index: vertex for vertex, index in enumerate(hung, len(kept))}

    def _contract(self, parents: list[int], lengths: list[float]) -> tuple[_Tree, list[int]]:
        """Drop the vertices with one offspring, and number the rest breadth-first.

        With the tree comes, for each old vertex, the new one that it is or that it leads to.
        """
        becomes = [0] * len(parents)
        eldest, sibling = [-1] * len(parents), [-1] * len(parents)
        for vertex in range(len(parents) - 1, 0, -1):
            sibling[vertex], eldest[parents[vertex]] = eldest[parents[vertex]], vertex
        new_parents: list[int] = []
        new_lengths: list[float] = []
        queue = [(0, -1)]
        for new, (top, parent) in enumerate(queue):
            vertex, length = top, lengths[top]
            becomes[top] = new
            while (child := eldest[vertex]) >= 0 and sibling[child] < 0:
                vertex = child
                length += lengths[vertex]
                becomes[vertex] = new
            new_parents.append(parent)
            new_lengths.append(length)
            while child >= 0:
                queue.append((child, new))
                child = sibling[child]
        self.tally.contracted_buses += len(parents) - len(new_parents)
        return (new_parents, new_lengths), becomes
