"""A column of counts and a list of meters may both tell of the same consumers."""

from collections import Counter, defaultdict
from dataclasses import replace

from app.core.errors import listed
from app.core.nameplates import LoadData
from app.readers.assemble.inventory import Load
from app.readers.context import ReadContext
from app.readers.interpret.tables.elements.edges import Draft
from app.readers.interpret.tables.table import Table


def settle_recounts(table: Table, known: dict[Draft, int], context: ReadContext) -> None:
    """`known` has the number of each network's loads before tables of this kind added theirs."""
    sides = {
        draft: (_tally(loads[:count]), _tally(loads[count:]))
        for draft, count in known.items()
        if 0 < count < len(loads := draft.inventory.loads or [])
    }
    if not sides or not context.options.merge_loads:
        return
    shared = [(bus, a[bus] == b[bus]) for a, b in sides.values() for bus in a if bus in b]
    differing = [bus for bus, agrees in shared if not agrees]
    fewest = sum(min(len(a), len(b)) for a, b in sides.values())
    if 2 * (len(shared) - len(differing)) < fewest:
        table.note(
            "A column of another table counts consumers too, but other numbers of them, so both "
            'were counted. If they are the same consumers, ignore that column in "tables".',
            warn=True,
        )
        return
    for draft, (_, again) in sides.items():
        _count_once(draft.inventory.expect_loads(), known[draft], again)
    but = f" They differ at {listed(differing)}, where the larger number counts." * bool(differing)
    table.note(
        f"A column of another table counts the same consumers on {len(shared):,} bus(es), so they "
        f'were counted once.{but} To add them up, set "merge_loads" to false.',
        warn=True,
    )


def _tally(loads: list[Load]) -> Counter[str]:
    found: Counter[str] = Counter()
    for load in loads:
        found[load.bus] += load.customers
    return +found


def _count_once(loads: list[Load], known: int, again: Counter[str]) -> None:
    """The later loads stay, and take from the earlier ones the power that they lack."""
    later = defaultdict(list)
    for load in loads[known:]:
        later[load.bus].append(load)
    kept, left = [], again.copy()
    for load in loads[:known]:
        if repeated := min(load.customers, left[load.bus]):
            left[load.bus] -= repeated
            total = max(load.customers, again[load.bus])
            for other in later.pop(load.bus, ()):
                other.data = _filled(other.data, _share(load.data, other.customers / total))
            load.data = _share(load.data, 1 - repeated / load.customers)
            load.customers -= repeated
        if load.customers or not repeated:
            kept.append(load)
    loads[:known] = kept


def _share(data: LoadData | None, share: float) -> LoadData | None:
    return data and replace(
        data, kw=data.kw and data.kw * share, kvar=data.kvar and data.kvar * share
    )


def _filled(own: LoadData | None, other: LoadData | None) -> LoadData | None:
    if own is None or other is None:
        return own or other
    return replace(other, **{name: v for name, v in vars(own).items() if v is not None})
