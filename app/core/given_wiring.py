"""What files said of the wiring, laid on the cleaned trees. Nothing is assumed here."""

import math
from dataclasses import dataclass, field

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.nameplates import CableData, LoadData, TransformerData
from app.core.network import Network
from app.core.rooting import RootedTree


@dataclass(frozen=True, eq=False)
class GivenWiring:
    """A segment is an edge of a network as it was given, and lies on one edge of a cleaned tree.

    The segments on a root are its lead: the cable from the busbar to the first junction, for
    which a cleaned tree has no edge.
    """

    vertex: Ints
    """For each segment, like the next three: the vertex that it feeds, in the flat arrays."""
    span: Ints
    """Segments in parallel have the same span, and spans are in series."""
    length_m: Floats
    """NaN where it is unknown."""
    cable: Ints
    """An index into `cables`."""
    cables: list[CableData]
    loads: dict[int, LoadData]
    """By vertex."""
    transformers: list[TransformerData]
    """For each tree."""


@dataclass
class WiringCollector:
    """Follows a cleaning, one network at a time."""

    vertex: list[int] = field(default_factory=list)
    span: list[int] = field(default_factory=list)
    length_m: list[float] = field(default_factory=list)
    cable: list[CableData | None] = field(default_factory=list)
    loads: dict[int, LoadData] = field(default_factory=dict)
    transformers: list[TransformerData] = field(default_factory=list)
    in_parallel: list[str] = field(default_factory=list)
    """The networks in which cables were found in parallel."""
    buses_seen: int = 0

    def add(
        self, network: Network, rooted: RootedTree, buses: dict[int, int], loads: dict[int, int]
    ) -> None:
        """`buses` and `loads` give the cleaned vertex of each one that was kept, by its index."""
        self.transformers.append(network.transformer or TransformerData())
        if data := network.load_data:
            self.loads |= {at: load for index, at in loads.items() if (load := data[index])}
        segments = [(bus, rooted.edges[bus]) for bus in buses if bus]
        if network.cables and not _is_listed_both_ways(network):
            beside = [(bus, edge) for bus, edge in rooted.parallel_edges if bus in buses]
            segments += beside
            self.in_parallel += [network.name] if beside else []
        lengths, cables = network.lengths_m, network.cables
        self.vertex += [buses[bus] for bus, _ in segments]
        self.span += [self.buses_seen + bus for bus, _ in segments]
        self.buses_seen += len(rooted.buses)
        self.length_m += (
            [lengths[e] for _, e in segments] if lengths else [math.nan] * len(segments)
        )
        self.cable += [cables[e] for _, e in segments] if cables else [None] * len(segments)

    def wiring(self) -> GivenWiring:
        # Edges of one type mostly share an instance, which is quicker to look up than its fields.
        instances = {id(cable): cable or CableData() for cable in self.cable}
        types = {cable: at for at, cable in enumerate(dict.fromkeys(instances.values()))}
        index = {key: types[cable] for key, cable in instances.items()}
        return GivenWiring(
            np.array(self.vertex, np.int64),
            np.array(self.span, np.int64),
            np.array(self.length_m, np.float64),
            np.array([index[id(cable)] for cable in self.cable], np.int64),
            list(types),
            self.loads,
            self.transformers,
        )


def _is_listed_both_ways(network: Network) -> bool:
    """An adjacency list has every edge twice, which does not make two cables."""
    if len(network.sources) % 2:
        return False
    pairs = set(zip(network.sources, network.targets, strict=True))
    return all((target, source) in pairs for source, target in pairs)
