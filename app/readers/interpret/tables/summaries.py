"""Tables that sum networks up: counts of offspring, totals of generations, and sizes."""

from collections import defaultdict

from app.core.errors import quoted
from app.readers.context import ReadContext
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.elements.missing_ids import require
from app.readers.interpret.tables.layout.terms import generations_in
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import meanings, words, words_in
from app.readers.open.numbers import whole_number
from app.readers.options import Role

_MANY = "it counts very many networks or generations. Check its numbers."


def read_summary(table: Table, context: ReadContext) -> None:
    if table.kind == "counts":
        roles: tuple[Role, ...] = ("generation", "offspring", "count")
        table.file.counts += zip(*(_column(table, role) for role in roles), strict=True)
    elif table.kind == "sizes":
        table.file.sizes += _sizes(table, context)
    elif "generation" in table.columns:
        table.file.totals += _long_totals(table, context)
    else:
        table.file.totals += _wide_totals(table, context)


def _column(table: Table, role: Role) -> list[int]:
    return _whole_numbers(table, table.columns[role], table.header.name(role))


def _whole_numbers(table: Table, cells: list[str], header: str) -> list[int]:
    numbers = []
    for row, cell in enumerate(cells):
        if (number := whole_number(cell)) is None:
            raise table.file.error(
                f"{quoted(cell)} is not a whole number from 0 up. Write it in plain digits.",
                "bad_count",
                *table.place(table.numbers[row]),
                *("column", header),
            )
        numbers.append(number)
    return numbers


def _sizes(table: Table, context: ReadContext) -> list[int]:
    """With a column of counts, each row stands for that many networks."""
    _drop_aggregates(table)
    if any(blank := marks.each(table.columns["consumers"], marks.is_missing)):
        table.note(f"Left out {sum(blank):,} row(s) that give no number of consumers.", warn=True)
        table.keep([not mark for mark in blank])
    if "count" not in table.columns:
        _drop_unnamed_sum(table)
        _doubt_histogram(table)
    _refuse_repeats(table)
    sizes = _column(table, "consumers")
    if "count" in table.columns:
        counts = _column(table, "count")
        context.edges.spend(sum(counts), table.file)
        context.expand(sum(counts), table.file, _MANY)
        sizes = [size for size, count in zip(sizes, counts, strict=True) for _ in range(count)]
    if 0 in sizes:
        table.note(f"Left out {sizes.count(0):,} network(s) that have no consumers.", warn=True)
    return [size for size in sizes if size]


def _refuse_repeats(table: Table) -> None:
    """It would be a table of feeders, or of edges or loads with headers that we do not know."""
    seen = set()
    for row, name in enumerate(table.columns.get("network", ())):
        if name in seen:
            raise table.error(
                f"it was taken for a table of sizes, but {quoted(name)} has several rows. Give "
                'each network one, or if the rows are edges or loads, name their "columns".',
                "bad_count",
                row,
                "network",
            )
        seen.add(name)


def _drop_aggregates(table: Table) -> None:
    """Rows of sums anywhere, and the averages and the like that follow the last network."""
    names = table.cells_at(0)
    is_network = [not marks.is_one(name, "sum") for name in names]
    if not all(is_network):
        table.note("Left out the row of sums.")
    for row in reversed(range(1, len(names))):
        if marks.is_one(names[row], "statistic"):
            table.note(f"Left out the row {quoted(names[row])}, as it is not a network's.")
            is_network[row] = False
        elif is_network[row]:
            break
    table.keep(is_network)


def _drop_unnamed_sum(table: Table) -> None:
    """A first or last row that equals all others together. Among a few, that may be chance."""
    sizes = _column(table, "consumers")
    for row in (len(sizes) - 1, 0) if len(sizes) > 2 else ():
        if not sizes[row] or 2 * sizes[row] != sum(sizes):
            continue
        names = table.columns.get("network") or table.cells_at(0)
        is_unlike = not names[row] or not words("cells", "all").keys().isdisjoint(
            words_in(names[row])
        )
        what = f"Row {table.numbers[row]} has as many consumers as all others together"
        if is_unlike or len(sizes) > 5:
            table.note(f"{what}, and was left out as their total.", warn=True)
            table.keep([at != row for at in range(len(sizes))])
        elif len(sizes) > 3:
            table.note(f"{what}. If it is their total, remove it.", warn=True)
        return


