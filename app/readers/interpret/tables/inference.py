"""Where the words of a header are unknown, work its columns out from their cells."""

import re
from collections import Counter
from itertools import combinations, islice

from app.core.errors import InputError, quoted
from app.readers.context import ReadContext
from app.readers.interpret.tables import marks
from app.readers.interpret.tables.connectivity import Pieces
from app.readers.interpret.tables.headers import are_dates, recognise
from app.readers.interpret.tables.rows import assign, fill, rows_below
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES
from app.readers.interpret.vocabulary import key, meanings, words, words_in
from app.readers.open.numbers import any_number, whole_number
from app.readers.options import Kind, Role

_ROWS, _COLUMNS = 3000, 40
"""How much of a table is looked at."""
_FEWEST_EDGES = 4
_CORRECT = 'If that is wrong, set "columns".'

_Columns = dict[int, list[str]]


def _sample(table: Table) -> _Columns:
    try:
        rows = [row for _, row in islice(rows_below(table), _ROWS)]
    except InputError:
        return {}  # It is not a table at all.
    width = min(max(map(len, rows), default=0), _COLUMNS)
    rows = [row for row in rows if width == 1 or sum(map(bool, row)) > 1]
    return {at: [row[at].strip() if at < len(row) else "" for row in rows] for at in range(width)}


def _could_be_ids(table: Table, at: int, cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    is_measure = any(m.unit and m.term not in ("from", "to") for m in meanings(_header(table, at)))
    fractions = sum(bool(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell)) for cell in filled[:100])
    is_plain = not (is_measure or are_dates(filled[:100]) or fractions > len(filled[:100]) / 3)
    return is_plain and len(filled) > 0.7 * len(cells)


def _header(table: Table, at: int) -> str:
    return "".join(table.header.cells[at : at + 1])


def _counts_rows(cells: list[str]) -> bool:
    first = whole_number(cells[0]) if len(cells) > 2 else None
    return first is not None and cells == [str(first + row) for row in range(len(cells))]


def _adopt(table: Table, kind: Kind, found: dict[Role, int], what: str) -> None:
    """With these roles settled, the known words of the header give the others."""
    given = {**table.options.columns, **{role: at + 1 for role, at in found.items()}}
    below = [row for _, row in table.source.top[1:]]
    if known := recognise(table.header.cells, table.subject, given, below, kind):
        known[1].rows = table.header.rows
        table.kind, table.header, table.inferred = kind, known[1], True
        roles = ", ".join(f"{role} = {quoted(table.header.name(role))}" for role in found)
        table.note(
            f"Its cells look like {what}, so it was read with {roles}. {_CORRECT}", warn=True
        )


def infer_edges(table: Table, context: ReadContext) -> None:
    """Two columns of shared ids that form a forest are the edges."""
    if not (table.is_free("from") and table.is_free("to")):
        return
    columns = _sample(table)
    ids = {at: cells for at, cells in columns.items() if _could_be_ids(table, at, cells)}
    groups = [at for at, cells in ids.items() if 1 < len(set(cells)) <= len(cells) / 2][:5]
    ranked = []
    for a, b in combinations(ids, 2):
        if set(ids[a]).isdisjoint(set(ids[b]) - {""}):
            continue
        context.expand(len(ids[a]), table.file, "none of its headers are known. Name its columns.")
        for group in (None, *(at for at in groups if at not in (a, b))):
            if (
                flaws := _flaws(ids[a], ids[b], ids.get(-1 if group is None else group))
            ) is not None:
                is_numbering = _counts_rows(ids[a]) and a == 0
                ranked.append((flaws, is_numbering, b - a, a, b, -1 if group is None else group))
                break
    if ranked:
        *_, a, b, group = min(ranked)
        found = _roles_around(table, columns, a, b, group)
        _adopt(table, "edges", found, "the edges of trees")


def _flaws(starts: list[str], ends: list[str], names: list[str] | None) -> float | None:
    """How far these edges are from a few branching trees. None if they are too far."""
    rows = zip(names or [""] * len(starts), starts, ends, strict=True)
    edges = [((name, a), (name, b)) for name, a, b in rows if a and b]
    pieces = Pieces(edges)
    if (
        len(edges) < _FEWEST_EDGES
        or pieces.loops > len(edges) // 20
        or pieces.count > len(edges) / 3
    ):
        return None
    degrees = Counter(bus for edge in edges for bus in edge)
    # Two columns of running numbers make a path, and two unrelated ones a few stars.
    is_path = max(degrees.values()) <= 2
    is_deep = any(degrees[a] > 1 and degrees[b] > 1 for a, b in edges)
    return None if is_path or not is_deep else (pieces.count + 3 * pieces.loops) / len(edges)


