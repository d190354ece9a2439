"""pandapower's JSON, as plain data: the modules and classes that a file names are never loaded.

Up to version 1.5 a table is {column: {index: value}}. Later ones wrap it as {"_class":
"DataFrame", "_object": text}, and from 1.6.1 the network is wrapped in the same way.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.context import File, ReadContext
from app.readers.interpret import pandapower_ratings as ratings
from app.readers.interpret.nameplates import positive
from app.readers.interpret.tools.simbench import APPLIANCE_PROFILE
from app.readers.interpret.units import length_or_nan
from app.readers.open.documents import as_list, as_object, flag, identifier, number, parse

_WINDINGS = {"trafo": ("t", ["hv", "lv"]), "trafo3w": ("t3", ["hv", "mv", "lv"])}
_MOST_COLUMNS = 100


def matches(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    tables = all(
        isinstance(document.get(table), dict | str) for table in ("bus", "line", "ext_grid")
    )
    return tables or document.get("_class") == "pandapowerNet"


def read(file: File, document: Any, context: ReadContext) -> None:
    net = _Net(file, as_object(file, _unwrapped(file, document, "net"), "table", "net"), context)
    net.read_switches()
    net.read_branches()
    net.read_transformers()
    net.read_sources_and_loads()
    root = context.options.root
    if root is not None and root not in net.names.values():
        root = net.names.get(root, root)
    net.inventory.root = root
    file.inventories.append(net.inventory)


def _unwrapped(file: File, value: Any, table: str) -> Any:
    if isinstance(value, dict) and "_object" in value:
        value = value["_object"]
    return parse(file, value, "table", table) if isinstance(value, str) else value


@dataclass(slots=True)
class _Row:
    file: File
    table: str
    index: str
    cells: dict[str, Any]

    def place(self, column: str) -> tuple[str, ...]:
        return "table", self.table, "index", self.index, "column", column

    def id(self, column: str) -> str:
        return identifier(self.file, self.cells.get(column), *self.place(column))

    def flag(self, column: str) -> bool:
        return flag(self.file, self.cells.get(column, True), *self.place(column))

    @property
    def name(self) -> str:
        name = self.cells.get("name")
        return str(name) if isinstance(name, str | int) else ""


class _Net:
    def __init__(self, file: File, tables: dict[str, Any], context: ReadContext) -> None:
        self.file = file
        self.tables = tables
        self.context = context
        self.inventory = Inventory(file.title, is_circuit=True)
        self.inventory.frequency_hz = positive(tables.get("f_hz"))
        self.opened: dict[tuple[str, str], set[str]] = {}
        """For a kind of element and its index, the buses at which a switch is open."""
        self.names: dict[str, str] = {}
        self.live_kv: dict[str, float] = {}
        for row in self.rows("bus"):
            self.names[row.index] = row.name
            if row.flag("in_service"):
                self.live_kv[row.index] = number(file, row.cells.get("vn_kv"), *row.place("vn_kv"))
        if "" in (names := Counter(self.names.values())) or len(names) < len(self.names):
            self.names = {index: index for index in self.names}

    def rows(self, table: str) -> Iterator[_Row]:
        file, place = self.file, ("table", table)
        frame = as_object(file, _unwrapped(file, self.tables.get(table), table) or {}, *place)
        if isinstance(frame.get("columns"), list):
            columns = list(map(str, frame["columns"]))
            data = as_list(file, frame.get("data"), *place)
            index = as_list(file, frame.get("index"), *place)
            if len(index) != len(data) or any(
                len(as_list(file, r, *place)) != len(columns) for r in data
            ):
                raise file.error(
                    "its rows do not fit its index and columns. Export it again.",
                    "bad_shape",
                    *place,
                )
            rows = (dict(zip(columns, row, strict=True)) for row in data)
        else:
            by_column = {n: as_object(file, frame[n], *place) for n in list(frame)[:_MOST_COLUMNS]}
            index = list(dict.fromkeys(i for cells in by_column.values() for i in cells))
            self.context.expand(len(index) * len(by_column), file, "its tables are mostly empty.")
            rows = ({name: cells.get(i) for name, cells in by_column.items()} for i in index)
        if table != "bus":
            self.context.edges.spend(len(index), file)
        for label, cells in zip(index, rows, strict=True):
            checkpoint()
            yield _Row(file, table, identifier(file, label, *place), cells)

    def bus(self, row: _Row, column: str) -> str:
        index = row.id(column)
        if index not in self.names:
            raise self.file.error(
                f"there is no bus {quoted(index)}. Add it, or drop this row.",
                "unknown_bus",
                *row.place(column),
            )
        return index

    def live(self, row: _Row, *columns: str, on: bool = True) -> list[str]:
        """The element's buses, if it and all of them are in service."""
        buses = [self.bus(row, column) for column in columns]
        if on and row.flag("in_service") and all(bus in self.live_kv for bus in buses):
            return [self.names[bus] for bus in buses]
        self.inventory.switched_off += 1
        return []

    def read_switches(self) -> None:
        for row in self.rows("switch"):
            kind, closed = row.id("et"), row.flag("closed")
            if kind == "b":
                if ends := self.live(row, "bus", "element", on=closed):
                    if ohms := positive(row.cells.get("z_ohm")):
                        self.inventory.add_line(ends[0], ends[1], 0.0, ratings.switch(ohms))
                    else:
                        self.inventory.add_switch(*ends)
            elif not closed:
                self.opened.setdefault((kind, row.id("element")), set()).add(row.id("bus"))

    def read_branches(self) -> None:
        types = self.tables.get("std_types")
        cables = ratings.Cables(types.get("line") if isinstance(types, dict) else None)
        for table in ("line", "impedance", "tcsc"):
            for row in self.rows(table):
                closed = table != "line" or ("l", row.index) not in self.opened
                if not (ends := self.live(row, "from_bus", "to_bus", on=closed)):
                    continue
                if table == "line":
                    length, cable = (
                        length_or_nan(row.cells.get("length_km"), 1000),
                        cables.of(row.cells),
                    )
                else:
                    length, cable = (
                        0.0,
                        ratings.impedance(row.cells, self.live_kv[row.id("from_bus")]),
                    )
                self.inventory.add_line(ends[0], ends[1], length, cable)
        if any(self.rows("dcline")):
            self.file.note("DC lines were left out.")

    def read_transformers(self) -> None:
        for table, (kind, sides) in _WINDINGS.items():
            for row in self.rows(table):
                opened = self.opened.get((kind, row.index), set())
                buses = [self.bus(row, f"{side}_bus") for side in sides]
                live = [bus for bus in buses if bus in self.live_kv and bus not in opened]
                if row.flag("in_service") and len(live) > 1:
                    name = row.name or f"{table} {row.index}"
                    kvs = {
                        s: self.live_kv[b] for s, b in zip(sides, buses, strict=True) if b in live
                    }
                    data, ratio = ratings.transformer(row.cells, kvs)
                    self.inventory.add_transformer(
                        name, list(map(self.terminal, live)), data, ratio=ratio
                    )
                else:
                    self.inventory.switched_off += 1

    def read_sources_and_loads(self) -> None:
        for table in ("ext_grid", "gen"):
            for row in self.rows(table):
                if (table == "ext_grid" or row.cells.get("slack")) and self.live(row, "bus"):
                    self.inventory.add_source(
                        self.names[row.id("bus")],
                        self.live_kv[row.id("bus")],
                        positive(row.cells.get("vm_pu")),
                    )
        for table in ("load", "asymmetric_load"):
            for row in self.rows(table):
                self.inventory.expect_loads()
                for bus in self.live(row, "bus"):
                    self.inventory.add_load(
                        bus,
                        ratings.load(row.cells, is_balanced=table == "load"),
                        name=row.name,
                        is_appliance=bool(APPLIANCE_PROFILE.match(str(row.cells.get("profile")))),
                    )

    def terminal(self, bus: str) -> Terminal:
        return Terminal(self.names[bus], self.live_kv[bus])
