"""The low-voltage tree as a directed graph: GraphML, and networkx's node-link JSON.

Both hold the same attributes, all of them scalars. Edges point away from the transformer.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from xml.sax.saxutils import escape

import orjson

from app.core.budget import checkpoint
from app.core.layout import Layout
from app.electrical.consumers import PHASES
from app.writers.batch import Batch, bus_names, grid_name, printable
from app.writers.electrical_json import equipment
from app.writers.grid import WiredGrid, wired_grids

_GRAPHML_TYPES = {int: "long", float: "double", str: "string"}
_STRUCTURE = ("id", "source", "target")


@dataclass(frozen=True)
class _Graph:
    attributes: dict[str, Any]
    nodes: list[dict[str, Any]]
    edges: list[dict[str, Any]]


def write_node_link(batch: Batch) -> Iterator[bytes]:
    for graph in _graphs(batch):
        document = {
            "directed": True,
            "multigraph": False,
            "graph": graph.attributes,
            "nodes": graph.nodes,
            "edges": graph.edges,
        }
        yield orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)


def write_graphml(batch: Batch) -> Iterator[bytes]:
    for graph in _graphs(batch):
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *_keys("graph", [graph.attributes]),
            *_keys("node", graph.nodes),
            *_keys("edge", graph.edges),
            f'<graph id="{graph.attributes["name"]}" edgedefault="directed">',
            _data(graph.attributes),
            *(f'<node id="{node["id"]}">{_data(node)}</node>' for node in graph.nodes),
            *(
                f'<edge source="{edge["source"]}" target="{edge["target"]}">{_data(edge)}</edge>'
                for edge in graph.edges
            ),
            "</graph>",
            "</graphml>\n",
        ]
        yield "\n".join(lines).encode()


def _keys(domain: str, elements: list[dict[str, Any]]) -> list[str]:
    examples: dict[str, Any] = {}
    for element in elements:
        examples |= element
    return [
        f'<key id="{name}" for="{domain}" attr.name="{name}" '
        f'attr.type="{_GRAPHML_TYPES[type(value)]}"/>'
        for name, value in examples.items()
        if name not in _STRUCTURE
    ]


def _data(element: Mapping[str, Any]) -> str:
    return "".join(
        [
            f'<data key="{key}">{escape(value) if type(value) is str else value}</data>'
            for key, value in element.items()
            if key not in _STRUCTURE
        ]
    )


def _graphs(batch: Batch) -> Iterator[_Graph]:
    forest = batch.forest
    x, y = (batch.electrical.wired.layout if batch.electrical else Layout(forest)).layered()
    names = bus_names(int(forest.sizes.max(initial=0)))
    electrical = wired_grids(batch) if batch.electrical else None
    spans = pairwise(forest.offsets.tolist())
    for row, (index, (start, stop)) in enumerate(zip(batch.indices.tolist(), spans, strict=True)):
        checkpoint()
        origin: dict[str, Any] = {"model_id": batch.model_id, "seed": batch.seed}
        if batch.names is not None:
            origin = {"network": printable(batch.names[row])}
        columns = (column[start:stop].tolist() for column in (forest.is_leaf, x, y))
        graph = _Graph(
            {"name": grid_name(index), **origin, "index": index, "root": names[0]},
            [
                {"id": name, "kind": "consumer" if leaf else "junction", "x": across, "y": down}
                for name, leaf, across, down in zip(names, *columns, strict=False)
            ],
            [
                {"source": names[parent], "target": names[vertex]}
                for vertex, parent in enumerate(forest.parents[start + 1 : stop].tolist(), 1)
            ],
        )
        graph.nodes[0]["kind"] = "transformer"
        if electrical is not None:
            _add_electrical(graph, next(electrical))
        yield graph


def _add_electrical(graph: _Graph, grid: WiredGrid) -> None:
    whole = equipment(grid)
    graph.attributes.update(
        {key: whole[key] for key in ("voltage_v", "frequency_hz")},
        **{f"source_{key}": value for key, value in whole["source"].items()},
        **{f"transformer_{key}": value for key, value in whole["transformer"].items()},
    )
    if grid.warnings:
        graph.attributes["warnings"] = printable(" ".join(grid.warnings))
    for vertex, phases, p, q in grid.loads.in_kilo():
        graph.nodes[vertex].update(phases=PHASES[phases], p_kw=p, q_kvar=q)
    for key, units in (("pv_kw", grid.pv), ("ev_kw", grid.ev)):
        for vertex, _, p, _ in units.in_kilo():
            graph.nodes[vertex][key] = p
    by_bundle = {
        at: {
            "cable": printable(bundle.cable.name),
            "parallel": bundle.parallel,
            **{k: v for k, v in vars(bundle.cable).items() if k != "name" and v is not None},
        }
        for at, bundle in grid.bundles.items()
    }
    for edge, (_, _, length, at) in zip(graph.edges, grid.lines(), strict=True):
        edge["length_m"] = length
        edge.update(by_bundle[at])
