"""Tables of loads and of buses add consumers, voltages and roots to the edges beside them."""

import math
from collections import Counter

from app.core.errors import quoted
from app.readers.assemble.inventory import Load
from app.readers.context import ReadContext
from app.readers.interpret.tables.cells import marks, voltages, wiring
from app.readers.interpret.tables.cells.quantities import lengths_m
from app.readers.interpret.tables.elements.matching import Matcher, report_strays
from app.readers.interpret.tables.elements.missing_ids import require
from app.readers.interpret.tables.table import Table


def add_loads(
    table: Table, matcher: Matcher, types: wiring.CableTypes, context: ReadContext
) -> None:
    _drop_what_is_no_consumer(table)
    _drop_readings(table, context)
    counts = marks.consumers(table) or [1] * len(table.numbers)
    loads = _loads(table, counts, context)
    _add_services(table, loads, types, context)
    fed: dict[Table, None] = {}
    strays: list[int] = []
    for draft, rows in matcher.owners(table, "bus"):
        if draft is None:
            strays += rows
        else:
            fed[draft.table] = None
            draft.inventory.expect_loads().extend(loads[rows.start : rows.stop])
    report_strays(table, strays, "bus", matched=bool(fed))
    matcher.expect_loads(table, fed)


def _drop_what_is_no_consumer(table: Table) -> None:
    if (idle := marks.out_of_use(table)) and any(idle):
        table.note(f"Left out {sum(idle):,} load(s) that are disconnected or out of service.")
        table.keep([not mark for mark in idle])
    nowhere = marks.each(
        table.columns["bus"], lambda bus: marks.is_missing(bus) and not bus.isalpha()
    )
    if sum(nowhere) > len(nowhere) / 5:
        require(table, "bus")
    if any(nowhere):
        first = table.numbers[nowhere.index(True)]
        table.note(f"Left out {sum(nowhere):,} load(s) on no bus, from row {first}.", warn=True)
        table.keep([not mark for mark in nowhere])
    if any(generators := marks.rows_of_sort(table, "generator")):
        table.note(f"Left out {sum(generators):,} row(s) that are generators.", warn=True)
        table.keep([not mark for mark in generators])


def _loads(table: Table, counts: list[int], context: ReadContext) -> list[Load]:
    size = len(table.numbers)
    data = wiring.load_data(table, context.options) or [None] * size
    names = table.columns.get("name") or [""] * size
    return list(map(Load, table.columns["bus"], data, names, counts))


def _drop_readings(table: Table, context: ReadContext) -> None:
    """A table of readings has a row for each year or each register of one meter."""
    if "name" not in table.columns:
        return
    roles = [role for role in ("network", "bus", "name", "phases") if role in table.columns]
    rows = list(zip(*(table.columns[role] for role in roles), strict=True))
    names = table.columns["name"]
    times = Counter(row for row, name in zip(rows, names, strict=True) if name)
    repeats = times.total() - len(times)
    # Words such as "house" are on many buses, and name nobody.
    if not repeats or len(set(names)) < max(len(times) / 3, 2):
        return
    what = (
        f"{repeats:,} row(s) repeat the bus and the {quoted(table.header.name('name'))} of another"
    )
    if context.options.merge_loads and len(set(times.values())) == 1 and len(set(names)) > 2:
        first = {row: at for at, row in reversed(list(enumerate(rows)))}
        table.keep([first[row] == at or not names[at] for at, row in enumerate(rows)])
        table.note(
            f'{what}, and were left out. To count them, set "merge_loads" to false.', warn=True
        )
    elif context.options.merge_loads:
        table.note(f"{what}, and each was counted. If they are one, keep one row.", warn=True)


def _add_services(
    table: Table, loads: list[Load], types: wiring.CableTypes, context: ReadContext
) -> None:
    if (lengths := lengths_m(table, context.options)) is None:
        return
    cables = wiring.cables(table, types, context.options) or [None] * len(loads)
    for load, length, cable in zip(loads, lengths, cables, strict=True):
        if not math.isnan(length) and length > 0:
            load.service_m, load.service_cable = length, cable
    if "length" in table.columns:
        name = quoted(table.header.name("length"))
        table.note(f"{name} was read as the length of a service cable from the bus to each load.")


def add_buses(table: Table, matcher: Matcher, context: ReadContext) -> None:
    require(table, "bus")
    buses, options = table.columns["bus"], context.options
    is_root, counts = marks.root_marks(table), _consumers_on_buses(table)
    is_dead = marks.out_of_use(table) or [False] * len(buses)
    kv = voltages.voltages_kv(table, options) or [None] * len(buses)
    unsurveyed = marks.unsurveyed(table) or [False] * len(buses)
    if counts is None and not any([*is_root, *is_dead, *kv, *unsurveyed]):
        if table.item is None:
            is_named = table.subject == "buses"
            table.note("It marks no root and no consumer, so it was not used.", warn=not is_named)
        return
    loads = _loads(table, counts, context) if counts else []
    nameplates = wiring.transformers(table, options) if any(is_root) else []
    fed: dict[Table, None] = {}
    strays: list[int] = []
    for draft, rows in matcher.owners(table, "bus"):
        if draft is None:
            strays += [row for row in rows if is_root[row] or (counts and counts[row])]
            continue
        fed[draft.table], inventory = None, draft.inventory
        for row in rows:
            if is_root[row] and (kv[row] or 0) <= options.low_voltage_kv:
                inventory.add_root(buses[row], data=nameplates[row])
            if loads and loads[row].customers:
                inventory.expect_loads().append(loads[row])
        inventory.bus_kv.update((buses[row], level) for row in rows if (level := kv[row]))
        inventory.out_of_service.update(buses[row] for row in rows if is_dead[row])
        inventory.unsurveyed += [buses[row] for row in rows if unsurveyed[row]]
    report_strays(table, strays, "bus", matched=bool(fed))
    if counts is not None:
        matcher.expect_loads(table, fed)


def _consumers_on_buses(table: Table) -> list[int] | None:
    """A power marks a consumer only if no kind does, and a transformer's kVA does not."""
    positions = table.header.positions
    if (
        "load" in positions
        and positions["load"] == positions.get("power")
        and table.is_free("load")
    ):
        if any(marks.rows_of_sort(table, "load")):
            del table.columns["load"]
        elif positions["load"] == positions.get("kva"):
            rows = zip(table.columns["load"], marks.root_marks(table), strict=True)
            table.columns["load"] = ["" if is_root else cell for cell, is_root in rows]
    return marks.consumers(table)