def _roles_around(table: Table, columns: _Columns, a: int, b: int, group: int) -> dict[Role, int]:
    """In a tree, each bus is fed once, so the end with more different ids is the far one."""
    names = columns.get(group, [""] * len(columns[a]))
    if len(set(zip(names, columns[a], strict=True))) > len(
        set(zip(names, columns[b], strict=True))
    ):
        a, b = b, a
    found: dict[Role, int] = {"from": a, "to": b}
    others = {at: cells for at, cells in columns.items() if at not in (a, b)}
    network = group if group >= 0 else _column_of_pieces(columns[a], columns[b], others)
    if network is not None and table.is_free("network"):
        found["network"] = network
    numbers = [at for at in others if at != network and _are_measures(others[at])]
    if table.is_free("length") and not any(
        m.term in ("length", "distance") for cell in table.header.cells for m in meanings(cell)
    ):
        with_unit = [at for at in numbers if _ends_in_length_unit(_header(table, at))]
        if len(lengths := with_unit or numbers) == 1:
            found["length"] = lengths[0]
    return found


def _column_of_pieces(starts: list[str], ends: list[str], others: _Columns) -> int | None:
    """One that has a value of its own for each connected piece."""
    pieces = Pieces((a or b, b or a) for a, b in zip(starts, ends, strict=True))
    homes = [pieces.piece_of(a or b) for a, b in zip(starts, ends, strict=True)]
    for at, cells in others.items() if pieces.count > 1 else ():
        is_constant = len(set(zip(homes, cells, strict=True))) == pieces.count
        if is_constant and all(cells) and len(set(cells)) > 0.6 * pieces.count:
            return at
    return None


def _are_measures(cells: list[str]) -> bool:
    numbers = [any_number(cell) for cell in cells if not marks.is_missing(cell)]
    is_varied = len(set(numbers)) > 2 and not _counts_rows(cells)
    return is_varied and all(number is not None and 0 <= number < 1e5 for number in numbers)


def _ends_in_length_unit(header: str) -> bool:
    parts = words_in(header)
    return len(parts) > 1 and parts[-1] in METRES and "/" not in header and "per" not in parts


def infer_length(table: Table) -> None:
    """Beside known ends, a column of numbers with an unknown name and a unit of length."""
    if "length" in table.columns or not table.is_free("length") or table.shapes is not None:
        return
    used = set(table.header.positions.values())
    found = [
        at
        for at, header in enumerate(table.header.cells)
        if at not in used and _ends_in_length_unit(header) and words_in(header)[-1] != "mm"
        if words("hints", "not_lengths").keys().isdisjoint(words_in(header))
        and not meanings(header)
    ]
    if len(found) == 1 and _are_measures(table.cells_at(found[0])):
        assign(table, "length", found[0])
        table.inferred = True
        table.note(
            f"{quoted(table.header.name('length'))} was read as lengths. {_CORRECT}", warn=True
        )


