"""Blocks of edges under titles of their own are networks, unless they hang together."""

from bisect import bisect_left
from itertools import pairwise

from app.readers.interpret.tables.connectivity import Pieces
from app.readers.interpret.tables.table import Table


def name_blocks(table: Table, breaks: dict[int, str | None]) -> None:
    """`breaks` has the numbers of the rows with a title, or with the header again."""
    titles = _titles(table, _with_lone_names(table, breaks))
    if len(titles) < 2:
        return
    ends = list(zip(table.columns["from"], table.columns["to"], strict=True))
    blocks = [ends[start:stop] for start, stop in pairwise([*titles, len(ends)])]
    whole, each = Pieces(ends), [Pieces(block) for block in blocks]
    are_alike = whole.loops > sum(pieces.loops for pieces in each) + len(blocks) / 2
    are_apart = are_alike or whole.count == len(blocks)
    if are_apart and all(pieces.count == 1 for pieces in each) and table.is_free("network"):
        names = [title or f"row {table.numbers[start]}" for start, title in titles.items()]
        if len(set(names)) < len(names):
            names = [f"{name} {at}" for at, name in enumerate(names, 1)]
        table.columns["network"] = [n for n, rows in zip(names, blocks, strict=True) for _ in rows]
        table.note(f"Each of its {len(blocks):,} blocks of rows was read as a network.", warn=True)
    else:
        table.note(
            "The header repeats further down, or a title breaks the rows, and all was read as one "
            "network. If there are several, give each its own sheet, or add a network column.",
            warn=True,
        )


def _with_lone_names(table: Table, breaks: dict[int, str | None]) -> dict[int, str | None]:
    """One word just above the header is a title, although it stands where a bus could."""
    rows = zip(table.numbers, table.columns["from"], table.columns["to"], strict=True)
    names = {n: a or b for n, a, b in rows if not (a and b) and breaks.get(n + 1, "") is None}
    table.keep([number not in names for number in table.numbers])
    return dict(sorted({**breaks, **names}.items()))


def _titles(table: Table, breaks: dict[int, str | None]) -> dict[int, str]:
    """By the index of each block's first row."""
    first = table.header.rows[0][0] if table.header.rows else 0
    above = [row for number, row in table.source.top if number < first]
    titles = {0: " ".join(filter(None, above[-1])) if above else ""}
    for number, title in breaks.items():
        start = bisect_left(table.numbers, number)
        titles[start] = title or titles.get(start, "")
    return {start: title for start, title in titles.items() if start < len(table.numbers)}
