"""A generated grid, and its ways into other libraries."""

import importlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gridgrove_client._connection import Connection
from gridgrove_client._requests import with_inline_models
from gridgrove_client._types import Json, Switch

_SAME_GRID = "model", "consumers", "vertices", "electrical"
"""With the seed and the index, the fields that say which grid it is."""
_FORMATS_OVER_TIME = "json", "ndjson", "summary", "opendss", "pandapower", "power_grid_model"


@dataclass(frozen=True, slots=True)
class Grid:
    """Its methods ask the server for this same grid in another format.

    Their keywords are electrical options, on top of those that the grid was generated with.
    Options such as `pv_share` and `load_scale` change no cable, so they stress the same grid.
    `export` says how the solver formats write it, as in `export={"balanced": True}`, and
    `profiles` replaces the grid's own, which go into every format that has a place for them.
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
    summary: Json | None = field(default=None, repr=False)
    """Its row of figures, with `details` or `hosting_capacity`."""
    details: Json | None = field(default=None, repr=False)
    """Each vertex's distance and voltages, and the loading of the line that feeds it."""
    profiles: Json | None = field(default=None, repr=False)
    """Each unit's power over time, and the power flow at every step."""

    def export(
        self,
        format: str,
        *,
        export: Mapping[str, Any] | None = None,
        profiles: Switch | None = None,
        **electrical: Any,
    ) -> bytes:
        """The grid's file in a format such as "opendss", "power_grid_model" or "svg"."""
        request = {name: self._request.get(name) for name in _SAME_GRID}
        request |= {"seed": self.seed, "start": self.index, "format": format, "export": export}
        if profiles is None and self.profiles and format in _FORMATS_OVER_TIME:
            profiles = self._request.get("profiles") or True
        request["profiles"] = dict(profiles) if isinstance(profiles, Mapping) else profiles
        if electrical or (self.electrical and format != "csv"):
            before = request["electrical"]
            request["electrical"] = (before if isinstance(before, dict) else {}) | electrical
        return self._connection.read("/simulate", with_inline_models(request)).content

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


def grid_of(connection: Connection, request: Json, fields: Json, model_id: str, seed: int) -> Grid:
    tree = fields["index"], fields["parents"], fields.get("electrical")
    more = fields.get("summary"), fields.get("details"), fields.get("profiles")
    return Grid(*tree, model_id, seed, connection, request, *more)


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise ModuleNotFoundError(f"This needs {name}: pip install {name}", name=name) from None
