"""From an edge list to a rooted tree: find the root, follow the edges, and find the loops."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from app.core.errors import InputError, listed, quoted
from app.core.network import Network, tops

_BUSES_NAMED = 60


@dataclass(frozen=True)
class RootedTree:
    """The buses that the root reaches, breadth-first."""

    buses: list[str]
    parents: list[int]
    lengths_m: list[float]
    """Of the edge to the parent; the shortest, among parallel edges."""
    edges: list[int]
    """The network's edge that joins each bus to its parent; -1 for the root."""
    parallel_edges: list[tuple[int, int]]
    """A bus, and a further edge that joins it to its parent."""
    opened: list[tuple[str, str]]
    unreached: list[str]

    def cut_below(self, marked: Collection[str]) -> "RootedTree":
        """Without all that these buses feed."""
        kept = {0: 0}
        for bus, parent in enumerate(self.parents):
            if parent in kept and self.buses[parent] not in marked:
                kept[bus] = len(kept)
        return replace(
            self,
            buses=[self.buses[bus] for bus in kept],
            parents=[kept.get(self.parents[bus], -1) for bus in kept],
            lengths_m=[self.lengths_m[bus] for bus in kept],
            edges=[self.edges[bus] for bus in kept],
            parallel_edges=[(kept[bus], edge) for bus, edge in self.parallel_edges if bus in kept],
        )


def root_network(network: Network, *, open_loops: bool) -> RootedTree:
    """Walk outwards from the root. Two walks meet at a loop's far end, which is where it opens."""
    ends = [""] * (2 * len(network.sources))  # edge e has the ends 2e and 2e + 1
    ends[0::2], ends[1::2] = network.sources, network.targets
    first_end: dict[str, int] = {}
    next_end = [-1] * len(ends)  # each bus's ends form a chain, in the order given
    for end in range(len(ends) - 1, -1, -1):
        next_end[end] = first_end.get(ends[end], -1)
        first_end[ends[end]] = end
    root = _root(network, first_end)
    given = network.lengths_m or [math.nan] * len(network.sources)
    buses, parents, lengths, index = [root], [-1], [0.0], {root: 0}
    closing: dict[tuple[int, int], None] = {}
    edges = [-1]
    parallel: list[tuple[int, int]] = []
    for here, bus in enumerate(buses):
        end = first_end.get(bus, -1)
        while end >= 0:
            there = index.setdefault(ends[end ^ 1], len(buses))
            if there == len(buses):
                buses.append(ends[end ^ 1])
                parents.append(here)
                lengths.append(given[end >> 1])
                edges.append(end >> 1)
            elif parents[there] == here:
                parallel.append((there, end >> 1))
                lengths[there] = float(np.fmin(lengths[there], given[end >> 1]))
            elif there >= here:
                closing[here, there] = None
            end = next_end[end]
    if closing and not open_loops:
        loop = [buses[i] for i in _loop(parents, *next(iter(closing)))]
        raise _loop_error(network, loop, len(closing))
    unreached = sorted(first_end.keys() - index.keys())
    opened = [(buses[a], buses[b]) for a, b in closing]
    return RootedTree(buses, parents, lengths, edges, parallel, opened, unreached)


def _loop_error(network: Network, buses: list[str], loops: int) -> InputError:
    which = "a loop" if loops == 1 else f"{loops:,} loops, one of them"
    return InputError.at(
        network.loc,
        f"Network {quoted(network.name)} has {which} through the buses "
        f'{listed(buses, _BUSES_NAMED)}. Remove one edge of each loop, or set "loops" to "open" to '
        "open each at its far end.",
        "loop",
    )


def _root(network: Network, buses: Collection[str]) -> str:
    name = quoted(network.name)
    if network.root is not None:
        if buses and network.root not in buses and not _has_load(network, network.root):
            raise InputError.at(
                network.loc,
                f"Network {name}: the root {quoted(network.root)} is on no edge. Give one of its "
                f"buses, such as {listed(sorted(buses), 3)}; ids are compared as exact text.",
                "unknown_root",
            )
        return network.root
    if not buses:
        raise InputError.at(
            network.loc,
            f"Network {name} has no edges. Add some, or give a root for a network of one bus.",
            "empty_network",
        )
    roots = sorted(tops(network.sources, network.targets))
    if len(roots) > 1:
        raise InputError.at(
            network.loc,
            f"Network {name} has {len(roots):,} possible roots, as no edge points to "
            f'{listed(roots)}. Name the transformer\'s bus as "root", or point every edge away '
            "from it.",
            "several_roots",
        )
    if not roots:
        raise InputError.at(
            network.loc,
            f"Network {name} has no root: its edges run in a loop through the buses "
            f"{listed(_directed_loop(network), _BUSES_NAMED)}. Remove one of those edges, or name "
            'the transformer\'s bus as "root".',
            "loop",
        )
    return roots[0]


def _has_load(network: Network, bus: str) -> bool:
    return network.loads is not None and bus in network.loads


def _directed_loop(network: Network) -> list[str]:
    """Where every bus has an edge pointing to it, walking backwards must come round."""
    before = dict(zip(network.targets, network.sources, strict=True))
    seen: dict[str, int] = {}
    bus = network.sources[0]
    while bus not in seen:
        seen[bus] = len(seen)
        bus = before[bus]
    return list(seen)[seen[bus] :]


def _loop(parents: list[int], a: int, b: int) -> list[int]:
    """The loop that the edge a-b closes, from its bus nearest the root and round."""
    left, right = [a], [b]
    while left[-1] != right[-1]:
        deeper = left if left[-1] > right[-1] else right
        deeper.append(parents[deeper[-1]])
    return left[::-1] + right[:-1]
