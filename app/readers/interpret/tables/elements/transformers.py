"""A table of roots or transformers says where networks start, and what feeds them."""

from collections import defaultdict
from dataclasses import replace

from app.core.errors import listed, quoted
from app.core.nameplates import TransformerData
from app.core.network import tops
from app.readers.assemble.inventory import Root, Terminal
from app.readers.context import ReadContext
from app.readers.interpret.tables.cells import marks, voltages, wiring
from app.readers.interpret.tables.elements.edges import Draft
from app.readers.interpret.tables.elements.matching import Matcher, report_strays
from app.readers.interpret.tables.elements.missing_ids import require
from app.readers.interpret.tables.table import Table
from app.readers.options import Role


def low_side(table: Table) -> Role | None:
    """The role of the column that has each transformer's low-voltage bus."""
    roles: tuple[Role, ...] = ("root", "to", "bus")
    return next((role for role in roles if role in table.columns), None)


def add_transformers(table: Table, matcher: Matcher, context: ReadContext) -> None:
    _drop_idle_and_primary(table, context)
    if low_side(table) is None:
        _find_by_name(table, matcher)
    role = low_side(table)
    if role is None and "network" not in table.columns and len(matcher.near(table)) > 1:
        table.dismiss("it names neither a bus nor a network of the edges.")
        return
    if role:
        require(table, role)
    nameplates = wiring.transformers(table, context.options)
    roles: list[Role] = [r for r in (role, "from") if r and r in table.columns]
    fed, strays = None, list[int]()
    for draft, rows in matcher.owners(table, *roles):
        if draft is None:
            strays += rows
            continue
        fed = fed or draft.table
        for row in rows:
            _add(table, row, nameplates[row], draft)
    if fed and role and "network" in table.columns:
        for row in strays:
            label = table.columns["network"][row] or table.columns[role][row]
            _add(table, row, nameplates[row], matcher.without_edges(fed, label))
    elif role:
        report_strays(table, strays, role, matched=bool(fed))
    elif strays:
        names = listed([table.columns["network"][row] for row in strays])
        table.note(f"Left out {len(strays):,} row(s), as no network is named {names}.", warn=True)


def _drop_idle_and_primary(table: Table, context: ReadContext) -> None:
    if (idle := marks.out_of_use(table)) and any(idle):
        table.note(f"Left out {sum(idle):,} transformer(s) that are out of service.", warn=True)
        table.keep([not mark for mark in idle])
    limit = context.options.low_voltage_kv
    is_low = [
        (low or 0) <= limit for _, low in voltages.voltages_of_transformers(table, context.options)
    ]
    if not all(is_low):
        table.note(f"Left out {is_low.count(False):,} transformer(s) above low voltage.", warn=True)
        table.keep(is_low)


def _find_by_name(table: Table, matcher: Matcher) -> None:
    """With no column of buses, a transformer's name may be its network's, or that of its bus."""
    candidates = [table.columns[role] for role in ("network", "name") if role in table.columns]
    for names in candidates:
        if not matcher.by_label.keys().isdisjoint(names):
            table.columns["network"] = names
            return
    for names in candidates:
        if sum(name in matcher.by_bus for name in names) > len(names) / 2:
            table.columns.pop("network", None)
            table.columns["root"] = names
            table.note("Each transformer's name was read as that of its bus.", warn=True)
            return


def _add(table: Table, row: int, data: TransformerData | None, draft: Draft) -> None:
    cells = {role: column[row] for role, column in table.columns.items()}
    if (role := low_side(table)) is None:
        draft.nameplates += [data] if data else []
    elif cells.get("from") and cells["from"] != cells[role]:
        name = cells.get("name") or f"{draft.inventory.name[:1000]}/{cells[role]}"
        windings = [Terminal(cells["from"]), Terminal(cells[role])]
        draft.inventory.add_transformer(name, windings, data)
    else:
        draft.inventory.add_root(cells[role], data=data)
        draft.unit_names[cells[role]].add(cells.get("name", ""))


def settle_nameplates(draft: Draft, context: ReadContext) -> None:
    """Leave one root for each bus, and give it any nameplate that only named the network."""
    inventory = draft.inventory
    units: dict[str, list[TransformerData]] = defaultdict(list)
    for root in inventory.roots:
        units[root.bus] += [root.data] if root.data else []
    for bus, plates in units.items():
        if len(draft.unit_names.get(bus, ())) < 2:  # A list of feeders repeats their transformer.
            plates[:] = dict.fromkeys(plates)
    if draft.nameplates and len(inventory.transformers) == 1 and not units:
        (unit,) = inventory.transformers
        inventory.transformers = [replace(unit, data=_together(draft, draft.nameplates))]
    elif draft.nameplates:
        given = context.options.root if inventory.starts else None
        buses = [given] if given else list(units) or tops(inventory.starts, inventory.ends)
        if len(buses) == 1:
            units[buses[0]] = draft.nameplates
        else:
            name = quoted(inventory.name)
            draft.table.note(f"Left out the nameplate of {name}, as it has no one root.", warn=True)
    # A drawn bus is named by its coordinates, so its transformer's name is the better one.
    names = draft.unit_names if draft.table.joins_all else {}
    inventory.roots = [
        Root(bus, max(names.get(bus, ()), default=None) or None, _together(draft, plates))
        for bus, plates in units.items()
    ]


def root_by_name(drafts: list[Draft]) -> None:
    """Where a table's edges point either way, a bus with its network's own name is the root."""
    named = [
        (draft, name)
        for draft in drafts
        if (name := draft.label) and not name.isdigit()
        if not (draft.inventory.roots or draft.inventory.transformers)
        if name in draft.inventory.starts or name in draft.inventory.ends
    ]
    undirected = {d.table for d, _ in named if len(tops(d.inventory.starts, d.inventory.ends)) > 1}
    for draft, name in named:
        if draft.table in undirected:
            draft.inventory.add_root(name)
            draft.table.note("A bus with the name of its network was taken as its root.", warn=True)


def _together(draft: Draft, plates: list[TransformerData]) -> TransformerData | None:
    if len(plates) < 2:
        return plates[0] if plates else None
    name = quoted(draft.inventory.name)
    draft.table.note(f"The transformers of {name} were taken to work in parallel.", warn=True)
    if len(set(plates)) == 1:
        return replace(plates[0], parallel=plates[0].parallel * len(plates))
    kva = sum((plate.kva or 0) * plate.parallel for plate in plates)
    return replace(plates[0], kva=kva or None, parallel=1, load_loss_w=None, no_load_loss_w=None)
