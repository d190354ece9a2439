"""Two columns of shared ids that form a forest are the edges."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from app.core.network import tops
from app.readers.context import ReadContext
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.connectivity import Pieces
from app.readers.interpret.tables.inference import evidence
from app.readers.interpret.tables.inference.evidence import Sample, counts_rows, header_at
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES
from app.readers.interpret.vocabulary import key, meanings, words, words_in
from app.readers.open.numbers import any_number
from app.readers.options import Role

_FEWEST_EDGES = 4
_MOST_ROWS = 100_000
"""Rows in no order hang together only once most of them are seen."""
_FURTHEST, _MOST_PAIRS, _MOST_GROUPINGS = 8, 12, 4
"""How far apart the two columns may be, and how many pairs and columns of networks are tried."""
_UNKNOWN = 'none of its headers are known, and it has many columns of ids. Set "columns".'


def infer_edges(table: Table, context: ReadContext) -> None:
    if not (table.is_free("from") and table.is_free("to")):
        return
    if (
        sum(evidence.could_be_ids(table, at, c) for at, c in evidence.sample(table, 100).items())
        < 2
    ):
        return
    columns = evidence.sample(table, _MOST_ROWS)
    if ranked := list(_forests(table, columns, context)):
        *_, a, b, group = min(ranked)
        found = _roles_around(table, columns, a, b, group)
        evidence.take_for(table, "edges", found, "the edges of trees")


def _forests(
    table: Table, columns: Sample, context: ReadContext
) -> Iterator[tuple[float, bool, int, int, int, int]]:
    """Each pair of columns that makes one, with what ranks it first and its column of networks."""
    ids = {at: set(c) - {""} for at, c in columns.items() if evidence.could_be_ids(table, at, c)}
    groups = [at for at, names in ids.items() if 1 < len(names) <= len(columns[at]) / 2]
    shares = {
        (a, b): len(ids[a] & ids[b]) / fewer
        for a, b in combinations(ids, 2)
        if b - a <= _FURTHEST and (fewer := min(len(ids[a]), len(ids[b]))) > 1
    }
    # Most buses that feed another are fed themselves.
    likely = sorted((pair for pair in shares if shares[pair] >= 0.2), key=lambda p: -shares[p])
    for a, b in likely[:_MOST_PAIRS]:
        for group in [-1, *(at for at in groups if at not in (a, b))][: 1 + _MOST_GROUPINGS]:
            context.expand(len(columns[a]), table.file, _UNKNOWN)
            if (flaws := _flaws(columns[a], columns[b], columns.get(group))) is not None:
                yield flaws, a == 0 and counts_rows(columns[a]), b - a, a, b, group
                break


def _flaws(starts: list[str], ends: list[str], names: list[str] | None) -> float | None:
    """How far these edges are from a few branching trees. None if they are too far."""
    rows = zip(names or [""] * len(starts), starts, ends, strict=True)
    edges = [((name, a), (name, b)) for name, a, b in rows if a and b]
    # Most pairs that are no forest show it within their first rows.
    if len(edges) < _FEWEST_EDGES or Pieces(edges[:2000]).loops > 200:
        return None
    pieces = Pieces(edges)
    if pieces.loops > len(edges) // 20 or pieces.count > len(edges) / 3:
        return None
    degrees = Counter(bus for edge in edges for bus in edge)
    # Two columns of running numbers make a path, and two unrelated ones a few stars.
    is_path = max(degrees.values()) <= 2
    is_deep = any(degrees[a] > 1 and degrees[b] > 1 for a, b in edges)
    return None if is_path or not is_deep else (pieces.count + 3 * pieces.loops) / len(edges)


def _roles_around(table: Table, columns: Sample, a: int, b: int, group: int) -> dict[Role, int]:
    """In a tree, each bus is fed once, so the end with more different ids is the far one."""
    names = columns.get(group, [""] * len(columns[a]))
    a, b = sorted((a, b), key=lambda at: len(set(zip(names, columns[at], strict=True))))
    found: dict[Role, int] = {"from": a, "to": b}
    others = {at: cells for at, cells in columns.items() if at not in (a, b)}
    network = group if group >= 0 else _column_of_pieces(columns[a], columns[b], others)
    if network is not None and table.is_free("network"):
        found["network"] = network
    terms = {meaning.term for cell in table.header.cells for meaning in meanings(cell)}
    if table.is_free("length") and terms.isdisjoint({"length", "distance"}):
        numbers = [at for at in others if at != network and _are_measures(others[at])]
        numbers = [at for at in numbers if not meanings(header_at(table, at))]
        if len(lengths := [at for at in numbers if _is_in_metres(table, at)] or numbers) == 1:
            found["length"] = lengths[0]
    return found


def _column_of_pieces(starts: list[str], ends: list[str], others: Sample) -> int | None:
    """One that has a value of its own for each connected piece."""
    edges = [(a or b, b or a) for a, b in zip(starts, ends, strict=True)]
    pieces = Pieces(edges)
    homes = [pieces.piece_of(a) for a, _ in edges]
    for at, cells in others.items() if pieces.count > 1 else ():
        is_constant = len(set(zip(homes, cells, strict=True))) == pieces.count
        if is_constant and all(cells) and len(set(cells)) > 0.9 * pieces.count:
            return at
    return None


def _are_measures(cells: list[str]) -> bool:
    numbers = [any_number(cell) for cell in cells[:1000] if not marks.is_missing(cell)]
    is_varied = len(set(numbers)) > 2 and not counts_rows(cells)
    return is_varied and all(number is not None and 0 <= number < 1e5 for number in numbers)


def _is_in_metres(table: Table, position: int) -> bool:
    """Or in another unit of length, but not per length, and not as a depth or a height."""
    header = header_at(table, position)
    parts = words_in(header)
    is_other = "/" in header or not {"per", *words("hints", "not_lengths")}.isdisjoint(parts)
    return bool(parts) and parts[-1] in METRES.keys() - {"mm", "in"} and not is_other


def infer_length(table: Table) -> None:
    """Beside known ends, a column of numbers with an unknown name and a unit of length."""
    if "length" in table.columns or not table.is_free("length") or table.geometry_m is not None:
        return
    found = [at for at in evidence.unused(table) if _is_in_metres(table, at)]
    found = [at for at in found if not meanings(header_at(table, at))]
    if len(found) == 1 and _are_measures(table.cells_at(found[0])):
        evidence.take_column_for(table, "length", found[0], "lengths")


def infer_networks(group: list[Table], context: ReadContext) -> None:
    """Where known ends make no one tree, a column with an unknown name may make several."""
    tables = [t for t in group if t.kind and t.item is None and t.is_free("network")]
    edges = [table for table in tables if table.has_edges]
    if not edges or any("network" in table.columns for table in edges):
        return
    main = max(edges, key=lambda table: len(table.numbers))
    # Pieces are only to be expected of one table among several, or beside a list of roots.
    is_whole = (
        len(edges) == 1 and not context.options.root and all(t.kind != "roots" for t in group)
    )
    if (found := _column_of_networks(main, context, by_pieces=is_whole)) is not None:
        header = key(header_at(main, found))
        for table in tables:
            own = [at for at in evidence.unused(table) if key(header_at(table, at)) == header]
            if own and "network" not in table.columns:
                evidence.take_column_for(table, "network", own[0], "the names of networks")


def _column_of_networks(table: Table, context: ReadContext, *, by_pieces: bool) -> int | None:
    unused = [at for at in evidence.unused(table) if not meanings(header_at(table, at))]
    starts, ends = table.columns["from"], table.columns["to"]
    if not unused or (len(tops(starts, ends)) <= 1 and len(set(ends)) > 0.9 * len(ends)):
        return None
    first = evidence.sample(table)
    few = [at for at in unused if at in first and len(set(first[at])) <= len(first[at]) / 2]
    others = {at: table.cells_at(at) for at in few[:_MOST_GROUPINGS]}
    found = _column_of_pieces(starts, ends, others) if others and by_pieces else None
    if found is None and others and Pieces(zip(starts, ends, strict=True)).loops > len(ends) / 10:
        context.expand(len(ends) * len(others), table.file, _UNKNOWN)
        return next((at for at in others if _makes_trees(others[at], starts, ends)), None)
    return found


def _makes_trees(names: list[str], starts: list[str], ends: list[str]) -> bool:
    """Of networks that number their buses alike. Three rows an edge, one a phase, are not."""
    pieces = Pieces(((n, a), (n, b)) for n, a, b in zip(names, starts, ends, strict=True))
    is_repeated = len(set(zip(starts, ends, strict=True))) * len(set(names)) == len(names)
    return pieces.count == len(set(names)) and pieces.loops <= len(names) // 20 and not is_repeated