def _doubt_histogram(table: Table) -> None:
    """Sizes that never repeat, beside one column of whole numbers with an unknown name."""
    header, sizes = table.header, table.columns["consumers"]
    others = [at for at, c in enumerate(header.cells) if c and at != header.positions["consumers"]]
    if len(others) != 1 or len(set(sizes)) < len(sizes) or not table.is_free("count"):
        return
    name = header.cells[others[0]]
    if not meanings(name) and None not in map(whole_number, table.cells_at(others[0])):
        table.note(
            f'The column {quoted(name)} was not used. If it counts networks, set "columns" to '
            '{"count": "<header>"}; if not, to {"count": null}.',
            warn=True,
        )


def _long_totals(table: Table, context: ReadContext) -> list[list[int]]:
    """With no network column, a network starts wherever the generations start again."""
    require(table, "network")
    generations = _column(table, "generation")
    networks: dict[object, dict[int, int]] = defaultdict(dict)
    rows, unnamed = [], 0
    for row, (generation, count) in enumerate(
        zip(generations, _column(table, "vertices"), strict=True)
    ):
        unnamed += row > 0 and generation <= generations[row - 1]
        name = table.columns["network"][row] if "network" in table.columns else unnamed
        rows += [] if name in networks else [row]
        if generation in networks[name]:
            message = f"network {quoted(name)} has generation {generation} twice. Keep one row."
            raise table.error(message, "bad_count", row, "generation")
        networks[name][generation] = count
    return _from_the_root(table, dict(zip(rows, networks.values(), strict=True)), context)


def _wide_totals(table: Table, context: ReadContext) -> list[list[int]]:
    _drop_aggregates(table)
    positions = generations_in(table.header.cells)
    context.expand(len(positions) * len(table.numbers), table.file, _MANY)
    wanted = set(table.numbers)
    rows = [row for number, row in table.source.rows() if number in wanted]
    columns = {}
    for generation, at in positions.items():
        cells = ("".join(row[at : at + 1]).strip() for row in rows)
        filled = ["0" if cell in ("", "-") else cell for cell in cells]
        columns[generation] = _whole_numbers(table, filled, table.header.cells[at])
    networks = {row: {g: column[row] for g, column in columns.items()} for row in range(len(rows))}
    return _from_the_root(table, networks, context)


def _from_the_root(
    table: Table, networks: dict[int, dict[int, int]], context: ReadContext
) -> list[list[int]]:
    """From each network's first row and its total in each generation, from 0 or from 1."""
    if networks and all(0 not in counts and counts.get(1) == 1 for counts in networks.values()):
        table.note(
            "Generation 1 has one vertex in every network, and was taken to be the transformer. "
            "If it is not, add a generation 0.",
            warn=True,
        )
        networks = {row: {g - 1: n for g, n in counts.items()} for row, counts in networks.items()}
    return [_totals(table, row, counts, context) for row, counts in networks.items()]


def _totals(table: Table, row: int, counts: dict[int, int], context: ReadContext) -> list[int]:
    """From the root's generation to the last that has a vertex."""
    last = max((generation for generation, count in counts.items() if count), default=0)
    context.expand(last, table.file, _MANY)
    if 0 not in counts:
        table.note(
            "Generation 0 is missing, and was taken to be the transformer alone. If your "
            "generation 1 is the transformer, number the generations from 0.",
            warn=True,
        )
    totals = [counts.get(generation, int(not generation)) for generation in range(last + 1)]
    if totals[0] != 1 or 0 in totals:
        cause = f"generation {totals.index(0)} is empty" if 0 in totals else "it has several roots"
        raise table.error(
            f"in this network {cause}. Generation 0 has one vertex, the transformer, and no "
            "generation before the last is empty.",
            "bad_count",
            row,
        )
    return totals
