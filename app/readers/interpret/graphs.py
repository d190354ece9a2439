"""What GraphML and node-link JSON share: a graph with attributes is two tables."""

from dataclasses import dataclass, field, replace

from app.core.errors import listed
from app.readers.assemble.inventory import Inventory
from app.readers.context import File, ReadContext
from app.readers.interpret.nameplates import transformer_of_graph
from app.readers.interpret.tables.cells.marks import root_marks
from app.readers.interpret.tables.cells.wiring import CableTypes
from app.readers.interpret.tables.networks import drafts_of
from app.readers.interpret.tables.records import table_of
from app.readers.open.sheet import text_of
from app.readers.options import Role

Attributes = dict[str, object]


@dataclass
class Graph:
    directed: bool
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)


def add_graph(file: File, graph: Graph, context: ReadContext) -> None:
    """Attributes are understood under the same names as the columns of a table."""
    name = text_of(graph.attributes.get("name")) or file.title
    root = text_of(graph.attributes.get("root"))
    ends: dict[Role, list[str]] = {
        "from": [a for a, _, _ in graph.edges],
        "to": [b for _, b, _ in graph.edges],
    }
    records = [attributes for _, _, attributes in graph.edges]
    edges = table_of(file, None, "edges", records, context, given=ends, item="edge")
    records, buses = list(graph.nodes.values()), list(graph.nodes)
    nodes = table_of(file, None, "buses", records, context, given={"bus": buses}, item="node")
    edges.has_exact_ids = nodes.has_exact_ids = True
    nodes.drop("network")
    if list(edges.header.groupings) == ["feeder"]:  # The feeders of one graph hang together.
        edges.drop("network")
    if root:
        nodes.columns["root"] = [str(int(bus == root)) for bus in buses]
    roots = {bus for bus, is_root in zip(buses, root_marks(nodes), strict=True) if is_root}
    if not graph.edges:
        _add_lone_roots(file, name, [root] if root else buses if len(buses) == 1 else [*roots])
    elif alone := graph.nodes.keys() - {*ends["from"], *ends["to"], *roots}:
        file.warn(f"Left out {len(alone):,} node(s) that are on no edge: {listed(sorted(alone))}.")
    drafts = drafts_of([edges, nodes], CableTypes({}), context) if graph.edges else []
    for draft in drafts:
        inventory = draft.inventory
        inventory.name, inventory.directed = draft.label or name, graph.directed
        if root and len(drafts) == 1 and not inventory.roots:
            inventory.add_root(root)
        if len(drafts) == 1 and (plate := transformer_of_graph(graph.attributes)):
            inventory.roots = [replace(r, data=r.data or plate) for r in inventory.roots]
        file.inventories.append(inventory)


def _add_lone_roots(file: File, name: str, roots: list[str]) -> None:
    file.inventories.append(inventory := Inventory(name, directed=True))
    for root in sorted(roots):
        inventory.add_root(root)
