"""What GraphML and node-link JSON share: a graph with attributes becomes networks."""

from array import array
from dataclasses import dataclass, field
from itertools import compress

from app.core.errors import listed, quoted
from app.core.network import Network
from app.readers.context import File, ReadContext
from app.readers.interpret.tables import cells
from app.readers.interpret.tables.edges import Draft, finish, repeated
from app.readers.interpret.tables.headers import Header, Kind, roles_of
from app.readers.interpret.tables.table import MOST_COLUMNS, Table

Attributes = dict[str, object]


@dataclass
class Graph:
    directed: bool
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)


def networks_of(file: File, graph: Graph, context: ReadContext) -> list[Network]:
    """Attributes are understood under the same names as the columns of a table."""
    edges = _table(file, "edges", [attributes for _, _, attributes in graph.edges], context)
    nodes = _table(file, "buses", list(graph.nodes.values()), context)
    name = cells.text_of(graph.attributes.get("name")) or file.title
    lengths = cells.lengths_m(edges, context.options)
    draft = Draft(edges, None, Network(name, file.loc, lengths_m=None if lengths is None else []))
    is_open = cells.out_of_use(edges)
    for at, (a, b, _) in enumerate(graph.edges):
        if is_open and is_open[at]:
            draft.opened.append((a, b))
            continue
        draft.network.sources.append(a)
        draft.network.targets.append(b)
        if lengths and draft.network.lengths_m is not None:
            draft.network.lengths_m.append(lengths[at])
    if draft.opened:
        file.note(f"Left out {len(draft.opened):,} edge(s) marked as open or out of service.")
    draft.roots = _roots(file, graph, nodes, context)
    if (counts := cells.consumers(nodes, context.options)) is not None:
        draft.add_loads(repeated(nodes, list(graph.nodes), counts, context))
    joined = {node for a, b, _ in graph.edges for node in (a, b)}.union(draft.roots)
    if alone := [node for node in graph.nodes if node not in joined]:
        file.warn(f"Left out {len(alone):,} node(s) that are on no edge: {listed(alone)}.")
    return finish(draft, context)


def _table(file: File, kind: Kind, items: list[Attributes], context: ReadContext) -> Table:
    names = list(dict.fromkeys(name for item in items for name in item))[:MOST_COLUMNS]
    positions = roles_of(names, context.options.columns)
    used = (
        ("length", "unit", "open", "closed", "status")
        if kind == "edges"
        else ("root", "kind", "load", "consumers")
    )
    positions = {role: at for role, at in positions.items() if role in used}
    columns = {
        role: [cells.text_of(item.get(names[at])).strip() for item in items]
        for role, at in positions.items()
    }
    for role, at in positions.items():
        file.note(f"Used the attribute {quoted(names[at])} as {role}.")
    numbers = array("q", range(1, len(items) + 1))
    item = "edge" if kind == "edges" else "node"
    return Table(file, None, Header(kind, positions, names, []), None, columns, numbers, item)


def _roots(file: File, graph: Graph, nodes: Table, context: ReadContext) -> list[str]:
    if root := cells.text_of(graph.attributes.get("root")):
        return [root]
    roots = list(compress(graph.nodes, cells.root_marks(nodes)))
    if not roots and len(graph.nodes) == 1 and not graph.edges:
        return list(graph.nodes)
    if not roots and not graph.directed and graph.edges and context.options.root is None:
        raise file.error(
            'the graph is undirected and marks no root. Set "root" to the transformer\'s node, '
            f"one of {listed(list(graph.nodes), 3)}, or give that node the attribute root = true.",
            "no_root",
        )
    return roots
