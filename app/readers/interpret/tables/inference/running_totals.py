"""A count of customers on an edge may be of all those below it."""

from collections import defaultdict

from app.core.errors import quoted
from app.readers.interpret.tables.table import Table


def own_consumers(table: Table, counts: list[int]) -> list[int]:
    """Of each edge's far end alone.

    Running totals never fall towards the root, and at most forks they are the sum of the branches.
    """
    names = table.columns.get("network") or [""] * len(counts)
    below: dict[tuple[str, str], list[int]] = defaultdict(list)
    for name, start, count in zip(names, table.columns["from"], counts, strict=True):
        if count:
            below[name, start].append(count)
    branches = [below.get(end, []) for end in zip(names, table.columns["to"], strict=True)]
    own = [count - sum(found) for count, found in zip(counts, branches, strict=True)]
    forks = [rest for rest, found in zip(own, branches, strict=True) if len(found) > 1]
    if not forks or min(own) < 0 or (forks.count(0) < len(forks) / 2 and len(forks) < 5):
        return counts
    table.note(
        f"{quoted(table.header.name('consumers'))} adds up towards the root, so it was read as the "
        "consumers below each edge. If it is not, give the consumers a table of their own.",
        warn=True,
    )
    return own
