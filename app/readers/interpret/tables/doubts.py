"""Says which columns of a table were not used, and warns of those that look as if they matter."""

import re
from itertools import islice

from app.core.errors import listed, quoted
from app.core.network import tops
from app.readers.assemble.inventory import Inventory
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.cells.cable_names import name_sizes
from app.readers.interpret.tables.inference.evidence import counts_rows
from app.readers.interpret.tables.inference.loads import may_count
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key, meanings, words, words_in
from app.readers.open.numbers import whole_number
from app.readers.options import Kind, Role

_DOUBTS: list[tuple[tuple[Kind, ...], Role, str]] = [
    (("edges",), "network", "tells networks apart"),
    (("edges",), "length", "holds lengths"),
    (("edges", "switches", "loads"), "status", "says what is open or out of service"),
    (("edges", "loads", "buses"), "consumers", "counts consumers"),
    (("edges",), "voltage", "gives voltages"),
    (("edges",), "cable", "names types of cable"),
    (("loads",), "power", "gives a power, or a year's energy"),
]
"""In these kinds of table, while this role has no column, a header in `doubts` might be its."""
_STATES: tuple[Role, ...] = ("open", "closed", "status")


def report_unused(table: Table) -> None:
    header = table.header
    used = {*header.positions.values(), *header.groupings.values(), *header.more_lengths}
    unused = {at: cell for at, cell in enumerate(header.cells) if cell and at not in used}
    if unused:
        table.note(f"Not used: {listed(list(unused.values()), 20)}.")
    doubted = set()
    for kinds, role, meaning in _DOUBTS:
        if table.kind in kinds and role not in table.columns and table.is_free(role):
            for at in islice((at for at in unused if _is_suspect(table, role, at)), 3):
                doubted.add(at)
                name = unused[at]
                table.note(
                    f'The column {quoted(name)} was not used. If it {meaning}, set "columns" to '
                    f'{{"{role}": "<header>"}}; if not, to {{"{role}": null}}.',
                    warn=True,
                )
    _doubt_flags(table, [at for at in unused if at not in doubted])
    has_states = table.lists_open_points or not table.columns.keys().isdisjoint(_STATES)
    if table.kind == "switches" and not has_states:
        table.note(
            "No column says which switches are open, so all were taken as closed.", warn=True
        )


def warn_of_hanging_networks(table: Table, networks: list[Inventory]) -> None:
    """Rows with a misspelt name make a network that starts in the middle of another."""
    ends = table.columns["to"]
    if len(set(ends[:20_000])) < 0.95 * len(ends[:20_000]):
        return  # They number their buses alike, or their edges point either way.
    starts = {found[0]: n for n in networks if len(found := tops(n.starts, n.ends)) == 1}
    for network in networks:
        own = {*network.starts, *network.ends}
        for bus in sorted(starts.keys() & network.ends):
            is_smaller = len(starts[bus].ends) < len(network.ends)
            if is_smaller and not bus.isdigit() and own.isdisjoint(starts[bus].ends):
                table.note(
                    f"The network {quoted(starts[bus].name)} starts at the bus {quoted(bus)} of "
                    f"{quoted(network.name)}. If they are one, give them one name.",
                    warn=True,
                )


def warn_of_doubtful_loads(tables: list[Table], leaves: set[str]) -> None:
    """Of the tables of loads beside one table of edges."""
    buses = [set(table.columns["bus"]) for table in tables]
    for at, table in enumerate(tables):
        is_unnamed = table.subject is None and not (table.inferred or table.options.kind)
        if is_unnamed and (len(tables) > 1 or len(buses[at]) < len(leaves) / 3):
            table.note(
                'Each row was read as a consumer. If so, name the table "loads"; if not, give it '
                '"use": false in "tables".',
                warn=True,
            )
        for other, own in zip(tables[:at], buses, strict=False):
            if len(own & buses[at]) > max(0.8 * min(len(own), len(buses[at])), 2):
                name = quoted(other.title)
                table.note(
                    f"Most of its buses are in {name} too, and both were counted.", warn=True
                )


def _first_cells(table: Table, at: int) -> list[str]:
    own = set(table.numbers[: len(table.source.top)])
    return ["".join(row[at : at + 1]).strip() for n, row in table.source.top if n in own]


def _doubt_flags(table: Table, unused: list[int]) -> None:
    """Yes and no on edges or buses may say what is open, a consumer, or unsurveyed."""
    if table.kind not in ("edges", "buses") or not table.is_free("unsurveyed"):
        return
    names = [table.header.cells[at] for at in unused if _is_flag(table, at)]
    if names := [name for name in names if not meanings(name)]:
        table.note(
            f"Yes and no under {listed(names)} were not used. If such a column says what is "
            '"open", "closed", a "load" or "unsurveyed", give it that role in "columns"; if not, '
            'set "columns" to {"unsurveyed": null}.',
            warn=True,
        )


def _is_flag(table: Table, at: int) -> bool:
    cells = _first_cells(table, at)
    filled = {cell for cell in cells if not marks.is_missing(cell)}
    if not filled or None in map(marks.truth, filled):
        return False
    # One value throughout tells no rows apart, but further rows may have the other.
    may_vary = len(table.numbers) > len(cells) and all(map(str.isalpha, filled))
    return may_vary or len({bool(marks.truth(cell)) for cell in cells}) > 1


def _are_small_counts(table: Table, at: int) -> bool:
    cells = [cell for cell in _first_cells(table, at) if not marks.is_missing(cell)]
    numbers = sorted(n for cell in cells if (n := whole_number(cell)) is not None)
    if not cells or len(numbers) < len(cells) or (len(cells) > 2 and counts_rows(cells)):
        return False
    may_matter = set(numbers) != {1} or len(table.numbers) > len(table.source.top)
    return may_matter and numbers[len(numbers) // 2] <= 12 and 0 < numbers[-1] < 500


def _is_suspect(table: Table, role: Role, at: int) -> bool:
    name = key(table.header.cells[at])
    cells = [row[at].strip() for _, row in table.source.top[1:] if at < len(row)]
    if all(map(marks.is_missing, cells)) and len(table.numbers) <= len(cells):
        return False
    if role == "status" and any(marks.is_one(cell, "open") for cell in cells):
        return True
    if role == "consumers":
        if not words("parts", "consumers").keys().isdisjoint(words_in(table.header.cells[at])):
            return any(map(whole_number, cells))
        is_of_consumers = table.kind == "loads" or table.subject == "services"
        if is_of_consumers and may_count(table, at) and _are_small_counts(table, at):
            return True
        return name in words("doubts", role) or (
            table.kind == "loads" and name in words("doubts", "amounts")
        )
    if role == "cable":
        is_known = not table.columns.keys().isdisjoint(("cross_section", "resistance"))
        return not is_known and name_sizes([cell for cell in _first_cells(table, at) if cell])
    if role == "power":
        return "kwh" in name or "mwh" in name
    if role == "network" and table.joins_all:
        return False
    return bool(re.search("|".join(words("doubts", role)), name)) or (
        role == "length" and name in ("m", "km", "ft")
    )
