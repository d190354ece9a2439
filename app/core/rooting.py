"""From an edge list to a rooted tree: find the root, follow the edges, and find the loops."""

import math
from dataclasses import dataclass

from app.core.errors import InputError, Place, listed, quoted
from app.core.network import Network

_BUSES_NAMED = 60


@dataclass(frozen=True)
class RootedTree:
    """The buses that the root reaches, breadth-first."""

    buses: list[str]
    parents: list[int]
    lengths_m: list[float]
    """Of the edge to the parent; the shortest, among parallel edges."""
    parallel_edges: int
    opened: list[tuple[str, str]]
    unreached: list[str]


def root_network(network: Network, *, open_loops: bool) -> RootedTree:
    """Walk outwards from the root. Two walks meet at a loop's far end, which is where it opens."""
    neighbours, parallel_edges = _neighbours(network)
    root = _root(network, neighbours)
    buses, parents, lengths = [root], [-1], [0.0]
    index = {root: 0}
    closing: list[tuple[int, int]] = []
    for here, bus in enumerate(buses):
        for other, length in neighbours.get(bus, {}).items():
            there = index.get(other)
            if there is None:
                index[other] = len(buses)
                buses.append(other)
                parents.append(here)
                lengths.append(length)
            elif there >= here:
                closing.append((here, there))
    if closing and not open_loops:
        loop = [buses[i] for i in _loop(parents, *closing[0])]
        raise loop_error(network.name, network.loc, loop, len(closing))
    unreached = [bus for bus in neighbours if bus not in index]
    opened = [(buses[a], buses[b]) for a, b in closing]
    return RootedTree(buses, parents, lengths, parallel_edges, opened, unreached)


def loop_error(name: str, loc: Place, buses: list[str], loops: int = 1) -> InputError:
    which = "a loop" if loops == 1 else f"{loops:,} loops, one of them"
    return InputError.at(
        loc,
        f"Network {quoted(name)} has {which} through the buses {listed(buses, _BUSES_NAMED)}. "
        'Remove one edge of each loop, or set "loops" to "open" to open each at its far end.',
        "loop",
    )


def _neighbours(network: Network) -> tuple[dict[str, dict[str, float]], int]:
    neighbours: dict[str, dict[str, float]] = {}
    lengths = network.lengths_m or [math.nan] * len(network.sources)
    parallel = 0
    for a, b, length in zip(network.sources, network.targets, lengths, strict=True):
        around = neighbours.setdefault(a, {})
        if b in around:
            parallel += 1
            if math.isnan(length) or around[b] <= length:
                continue
        around[b] = length
        neighbours.setdefault(b, {})[a] = length
    return neighbours, parallel


def _root(network: Network, neighbours: dict[str, dict[str, float]]) -> str:
    name = quoted(network.name)
    if network.root is not None:
        if neighbours and network.root not in neighbours and not _has_load(network, network.root):
            raise InputError.at(
                network.loc,
                f"Network {name}: the root {quoted(network.root)} is on no edge. Give one of its "
                f"buses, such as {listed(list(neighbours), 3)}; ids are compared as exact text.",
                "unknown_root",
            )
        return network.root
    if not neighbours:
        raise InputError.at(
            network.loc,
            f"Network {name} has no edges. Add some, or give a root for a network of one bus.",
            "empty_network",
        )
    targets = set(network.targets)
    roots = [bus for bus in neighbours if bus not in targets]
    if len(roots) > 1:
        raise InputError.at(
            network.loc,
            f"Network {name} has {len(roots):,} possible roots, as no edge points to "
            f'{listed(roots)}. Name the transformer\'s bus as "root" (for files, also in a roots '
            "table), or point every edge away from it.",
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
