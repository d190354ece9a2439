"""What a table beside the edges holds, by which of their buses it names."""

from collections import Counter
from itertools import chain, repeat

from app.readers.context import ReadContext
from app.readers.interpret.tables.inference import evidence
from app.readers.interpret.tables.inference.evidence import Sample, counts_rows, header_at
from app.readers.interpret.tables.layout.rows import fill
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import meanings, words, words_in
from app.readers.open.numbers import any_number, whole_number
from app.readers.options import Role


class Buses:
    """Those of some tables of edges."""

    def __init__(self, edges: list[Table]) -> None:
        ends = (
            zip(table.columns.get("network") or repeat(""), table.columns[end], strict=False)
            for table in edges
            for end in ("from", "to")
        )
        degrees = Counter(chain.from_iterable(ends))
        self.all = {bus for _, bus in degrees if bus}
        self.fed = {bus for table in edges for bus in table.columns["to"]}
        self.leaves = {bus for (_, bus), degree in degrees.items() if degree == 1} & self.fed
        self.networks = {name for table in edges for name in table.columns.get("network", ())}


def infer_loads_or_roots(table: Table, buses: Buses, context: ReadContext) -> None:
    """A column of the edges' buses makes a table one of loads if they are leaves, or of roots."""
    subject = table.subject
    if subject not in (None, "loads", "services", "roots") or not table.is_free("bus"):
        return
    columns = evidence.sample(table)
    if (at := _column_of_buses(table, columns, buses)) is None:
        return
    own = set(columns[at]) & buses.all
    found: dict[Role, int] = {}
    for other, cells in columns.items():
        if other != at and set(cells) <= buses.networks and table.is_free("network"):
            found.setdefault("network", other)
    enough = max(0.7 * len(own), min(0.5 * len(buses.leaves), 150), 2)
    are_leaves = len(own & buses.leaves) >= enough and own <= buses.fed
    are_tops = own.isdisjoint(buses.fed) and not all(map(str.isdigit, own))
    if subject == "roots" or (subject is None and are_tops):
        evidence.take_for(table, "roots", {"root": at, **found}, "the roots of the edges")
    elif subject or are_leaves:
        evidence.take_for(table, "loads", {"bus": at, **found}, "loads on the buses of the edges")
    if table.kind:
        fill(table, context)


def _column_of_buses(table: Table, columns: Sample, buses: Buses) -> int | None:
    ranked = []
    for at, cells in columns.items():
        share = sum(cell in buses.all for cell in cells) / max(len(cells), 1)
        is_known = any(m.term in ("consumers", "phases") for m in meanings(header_at(table, at)))
        if share >= 0.8 and not is_known and evidence.could_be_ids(table, at, cells):
            ranked.append((-round(share, 1), counts_rows(cells), -len(set(cells)), at))
    if not ranked:
        return None
    at = min(ranked)[-1]
    own = set(columns[at]) & buses.all
    # Where buses are numbered from 1, any small numbers are among them.
    by_chance = all(map(str.isdigit, own)) and (len(ranked) > 1 or counts_rows(columns[at]))
    return None if by_chance and own - buses.leaves and table.subject != "roots" else at


def recognise_list_of_buses(table: Table, buses: Buses) -> None:
    """One row for every bus, roots and junctions too, is not one row for every consumer."""
    cells = table.columns["bus"]
    is_counted = not table.columns.keys().isdisjoint({"consumers", "load", "length"})
    if is_counted or table.options.kind or len(buses.all) < 5 or set(cells) != buses.all:
        return
    roles = [role for role in ("network", "bus") if role in table.columns]
    if len(set(zip(*(table.columns[role] for role in roles), strict=True))) < len(cells):
        return
    if any(not any_number(cell) for cell in table.columns.get("power", ())):
        table.kind, table.columns["load"] = "buses", table.columns["power"]
        table.header.positions["load"] = table.header.positions["power"]
        table.note("It lists every bus, so only those with a power are consumers.", warn=True)
    elif table.subject is None and "power" not in table.columns:
        table.dismiss('it lists every bus once. If each is a consumer, name it "loads".')


def infer_consumers(table: Table) -> None:
    """With one row a bus, a lone column of small whole numbers, mostly 1, counts consumers."""
    if table.columns.keys() & {"consumers", "load", "name"} or not table.is_free("consumers"):
        return
    buses, unused = (
        table.columns["bus"],
        [at for at in evidence.unused(table) if may_count(table, at)],
    )
    places = zip(buses, table.columns.get("network") or buses, strict=True)
    if not unused or table.item is not None or len(set(places)) < len(buses):
        return
    columns = evidence.sample(table)
    numbers = {at: Counter(map(whole_number, columns.get(at, [""]))) for at in unused}
    found = [
        at
        for at, times in numbers.items()
        if None not in times and len(times) > 1 and 1 < times[1] == max(times.values())
    ]
    # Numbers up to 3 may as well be phases.
    if len(found) == 1 and not numbers[found[0]].keys() <= {0, 1, 2, 3}:
        evidence.take_column_for(table, "consumers", found[0], "the number of consumers")


def may_count(table: Table, position: int) -> bool:
    header = header_at(table, position)
    terms = {meaning.term for meaning in meanings(header)} - {"unit", "count"}
    is_other = not words("hints", "not_counts").keys().isdisjoint(words_in(header))
    return not terms and not is_other
