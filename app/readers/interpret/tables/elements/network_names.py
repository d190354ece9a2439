"""Which column tells a table's networks apart, and which network a row with no name is in."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import accumulate, groupby

from app.core.errors import listed, quoted
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.connectivity import Pieces
from app.readers.interpret.tables.layout.rows import assign
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_EDGE: tuple[Role, ...] = ("network", "from", "to")


def choose_network_columns(tables: list[Table]) -> None:
    for table in tables:
        if table.header.groupings and "network" in table.columns:
            _choose(table)
    edges = [table for table in tables if table.has_edges and "network" in table.columns]
    if edges:
        levels = {_level(table) for table in edges}
        names = {name.casefold() for table in edges for name in set(table.columns["network"])}
        for table in tables:
            if not table.has_edges and table.header.groupings and "network" in table.columns:
                _follow(table, levels, names)


def name_every_row(tables: list[Table]) -> None:
    """A name may follow from the buses of a row, or be written once for a block of rows."""
    for table in tables:
        if "network" in table.columns:
            _clear_placeholders(table)
    edges = [table for table in tables if table.has_edges]
    named = [table for table in edges if "network" in table.columns]
    nameless = [t for t in edges if "" in t.columns.get("network", ()) or _is_part(t, named)]
    if named and nameless:
        owners = _owners(named)
        for table in nameless:
            _name_by_buses(table, owners)
    for table in tables:
        if "" in table.columns.get("network", ()):
            _repeat_downwards(table)


def _clear_placeholders(table: Table) -> None:
    cells = table.columns["network"]
    missing = {name for name in set(cells) if name and marks.is_missing(name)}
    if words := sorted(filter(str.isalpha, missing)):
        table.note(f"{listed(words)} was read as the name of a network.", warn=True)
    if marks_only := missing.difference(words):
        cells[:] = ["" if name in marks_only else name for name in cells]


def join_feeders(tables: list[Table]) -> None:
    """Feeders that leave one bus, and do not just number their buses alike, are one network."""
    by_feeder = [t for t in tables if "network" in t.columns and _level(t) == "feeder"]
    rows = [
        row
        for table in by_feeder
        if table.has_edges
        for row in zip(*(table.columns[role] for role in _EDGE), strict=True)
    ]
    feeders = Pieces(((name, a), (name, b or a)) for name, a, b in rows if a)
    whole = Pieces((a, b or a) for _, a, b in rows if a)
    if whole.count == feeders.count or whole.loops > feeders.loops:
        return
    first: dict[Hashable, str] = {}
    homes = {(name, first.setdefault(whole.piece_of(a), name)) for name, a, _ in rows if a}
    if len(home_of := dict(homes)) < len(homes):
        return  # Each transformer has its own feeder 1.
    for table in by_feeder:
        table.columns["network"] = [home_of.get(name, name) for name in table.columns["network"]]
        table.header.groupings.clear()
    header = by_feeder[0].header.name("network")
    by_feeder[0].note(
        "Feeders that share a bus were read as one network. To keep them apart, set "
        f'"columns" to {{"network": "{header}"}}.',
        warn=True,
    )


def _level(table: Table) -> str | None:
    at = table.header.positions.get("network")
    return next((term for term, own in table.header.groupings.items() if own == at), None)


def _names_something(cells: list[str]) -> bool:
    """Not if it is empty, or only says yes and no."""
    names = [name for name in set(cells) if not marks.is_missing(name)]
    return any(
        name.isdigit() or len(name) == 1 or marks.truth(name) is None for name in names
    ) and ({name.lower() for name in names} not in ({"y", "n"}, {"x"}))


def _choose(table: Table) -> None:
    """The widest column that is filled in, unless one of transformers divides it further."""
    groupings = table.header.groupings
    for term, at in list(groupings.items()):
        if at != table.header.positions.get("network"):
            assign(table, "network", at)
        cells = table.columns["network"]
        if term == "network" and any(cells) and table.kind != "switches":
            break
        if _names_something(cells) and not _is_sparse(cells) and not _cuts_trees(table):
            break
        if cells:
            table.note(f"The column {quoted(table.header.name('network'))} names no networks.")
        table.drop("network")
        del groupings[term]
    if (
        table.has_edges
        and "transformer" in groupings
        and _level(table) in ("network", "substation")
    ):
        _divide_by_transformer(table, groupings["transformer"])


def _is_sparse(cells: list[str]) -> bool:
    """A few names among blanks, which do not head blocks of rows either."""
    blank = marks.each(cells, marks.is_missing)
    return blank[0] and sum(blank) > len(cells) / 2


def _cuts_trees(table: Table) -> bool:
    """ "Poste" is a substation in French, but a pole in Spanish."""
    names = table.columns["network"]
    if not table.has_edges or len(set(names)) < max(len(names) / 2.5, 3) or "" in names:
        return False
    whole = Pieces(zip(table.columns["from"], table.columns["to"], strict=True))
    is_deep = len(set(table.columns["from"]) & set(table.columns["to"])) > whole.count
    return not whole.loops and is_deep and whole.count < len(set(names)) / 2


def _divide_by_transformer(table: Table, position: int) -> None:
    wide, cells = table.columns["network"], table.cells_at(position)
    pairs = set(zip(wide, cells, strict=True))
    is_finer = len(pairs) > len(set(wide)) and not any(map(marks.is_missing, set(cells)))
    if not is_finer or not _names_something(cells):
        return
    assign(table, "network", position)
    if len(set(cells)) < len(pairs):  # Each substation has its own transformer 1.
        table.columns["network"] = [f"{a}/{b}" for a, b in zip(wide, cells, strict=True)]


def _follow(table: Table, levels: set[str | None], names: set[str]) -> None:
    """Feeder 1 is not substation 1. Rows with no column like the edges' are found by their bus."""
    groupings = table.header.groupings
    if (level := next((term for term in groupings if term in levels), None)) is not None:
        wide = table.columns["network"]
        if level != _level(table):
            assign(table, "network", groupings[level])
        joined = [f"{a}/{b}" for a, b in zip(wide, table.columns["network"], strict=True)]
        if not names.isdisjoint(map(str.casefold, joined)):
            table.columns["network"] = joined
        return
    terms = {_level(table), *levels}
    is_other = "feeder" in terms and not terms.isdisjoint({"substation", "transformer"})
    has_buses = not table.columns.keys().isdisjoint({"bus", "root", "to"})
    if has_buses and (is_other or names.isdisjoint(map(str.casefold, table.columns["network"]))):
        table.drop("network")


