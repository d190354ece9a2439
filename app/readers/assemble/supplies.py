"""Divide a set of edges among the transformers that supply it."""

import math
from collections.abc import Mapping

from app.core.budget import checkpoint
from app.core.errors import listed
from app.core.network import Network
from app.readers.context import File

UPSTREAM = "(upstream grid)"
"""The bus that joins transformers which feed one mesh, and so closes their loop."""

Neighbours = dict[str, list[str]]


def neighbours_of(sources: list[str], targets: list[str]) -> Neighbours:
    neighbours: Neighbours = {}
    for a, b in zip(sources, targets, strict=True):
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    checkpoint()
    return neighbours


def spread(neighbours: Neighbours, starts: list[str], owners: dict[str, str]) -> None:
    """Give each bus without an owner to the nearest of `starts`, counting edges."""
    queue = [bus for bus in starts if bus not in owners]
    owners.update((bus, bus) for bus in queue)
    for step, bus in enumerate(queue):
        if not step % 4096:
            checkpoint()
        for other in neighbours.get(bus, ()):
            if other not in owners:
                owners[other] = owners[bus]
                queue.append(other)


def divide(file: File, whole: Network, names: Mapping[str, str], *, split: bool) -> list[Network]:
    """One network for each root in `names`, which also names it. What no root reaches is left out.

    Roots that reach each other are cut apart midway if `split`. Otherwise they are joined
    upstream, as they are in reality, which leaves a loop for cleaning to refuse or open.
    """
    owners = _owners(whole, list(names), split=split)
    parts = {
        root: Network(
            name,
            whole.loc,
            root=root,
            loads=None if whole.loads is None else [],
            lengths_m=None if whole.lengths_m is None else [],
        )
        for root, name in names.items()
        if owners[root] == root
    }
    _join_upstream(file, parts, owners, names)
    cut, unfed = [], {}
    lengths = whole.lengths_m or [math.nan] * len(whole.sources)
    for a, b, length in zip(whole.sources, whole.targets, lengths, strict=True):
        if a not in owners:
            unfed[a] = unfed[b] = True
        elif owners[a] != owners[b]:
            cut.append(f"{a} - {b}")
        else:
            _add_edge(parts[owners[a]], a, b, length)
    lost = []
    for bus in whole.loads or ():
        if bus not in owners:
            lost.append(bus)
        elif (loads := parts[owners[bus]].loads) is not None:
            loads.append(bus)
    for part in parts.values():
        if not part.sources and part.loads is None:
            part.loads = []  # An idle transformer is not a consumer, although it is a leaf.
    _report(file, cut, list(unfed), lost)
    return list(parts.values())


def _report(file: File, cut: list[str], unfed: list[str], lost: list[str]) -> None:
    if cut:
        file.warn(f"Opened {len(cut):,} loop(s) midway between transformers, at {listed(cut)}.")
    if unfed:
        file.warn(f"Left out {len(unfed):,} bus(es) that have no supply: {listed(unfed)}.")
    if lost:
        file.warn(f"Left out {len(lost):,} load(s) that have no supply, on {listed(lost)}.")


def _owners(whole: Network, roots: list[str], *, split: bool) -> dict[str, str]:
    neighbours = neighbours_of(whole.sources, whole.targets)
    owners: dict[str, str] = {}
    for starts in [roots] if split else [[root] for root in roots]:
        spread(neighbours, starts, owners)
    return owners


def _join_upstream(
    file: File, parts: dict[str, Network], owners: dict[str, str], names: Mapping[str, str]
) -> None:
    meshes: dict[str, list[str]] = {}
    for root in names:
        meshes.setdefault(owners[root], []).append(root)
    for first, roots in meshes.items():
        if len(roots) > 1:
            file.warn(f"The supplies at {listed(roots)} feed one mesh, read as one network.")
            parts[first].root = UPSTREAM
            for root in roots:
                _add_edge(parts[first], UPSTREAM, root, math.nan)


def _add_edge(network: Network, a: str, b: str, length: float) -> None:
    network.sources.append(a)
    network.targets.append(b)
    if network.lengths_m is not None:
        network.lengths_m.append(length)
