"""A real network as it was given to us, before any check or cleaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from app.core.errors import InputError, Place, listed, quoted
from app.core.nameplates import CableData, LoadData, TransformerData


@dataclass
class Network:
    """Edge i joins the buses `sources[i]` and `targets[i]`.

    Siblings keep the order of their edges. With a `root`, edges may point either way; without,
    the root is the one bus that no edge points to. One bus alone is a `root` and no edges.
    """

    name: str
    loc: Place
    """Where the request holds this network, such as ("networks", 3) or ("files", "edges.csv")."""
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    root: str | None = None
    loads: list[str] | None = None
    """Each consumer's bus. None means that every leaf is a consumer; [] that there is none."""
    lengths_m: list[float] | None = None
    """Each edge's length: finite and not negative, or NaN where it is unknown."""
    cables: list[CableData | None] | None = None
    """One entry an edge."""
    load_data: list[LoadData | None] | None = None
    """One entry for each of `loads`."""
    transformer: TransformerData | None = None
    unsurveyed: list[str] = field(default_factory=list)
    """Buses below which nothing is known."""


def tops(sources: Iterable[str], targets: Iterable[str]) -> list[str]:
    """The buses that no edge points to, in the order of their first edges."""
    fed = set(targets)
    return [bus for bus in dict.fromkeys(sources) if bus not in fed]


def network_from_parents(
    name: str, loc: Place, parents: Sequence[int], lengths_m: Sequence[float] | None = None
) -> Network:
    """Vertex i is the bus "i". Vertices may come in any order, and the root's parent is -1."""

    def refusal(cause: str, code: str, *place: int) -> InputError:
        return InputError.at((*loc, "parents", *place), f"Network {quoted(name)}: {cause}", code)

    size = len(parents)
    if not size:
        raise refusal("parents is empty. A network of one vertex is [-1].", "empty_network")
    if min(parents) < -1 or max(parents) >= size:
        vertex = next(v for v, parent in enumerate(parents) if not -1 <= parent < size)
        raise refusal(
            f"the parent of vertex {vertex} is {parents[vertex]}, which is out of range. Give an "
            f"index from 0 to {size - 1}, or -1 for the root.",
            "parent_out_of_range",
            vertex,
        )
    roots = [vertex for vertex, parent in enumerate(parents) if parent == -1]
    if len(roots) > 1:
        raise refusal(
            f"it has {len(roots):,} roots, the vertices {listed(roots)}. Keep -1 for one of them, "
            "or send them as separate networks.",
            "several_roots",
        )
    if loop := _parent_loop(parents):
        raise refusal(
            f"its parents run in a loop through the vertices {listed(loop, 60)}. Every vertex "
            "must lead up to one root, whose parent is -1.",
            "loop",
        )
    others = [vertex for vertex in range(size) if vertex != roots[0]]
    sources = [str(parents[vertex]) for vertex in others]
    lengths = [lengths_m[vertex] for vertex in others] if lengths_m else None
    return Network(name, loc, sources, list(map(str, others)), str(roots[0]), lengths_m=lengths)


def _parent_loop(parents: Sequence[int]) -> list[int]:
    walked_from = [-1] * len(parents)
    for start in range(len(parents)):
        vertex = start
        while vertex != -1 and walked_from[vertex] == -1:
            walked_from[vertex] = start
            vertex = parents[vertex]
        if vertex != -1 and walked_from[vertex] == start:
            loop = [vertex]
            while parents[loop[-1]] != vertex:
                loop.append(parents[loop[-1]])
            return loop
    return []
