"""The node-link JSON of networkx and D3, with its edges under "edges" or "links"."""

import json
from typing import Any

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.graphs import Graph, add_graph
from app.readers.open.documents import as_list, as_object, flag, identifier


def matches(document: Any) -> bool:
    if not isinstance(document, dict) or not isinstance(document.get("nodes"), list):
        return False
    edges = document.get("links", document.get("edges"))
    return (
        "parents" not in document
        and isinstance(edges, list)
        and all(isinstance(e, dict) for e in edges[:1])
    )


def read(file: File, document: Any, context: ReadContext) -> None:
    graph = Graph(flag(file, document.get("directed", False), "field", "directed"))
    if isinstance(document.get("graph"), dict):
        graph.attributes = document["graph"]
    for at, item in enumerate(document["nodes"], 1):
        checkpoint()
        node = item if isinstance(item, dict) else {"id": item}
        graph.nodes[_id(file, node.get("id", node.get("name", at - 1)), "node", at)] = node
    links = as_list(file, document.get("links", document.get("edges")), "field", "edges")
    context.edges.spend(len(links), file)
    for at, item in enumerate(links, 1):
        checkpoint()
        link = as_object(file, item, "edge", at)
        source = _id(file, link.get("source", link.get("from")), "edge", at)
        graph.edges.append(
            (source, _id(file, link.get("target", link.get("to")), "edge", at), link)
        )
    _resolve_positions(file, graph)
    add_graph(file, graph, context)


def _id(file: File, value: Any, *place: str | int) -> str:
    """networkx writes a tuple as a list, and lets a node be any number."""
    if isinstance(value, list) and all(isinstance(part, str | int | float) for part in value):
        return json.dumps(value)
    if isinstance(value, float) and not value.is_integer():
        return repr(value)
    return identifier(file, value, *place)


def _resolve_positions(file: File, graph: Graph) -> None:
    """D3, and networkx before version 2, refer to a node by its position in the list."""
    ends = dict.fromkeys(end for a, b, _ in graph.edges for end in (a, b))
    unknown = next((end for end in ends if end not in graph.nodes), None)
    if unknown is None or not graph.nodes:
        return
    at = {str(position): node for position, node in enumerate(graph.nodes)}
    if not ends.keys() <= at.keys():
        raise file.error(
            f'an edge names the node {quoted(unknown)}, which is not under "nodes". Add it there.',
            "unknown_bus",
        )
    graph.edges = [(at[a], at[b], attributes) for a, b, attributes in graph.edges]
    file.warn("Edges name nodes that do not exist, so they were taken as positions in the list.")
