"""Divide a set of edges among the transformers that supply it."""

import math
from collections.abc import Mapping

from app.core.errors import listed
from app.core.nameplates import CableData
from app.core.network import Network
from app.readers.assemble.reach import islands, nearest, neighbours_of
from app.readers.context import File

UPSTREAM = "(upstream grid)"
"""The bus that joins transformers which feed one mesh, and so closes their loop."""


def divide(file: File, whole: Network, names: Mapping[str, str], *, split: bool) -> list[Network]:
    """One network for each root in `names`, which also names it. What no root reaches is left out.

    Roots that reach each other are cut apart midway if `split`. Otherwise they are joined
    upstream, as they are in reality, which leaves a loop for cleaning to refuse or open.
    """
    neighbours = neighbours_of(whole.sources, whole.targets)
    owners = nearest(neighbours, names) if split else islands(neighbours, names)
    del neighbours
    parts = {
        root: _empty_part(whole, name, root) for root, name in names.items() if owners[root] == root
    }
    _join_upstream(file, parts, owners, names)
    cut, unfed = [], {}
    lengths = whole.lengths_m or [math.nan] * len(whole.sources)
    cables = whole.cables or [None] * len(whole.sources)
    for a, b, length, cable in zip(whole.sources, whole.targets, lengths, cables, strict=True):
        if a not in owners:
            unfed[a] = unfed[b] = True
        elif owners[a] != owners[b]:
            cut.append(f"{a} - {b}")
        else:
            _add_edge(parts[owners[a]], a, b, length, cable)
    lost = _share_loads(whole, parts, owners)
    for bus in whole.unsurveyed:
        if bus in owners:
            parts[owners[bus]].unsurveyed.append(bus)
    for part in parts.values():
        if not part.sources and part.loads is None:
            part.loads = []  # An idle transformer is not a consumer, although it is a leaf.
    _report(file, cut, list(unfed), lost)
    return list(parts.values())


def _empty_part(whole: Network, name: str, root: str) -> Network:
    return Network(
        name,
        whole.loc,
        root=root,
        loads=None if whole.loads is None else [],
        lengths_m=None if whole.lengths_m is None else [],
        cables=None if whole.cables is None else [],
        load_data=None if whole.load_data is None else [],
    )


def _share_loads(whole: Network, parts: dict[str, Network], owners: dict[str, str]) -> list[str]:
    """Returns the buses of those that have no supply."""
    lost = []
    for at, bus in enumerate(whole.loads or ()):
        if bus not in owners:
            lost.append(bus)
            continue
        part = parts[owners[bus]]
        if part.loads is not None:
            part.loads.append(bus)
        if part.load_data is not None and whole.load_data:
            part.load_data.append(whole.load_data[at])
    return lost


def _report(file: File, cut: list[str], unfed: list[str], lost: list[str]) -> None:
    if cut:
        file.warn(f"Opened {len(cut):,} loop(s) midway between transformers, at {listed(cut)}.")
    if unfed:
        file.warn(f"Left out {len(unfed):,} bus(es) that have no supply: {listed(unfed)}.")
    if lost:
        file.warn(f"Left out {len(lost):,} load(s) that have no supply, on {listed(lost)}.")
        file.unsupplied_loads += len(lost)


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
                _add_edge(parts[first], UPSTREAM, root, math.nan, None)


def _add_edge(network: Network, a: str, b: str, length: float, cable: CableData | None) -> None:
    network.sources.append(a)
    network.targets.append(b)
    if network.lengths_m is not None:
        network.lengths_m.append(length)
    if network.cables is not None:
        network.cables.append(cable)
