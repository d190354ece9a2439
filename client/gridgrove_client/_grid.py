"""A generated grid, and its ways into other libraries."""

import importlib
import json
from dataclasses import dataclass, field
from typing import Any

from gridgrove_client._connection import Connection
from gridgrove_client._types import Json


@dataclass(frozen=True, slots=True)
class Grid:
    """Its methods ask the server for this same grid in another format.

    Their keywords are electrical options, on top of those that the grid was generated with.
    Options such as `pv_share` and `load_scale` change no cable, so they stress the same grid.
    """

    index: int
    parents: list[int]
    """Breadth-first; the root's is -1."""
    electrical: Json | None = field(repr=False)
    """Cables, transformer, loads and a power flow, if they were asked for."""
    model_id: str
    seed: int
    _connection: Connection = field(repr=False, compare=False)
    _request: Json = field(repr=False, compare=False)

    def export(self, format: str, **electrical: Any) -> bytes:
        """The grid's file in a format such as "opendss", "power_grid_model" or "svg"."""
        request = self._request | {"start": self.index, "count": None, "format": format}
        if electrical:
            before = request["electrical"]
            request["electrical"] = (before if isinstance(before, dict) else {}) | electrical
        return self._connection.read("/simulate", request).content

    def to_networkx(self, **electrical: Any) -> Any:
        """A `networkx.DiGraph` whose edges point away from the transformer, `bus_0`."""
        networkx = _library("networkx")
        document = json.loads(self.export("node_link", **electrical))
        return networkx.node_link_graph(document, edges="edges")

    def to_pandapower(self, **electrical: Any) -> Any:
        """A `pandapowerNet` that `runpp` and `runpp_3ph` solve as it is."""
        pandapower = _library("pandapower")
        text = self.export("pandapower", **electrical).decode()
        return pandapower.from_json_string(text, convert=True)


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise ModuleNotFoundError(f"This needs {name}: pip install {name}", name=name) from None