def infer_from_buses(
    table: Table, edges: list[Table], buses: Counter[str], context: ReadContext
) -> None:
    """A column of the edges' buses makes a table one of loads if they are leaves, or of roots."""
    subject = table.subject
    if subject not in (None, "loads", "services", "roots") or not table.is_free("bus"):
        return
    columns = _sample(table)
    names = {name for t in edges for name in set(t.columns.get("network", ()))}
    ranked = [
        (
            -sum(cell in buses for cell in cells) / len(cells),
            _counts_rows(cells),
            -len(set(cells)),
            at,
        )
        for at, cells in columns.items()
        if cells and _could_be_ids(table, at, cells)
    ]
    ranked = [(round(share, 1), a, b, at) for share, a, b, at in ranked if share <= -0.8]
    if not ranked:
        return
    at = min(ranked)[-1]
    own = set(columns[at]) & buses.keys()
    fed = {bus for t in edges for bus in t.columns["to"]}
    leaves = {bus for bus in fed if buses[bus] == 1}
    is_numeric = all(map(str.isdigit, own))
    if (
        is_numeric
        and (len(ranked) > 1 or _counts_rows(columns[at]))
        and own - leaves
        and subject != "roots"
    ):
        return
    found: dict[Role, int] = {}
    for other, cells in columns.items():
        if other != at and names and set(cells) <= names and table.is_free("network"):
            found.setdefault("network", other)
    is_at_leaves = len(own & leaves) >= max(0.7 * len(own), min(0.5 * len(leaves), _ROWS / 20), 2)
    if subject == "roots" or (subject is None and own.isdisjoint(fed) and not is_numeric):
        _adopt(table, "roots", {"root": at, **found}, "the roots of the edges")
    elif subject or (is_at_leaves and own <= fed):
        _adopt(table, "loads", {"bus": at, **found}, "loads on the buses of the edges")
    if table.kind:
        fill(table, context)


def infer_consumers(table: Table) -> None:
    """With one row a bus, a lone column of small whole numbers, mostly 1, counts consumers."""
    if table.columns.keys() & {"consumers", "load", "name"} or not table.is_free("consumers"):
        return
    places = zip(
        table.columns["bus"], table.columns.get("network") or table.columns["bus"], strict=True
    )
    if len(set(places)) < len(table.numbers) or table.item is not None:
        return
    used = set(table.header.positions.values())
    found = []
    for at, cells in _sample(table).items():
        header, numbers = _header(table, at), list(map(whole_number, cells))
        is_other = meanings(header) or words("hints", "not_counts").keys() & set(words_in(header))
        if at not in used and key(header) and not is_other and numbers and None not in numbers:
            (usual, times), *_ = Counter(numbers).most_common()
            found += [(at, set(numbers))] if usual == 1 and 1 < times < len(numbers) else []
    if len(found) != 1:
        return
    (at, values), name = found[0], quoted(_header(table, found[0][0]))
    if values <= {0, 1, 2, 3}:  # These may as well be phases.
        table.note(
            f'The column {name} was not used. If it counts consumers, set "columns" to '
            '{"consumers": "<header>"}; if not, to {"consumers": null}.',
            warn=True,
        )
    else:
        assign(table, "consumers", at)
        table.inferred = True
        table.note(f"{name} was read as the number of consumers. {_CORRECT}", warn=True)


def open_named_lines(table: Table, edges: list[Table]) -> None:
    """A table of switches may name the line that each is on, and not its ends."""
    header, below = table.header, [row for _, row in table.source.top[1:]]
    known = recognise(header.cells, "links", table.options.columns, below, "switches")
    if not known or not known[1].positions.keys() & {"open", "closed", "status"}:
        return
    own = {at: set(cells) - {""} for at, cells in _sample(table).items() if not _counts_rows(cells)}
    own = own or {at: set(cells) for at, cells in _sample(table).items()}
    for lines in edges:
        terms = ("id", "cable_or_id", "line")
        for position, name in enumerate(lines.header.cells):
            if any(m.term in terms for m in meanings(name)) and name:
                ids = lines.cells_at(position)
                at = next((at for at, cells in own.items() if cells and cells <= set(ids)), None)
                if at is not None and len(set(ids)) == len(ids):
                    _put_on_lines(table, known[1].positions, at, lines, ids)
                    return


def _put_on_lines(
    table: Table, positions: dict[Role, int], at: int, lines: Table, ids: list[str]
) -> None:
    """The switches get the ends of their lines."""
    row_of = {name: row for row, name in enumerate(ids)}
    rows = [(n, row) for n, row in rows_below(table) if "".join(row[at : at + 1]).strip() in row_of]
    table.kind, table.inferred = "switches", True
    table.header.positions = {
        r: p for r, p in positions.items() if r in ("open", "closed", "status")
    }
    table.numbers.extend(number for number, _ in rows)
    table.columns = {role: table.cells_at(p) for role, p in table.header.positions.items()}
    for role in ("network", "from", "to"):
        if role in lines.columns:
            table.columns[role] = [lines.columns[role][row_of[row[at].strip()]] for _, row in rows]
    name = quoted(table.header.name_at(at))
    table.note(f"{name} was read as the line that each switch is on.", warn=True)
