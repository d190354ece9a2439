"""power-grid-model's JSON input: with its envelope or, as before version 1.5, without."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.context import File, ReadContext
from app.readers.open.documents import as_list, as_object, flag, identifier, number, shown

_TWO_ENDS = [("from_node", "from_status"), ("to_node", "to_status")]
_THREE_ENDS = [(f"node_{side}", f"status_{side}") for side in (1, 2, 3)]
_ONE_END = [("node", "status")]


def matches(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    data = document.get("data", document)
    has_nodes = isinstance(data, dict) and isinstance(data.get("node"), list)
    return has_nodes or {"version", "type", "data"} <= document.keys()


def read(file: File, document: Any, context: ReadContext) -> None:
    if document.get("type", "input") != "input":
        file.note(f'Left out: its type is {shown(document["type"])}, and only "input" has a grid.')
        return
    data = document.get("data", document)
    if isinstance(data, list) and len(data) == 1:
        data = data[0]
    layouts = as_object(file, document.get("attributes") or {}, "field", "attributes")
    dataset = _Dataset(file, as_object(file, data, "field", "data"), layouts, context)
    nodes = list(dataset.items("node"))
    if "data" not in document and not any("u_rated" in node.values for node in nodes):
        file.note("Left out: its nodes have no u_rated, so it is not an input dataset.")
        return
    dataset.kv = {
        node.id("id"): number(file, node.values.get("u_rated"), *node.place("u_rated")) / 1000
        for node in nodes
    }
    file.inventories.append(dataset.circuit())


@dataclass(slots=True)
class _Item:
    file: File
    component: str
    position: int
    values: dict[str, Any]

    def place(self, attribute: str) -> tuple[str | int, ...]:
        return "component", self.component, "item", self.position, "attribute", attribute

    def id(self, attribute: str) -> str:
        return identifier(self.file, self.values.get(attribute), *self.place(attribute))


class _Dataset:
    def __init__(
        self, file: File, data: dict[str, Any], layouts: dict[str, Any], context: ReadContext
    ) -> None:
        self.file = file
        self.data = data
        self.layouts = layouts
        self.context = context
        self.kv: dict[str, float] = {}

    def items(self, *components: str) -> Iterator[_Item]:
        """An item is an object, or a list in the order that "attributes" gives."""
        for component in components:
            place = ("component", component)
            items = as_list(self.file, self.data.get(component, []), *place)
            layout = list(map(str, as_list(self.file, self.layouts.get(component, []), *place)))
            self.context.edges.spend(0 if component == "node" else len(items), self.file)
            for at, item in enumerate(items):
                checkpoint()
                if isinstance(item, list) and len(item) == len(layout):
                    item = dict(zip(layout, item, strict=True))
                yield _Item(
                    self.file, component, at, as_object(self.file, item, *place, "item", at)
                )

    def connected(self, item: _Item, ends: list[tuple[str, str]]) -> list[Terminal]:
        terminals = []
        for attribute, status in ends:
            if (node := item.id(attribute)) not in self.kv:
                raise self.file.error(
                    f"there is no node {quoted(node)}. Add it, or drop this item.",
                    "unknown_bus",
                    *item.place(attribute),
                )
            if flag(self.file, item.values.get(status), *item.place(status)):
                terminals.append(Terminal(node, self.kv[node]))
        return terminals

    def circuit(self) -> Inventory:
        circuit = Inventory(self.file.title, is_circuit=True)
        branches = ("line", "asym_line", "link", "generic_branch", "transformer")
        for item in self.items(*branches, "three_winding_transformer"):
            ends = self.connected(item, _TWO_ENDS if item.component in branches else _THREE_ENDS)
            if len(ends) < 2:
                circuit.switched_off += 1
            elif "transformer" in item.component or ends[0].kv != ends[1].kv:
                circuit.add_transformer(f"transformer {item.id('id')}", ends)
            elif item.component == "link":
                circuit.add_switch(ends[0].bus, ends[1].bus)
            else:
                circuit.add_line(ends[0].bus, ends[1].bus)
        for item in self.items("source"):
            for end in self.connected(item, _ONE_END):
                circuit.add_source(end.bus, end.kv)
        for item in self.items("sym_load", "asym_load"):
            buses = [end.bus for end in self.connected(item, _ONE_END)]
            circuit.add_loads(buses)
            circuit.switched_off += not buses
        return circuit
