"""power-grid-model's JSON input: with its envelope or, as before version 1.5, without."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.core.nameplates import CableData, LoadData, TransformerData
from app.core.rounding import significant
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.context import File, ReadContext
from app.readers.interpret.nameplates import cable, finite, not_negative, positive, three_phase_load
from app.readers.interpret.sequence import sequence_impedances
from app.readers.interpret.units import length_or_nan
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
    inventory = dataset.inventory()
    if isinstance(ours := document.get("gridgrove"), dict):
        inventory.frequency_hz = positive(ours.get("frequency_hz"))
    file.inventories.append(inventory)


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

    def inventory(self) -> Inventory:
        inventory = Inventory(self.file.title, is_circuit=True)
        branches = ("line", "asym_line", "link", "generic_branch", "transformer")
        for item in self.items(*branches, "three_winding_transformer"):
            ends = self.connected(item, _TWO_ENDS if item.component in branches else _THREE_ENDS)
            if len(ends) < 2:
                inventory.switched_off += 1
            elif "transformer" in item.component or ends[0].kv != ends[1].kv:
                data, ratio = self.nameplate(item)
                inventory.add_transformer(f"transformer {item.id('id')}", ends, data, ratio=ratio)
            elif item.component == "link":
                inventory.add_switch(ends[0].bus, ends[1].bus)
            else:
                length_m = length_or_nan(item.values.get("length_m"))
                inventory.add_line(ends[0].bus, ends[1].bus, length_m, _cable(item, length_m))
        for item in self.items("source"):
            for end in self.connected(item, _ONE_END):
                inventory.add_source(end.bus, end.kv, positive(item.values.get("u_ref")))
        for item in self.items("sym_load", "asym_load"):
            name, kind = item.values.get("name"), finite(item.values.get("type"))
            inventory.add_load(
                item.id("node"),
                _load(item),
                name=name if isinstance(name, str) else "",
                model=str(kind) if kind is not None and item.component == "sym_load" else "",
                in_service=bool(self.connected(item, _ONE_END)),
            )
        return inventory

    def nameplate(self, item: _Item) -> tuple[TransformerData, float]:
        """With the ratio between its highest and its lowest side."""
        values, is_pair = item.values, item.component != "three_winding_transformer"
        kvs = [self.kv[item.id(node)] for node, _ in (_TWO_ENDS if is_pair else _THREE_ENDS)]
        high, low = kvs.index(max(kvs)), kvs.index(min(kvs))
        between = "" if is_pair else f"_{min(high, low) + 1}{max(high, low) + 1}"
        data = TransformerData(
            kva=positive(values.get("sn" if is_pair else f"sn_{low + 1}"), 0.001),
            voltage_v=positive(kvs[low], 1000),
            medium_voltage_kv=positive(kvs[high]),
            uk_percent=positive(values.get(f"uk{between}"), 100),
            load_loss_w=not_negative(values.get(f"pk{between}")),
            no_load_loss_w=not_negative(values.get("p0")),
            no_load_current_percent=not_negative(values.get("i0"), 100),
            phases=3,
        )
        return data, _winding_pu(values, low, kvs[low]) / _winding_pu(values, high, kvs[high])


def _winding_pu(values: dict[str, Any], side: int, node_kv: float) -> float:
    """Its rated voltage at the tap in use, over that of its node."""
    volts = positive(values.get(f"u{side + 1}")) or 1000 * node_kv
    position, nominal, size, first, last = (
        finite(values.get(f"tap_{name}")) for name in ("pos", "nom", "size", "min", "max")
    )
    if finite(values.get("tap_side")) == side and position is not None and size:
        direction = -1 if (last or 0) < (first or 0) else 1
        volts += direction * (position - (nominal or 0)) * size
    return volts / (1000 * node_kv) if 500 * node_kv < volts < 2000 * node_kv else 1.0


def _cable(line: _Item, length_m: float) -> CableData | None:
    """The format has the ohms of the whole line. Only our own exports add its length."""
    ohms = [finite(line.values.get(name)) for name in ("r1", "x1", "r0", "x0")]
    if line.component == "asym_line" and (pair := _from_matrix(line.values)):
        ohms = [part for z in pair for part in (z.real, z.imag)]
    if length_m > 0:
        ohms = [value and significant(1000 * value / length_m, 6) for value in ohms]
    rating_a = positive(line.values.get("i_n"))
    return cable(line.values.get("cable"), tuple(ohms), per_km=length_m > 0, rating_a=rating_a)


def _from_matrix(values: dict[str, Any]) -> tuple[complex, complex] | None:
    """The library takes a neutral for earthed at both ends."""
    conductors = "abc" if finite(values.get("r_nn")) is None else "abcn"
    z = np.zeros((len(conductors), len(conductors)), complex)
    for (i, a), (j, b) in combinations_with_replacement(enumerate(conductors), 2):
        r, x = finite(values.get(f"r_{b}{a}")), finite(values.get(f"x_{b}{a}"))
        if r is None or x is None:
            return None
        z[i, j] = z[j, i] = complex(r, x)
    return sequence_impedances(z, "pppe"[: len(z)])


def _load(item: _Item) -> LoadData:
    p, q = item.values.get("p_specified"), item.values.get("q_specified")
    if item.component == "sym_load":
        return LoadData(kw=finite(p, 0.001), kvar=finite(q, 0.001), phases="abc")
    return three_phase_load(_by_phase(p), _by_phase(q))


def _by_phase(watts: object) -> list[float | None]:
    each = watts if isinstance(watts, list) and len(watts) == 3 else [watts] * 3
    return [finite(power, 0.001) for power in each]
