"""A table of edges becomes inventories, one for each name in its network column."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from app.core.errors import Place
from app.core.nameplates import TransformerData
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.context import ReadContext
from app.readers.interpret.tables.cells import marks, voltages, wiring
from app.readers.interpret.tables.cells.quantities import lengths_m
from app.readers.interpret.tables.doubts import warn_of_hanging_networks
from app.readers.interpret.tables.elements.missing_ids import empty_cell, require
from app.readers.interpret.tables.elements.network_names import runs
from app.readers.interpret.tables.inference.running_totals import own_consumers
from app.readers.interpret.tables.table import Table


@dataclass(eq=False)
class Draft:
    """The edges of one network in one table. Other tables may still add to its inventory."""

    table: Table
    label: str | None
    """Its name in the network column, if there is one."""
    inventory: Inventory
    nameplates: list[TransformerData] = field(default_factory=list)
    """Of transformers that name this network, but no bus."""
    unit_names: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Of the transformers on each root."""
    dead_ends: list[str] = field(default_factory=list)
    """Where a main ends without a service, if the services have a table of their own."""

    def edges(self) -> Iterator[tuple[str, str]]:
        """Those that are closed."""
        yield from zip(self.inventory.starts, self.inventory.ends, strict=True)
        yield from self.inventory.closed_switches

    def buses(self) -> set[str]:
        found = self.inventory
        pairs = (*found.open_lines, *found.open_switches, *found.closed_switches)
        windings = (winding.bus for unit in found.transformers for winding in unit.windings)
        return {*found.starts, *found.ends, *(r.bus for r in found.roots), *windings}.union(*pairs)


def read_edges(table: Table, types: wiring.CableTypes, context: ReadContext) -> list[Draft]:
    require(table, "network")
    rows = _Rows(table, types, context)
    drafts: dict[str | None, Draft] = {}
    for label, stretch in runs(table):
        if label not in drafts:
            locate = partial(_place_of, table, label)
            inventory = Inventory(label or table.file.title, directed=True, locate=locate)
            drafts[label] = Draft(table, label, inventory)
        rows.add_to(drafts[label].inventory, stretch)
    _check_lone_buses(table, drafts)
    _add_named_roots(table, drafts)
    if len(drafts) > 1 and list(table.header.groupings) == ["feeder"]:
        table.note(
            'Each feeder was read as its own network. If they share a transformer, set "columns" '
            'to {"network": null}.',
            warn=True,
        )
    _warn_of_repeats(table, drafts.values())
    if len(drafts) > 1:
        warn_of_hanging_networks(table, [draft.inventory for draft in drafts.values()])
    _find_dead_ends(table, drafts)
    if opened := sum(rows.is_open):
        table.note(f"Left out {opened:,} edge(s) marked as open or out of service.")
    return list(drafts.values())


class _Rows:
    """What each row says. A list is empty if no column says it."""

    def __init__(self, table: Table, types: wiring.CableTypes, context: ReadContext) -> None:
        options = context.options
        self.sources, self.targets = table.columns["from"], table.columns["to"]
        self.lengths = lengths_m(table, options) or []
        self.cables = wiring.cables(table, types, options) or []
        self.is_open = marks.out_of_use(table) or [table.lists_open_points] * len(self.sources)
        self.consumers = marks.consumers(table)
        if self.consumers and "consumers" in table.columns:
            self.consumers = own_consumers(table, self.consumers)
        self.unsurveyed = marks.unsurveyed(table)
        self.kv = _voltages(table, context)
        self.is_transformer = marks.rows_of_sort(table, "root")
        self.is_switch = marks.rows_of_sort(table, "switch")
        if table.kind == "switches":
            self.is_switch = [True] * len(self.sources)
        self.nameplates = wiring.transformers(table, options) if any(self.is_transformer) else []
        columns = (self.is_open, self.kv, self.is_transformer, self.is_switch)
        self.are_plain = not any(chain(*columns)) and all(self.sources) and all(self.targets)

    def add_to(self, inventory: Inventory, rows: slice) -> None:
        sources, targets = self.sources[rows], self.targets[rows]
        if self.are_plain:
            inventory.add_lines(sources, targets, self.lengths[rows], self.cables[rows])
        else:
            for row in range(rows.start, rows.stop):
                self._add_row(inventory, row)
        if self.consumers is not None:
            inventory.expect_loads()
            for a, b, count in zip(sources, targets, self.consumers[rows], strict=True):
                if count:
                    inventory.add_load(b or a, customers=count)
        marked = zip(sources, targets, self.unsurveyed[rows], strict=False)
        inventory.unsurveyed += [b or a for a, b, is_marked in marked if is_marked]

    def _add_row(self, inventory: Inventory, row: int) -> None:
        a, b = self.sources[row], self.targets[row]
        closed = not (self.is_open and self.is_open[row])
        length = self.lengths[row] if self.lengths else math.nan
        if not a or not b:
            inventory.add_root(a or b)
        elif self.is_transformer[row]:
            name, windings = f"{inventory.name[:1000]}/{b}", [Terminal(a), Terminal(b)]
            inventory.add_transformer(name, windings, self.nameplates[row], closed=closed)
        elif self.is_switch[row] and not (closed and length > 0) and not (self.kv and self.kv[row]):
            inventory.add_switch(a, b, closed=closed)
        else:
            cable, kv = self.cables[row] if self.cables else None, self.kv[row] if self.kv else None
            inventory.add_line(a, b, length, cable, closed=closed, kv=kv)