def _repeat_downwards(table: Table) -> None:
    """As merged cells leave it when saved as text: each name once, at the top of its rows."""
    cells = table.columns["network"]
    names = [name for name in cells if name]
    if cells[0] and len(names) == len(set(names)) and table.kind != "roots":
        table.columns["network"] = list(accumulate(cells, _own_or_above))
        table.note(
            f"Empty cells under {quoted(table.header.name('network'))} were read as the name "
            "above them.",
            warn=True,
        )


def _own_or_above(above: str, own: str) -> str:
    return own or above


def _is_part(table: Table, named: list[Table]) -> bool:
    """Such as services or switches beside mains, of which only the mains name their network."""
    is_part = table.subject in ("edges", "services", "links") or table.sheet is not None
    return is_part and "network" not in table.columns and bool(named)


def _owners(named: list[Table]) -> dict[str, set[str]]:
    owners = defaultdict(set)
    for table in named:
        for role in ("from", "to"):
            for name, bus in zip(table.columns["network"], table.columns[role], strict=True):
                if name and bus:
                    owners[bus].add(name)
    return owners


def _name_by_buses(table: Table, owners: dict[str, set[str]]) -> None:
    """Only if every piece of the nameless rows touches exactly one network."""
    names = table.columns.get("network") or [""] * len(table.numbers)
    rows = list(zip(names, table.columns["from"], table.columns["to"], strict=True))
    if table.kind == "switches":
        # A tie is on the edge of two networks, and is of the first.
        ties = {(a, b) for _, a, b in rows if len(owners.get(a, set()) | owners.get(b, set())) == 2}
        ties = {(a, b) for a, b in ties if len(owners.get(a, ())) == len(owners.get(b, ())) == 1}
        rows = [(name or (min(owners[a]) if (a, b) in ties else ""), a, b) for name, a, b in rows]
        _warn_of_closed_ties(table, [(a, b) in ties for _, a, b in rows])
    pieces = Pieces((a, b or a) for name, a, b in rows if not name and a)
    touched: dict[Hashable, set[str]] = defaultdict(set)
    for bus in list(pieces.parents):
        touched[pieces.piece_of(bus)] |= owners.get(str(bus), set())
    ends = [b for name, _, b in rows if not name]
    is_alike = table.kind == "edges" and sum(b in owners for b in ends) > len(ends) / 2
    is_alike &= "network" not in table.columns and table.subject is None
    if is_alike or any(len(found) != 1 for found in touched.values()):
        return
    table.columns["network"] = [
        name or (min(touched[pieces.piece_of(a)]) if a else "") for name, a, _ in rows
    ]
    table.note("Rows that name no network were put in the one that has their buses.")


def _warn_of_closed_ties(table: Table, is_tie: list[bool]) -> None:
    is_open = marks.out_of_use(table) or [table.lists_open_points] * len(is_tie)
    if closed := sum(tie and not opened for tie, opened in zip(is_tie, is_open, strict=True)):
        table.note(f"{closed:,} closed switch(es) join two networks, which stay apart.", warn=True)


def runs(table: Table) -> list[tuple[str | None, slice]]:
    """The stretches of rows that belong to one network. None stands for no name."""
    if "network" not in table.columns:
        return [(None, slice(0, len(table.numbers)))] if table.numbers else []
    found: list[tuple[str | None, slice]] = []
    start = 0
    for label, rows in groupby(table.columns["network"]):
        found.append((label or None, slice(start, start := start + len(list(rows)))))
    return found