def _voltages(table: Table, context: ReadContext) -> list[float | None]:
    """Of the rows above low voltage, and None for the others."""
    limit = context.options.low_voltage_kv
    found = voltages.voltages_kv(table, context.options) or []
    return [kv if kv and kv > limit else None for kv in found]


def _place_of(table: Table, label: str | None, wanted: str) -> Place:
    labels = table.columns.get("network")
    for row, bus in enumerate(table.columns["from"]):
        if bus == wanted and (labels is None or labels[row] == label):
            column = (
                ("column", table.header.name("from")) if "from" in table.header.positions else ()
            )
            return *table.place(table.numbers[row]), *column
    return ()


def _warn_of_repeats(table: Table, drafts: Iterable[Draft]) -> None:
    """Networks that number their buses alike would merge, if their column were overlooked."""
    found = [draft.inventory for draft in drafts]
    edges = sum(len(inventory.starts) for inventory in found)
    repeats = edges - sum(len(set(zip(n.starts, n.ends, strict=True))) for n in found)
    if repeats > edges / 10:
        table.note(
            f"{repeats:,} row(s) repeat an edge, and were taken as parallel cables. If another "
            'column tells networks apart, set "columns" to {"network": "<header>"}.',
            warn=True,
        )


def _find_dead_ends(table: Table, drafts: dict[str | None, Draft]) -> None:
    """Where a column tells mains from services."""
    if any(is_service := marks.rows_of_sort(table, "service")):
        for label, rows in runs(table):
            ends = zip(table.columns["to"][rows], is_service[rows], strict=True)
            drafts[label].dead_ends += [bus for bus, is_one in ends if not is_one]
        for draft in drafts.values():
            starts = set(draft.inventory.starts)
            draft.dead_ends = [bus for bus in draft.dead_ends if bus and bus not in starts]


def _add_named_roots(table: Table, drafts: dict[str | None, Draft]) -> None:
    """A root column names the root's bus on any row. One of yes and no does not say which end."""
    if "root" not in table.columns:
        return
    named: dict[str | None, dict[str, None]] = {label: {} for label in drafts}
    for label, rows in runs(table):
        named[label].update((bus, None) for bus in table.columns["root"][rows] if bus)
    for label, roots in named.items():
        truths = set(map(marks.truth, roots))
        if truths == {True, False} or (
            None not in truths and not roots.keys() <= drafts[label].buses()
        ):
            return
    for label, roots in named.items():
        for root in roots:
            drafts[label].inventory.add_root(root)


def _check_lone_buses(table: Table, drafts: dict[str | None, Draft]) -> None:
    """A row with an empty `to` is a network of one bus. Beside other rows, it is a gap."""
    if "" not in table.columns["to"]:
        return
    for row, bus in enumerate(table.columns["to"]):
        if not bus:
            draft = drafts[table.columns["network"][row] if "network" in table.columns else None]
            if draft.inventory.starts or len(draft.inventory.roots) > 1:
                raise empty_cell(table, row, "to")
