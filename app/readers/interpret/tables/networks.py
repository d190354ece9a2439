"""Put tables together: those of one folder or one workbook describe the same networks."""

from collections import defaultdict
from dataclasses import replace

from app.core.errors import listed, quoted
from app.readers.context import ReadContext
from app.readers.interpret.tables import cells
from app.readers.interpret.tables.doubts import report_unused
from app.readers.interpret.tables.edges import finish
from app.readers.interpret.tables.headers import key
from app.readers.interpret.tables.joining import drafts_of
from app.readers.interpret.tables.matching import attach
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_BUS_ROLES: tuple[Role, ...] = ("from", "to", "bus", "root")
_KEPT_ROLES: tuple[Role, ...] = ("network", "open", "closed", "status")
_COUNT_ROLES: tuple[Role, ...] = ("generation", "offspring", "count")


def read_tables(tables: list[Table], context: ReadContext) -> None:
    """Give each table's file its networks or its counts."""
    _check_mapping(tables, context)
    for table in tables:
        if table.header.kind == "counts":
            _read_counts(table)
    for group in _groups([table for table in tables if table.header.kind != "counts"]):
        _transformers_as_roots(group)
        _drop_other_groupings(group)
        for table in group:
            report_unused(table, context.options.columns)
        cells.tidy_ids([(t, role) for t in group for role in _BUS_ROLES if role in t.columns])
        cells.tidy_ids([(t, "network") for t in group if "network" in t.columns])
        drafts = drafts_of([table for table in group if table.header.kind == "edges"], context)
        attach([table for table in group if table.header.kind != "edges"], drafts, context)
        for draft in drafts:
            draft.table.file.networks += finish(draft, context)
        for table in {draft.table: None for draft in drafts if draft.network.loads is None}:
            table.note("There are no loads, so every leaf counts as a consumer.")


def _check_mapping(tables: list[Table], context: ReadContext) -> None:
    """A misspelt header in `columns` must not fall back to the usual names unnoticed."""
    headers = {key(cell) for table in tables for cell in table.header.cells}
    for role, name in context.options.columns.items():
        if tables and isinstance(name, str) and key(name) not in headers:
            raise tables[0].file.error(
                f'"columns" gives {quoted(name)} as {role}, but no table has that header. This '
                f"one has {listed(tables[0].header.cells, 20)}.",
                "unknown_column",
            )


def _read_counts(table: Table) -> None:
    columns = []
    for role in _COUNT_ROLES:
        numbers = [cells.whole_number(cell) for cell in table.columns[role]]
        if None in numbers:
            row = numbers.index(None)
            raise table.error(
                f"{quoted(table.columns[role][row])} is not a whole number from 0 up. Write it "
                "in plain digits.",
                "bad_count",
                row,
                role,
            )
        columns.append(numbers)
    table.file.counts += zip(*columns, strict=True)


def _groups(tables: list[Table]) -> list[list[Table]]:
    """The tables of each folder. A workbook with both edges and their roots or loads is apart."""
    kinds = defaultdict(set)
    for table in tables:
        kinds[table.file].add(table.header.kind)
    groups = defaultdict(list)
    for table in tables:
        apart = "edges" in kinds[table.file] and len(kinds[table.file]) > 1
        groups[table.file.name if apart else table.file.folder, apart].append(table)
    return list(groups.values())


def _transformers_as_roots(group: list[Table]) -> None:
    """Beside a table of lines, transformers given by their two buses are where networks start."""
    edges = {t: t.subject for t in group if t.header.kind == "edges"}
    stems = {table.stem for table, subject in edges.items() if subject != "roots"}
    for table, subject in edges.items():
        if subject == "roots" and table.stem in stems:
            end: Role = "root" if "root" in table.columns else "to"
            kept: dict[Role, Role] = {role: role for role in _KEPT_ROLES if role in table.columns}
            kept["root"] = end
            positions = {new: table.header.positions[old] for new, old in kept.items()}
            table.columns = {new: table.columns[old] for new, old in kept.items()}
            table.header = replace(table.header, kind="roots", positions=positions)
            table.note(f"Took {quoted(table.header.name('root'))} as the low-voltage bus.")


def _drop_other_groupings(group: list[Table]) -> None:
    """Feeder 1 is not substation 1. Such a table's rows find their network by their bus."""

    def grouping(table: Table) -> str | None:
        name = key(table.header.name("network")) if "network" in table.columns else ""
        return next((word for word in ("substation", "feeder") if name.startswith(word)), None)

    of_edges = {grouping(table) for table in group if table.header.kind == "edges"} - {None}
    for table in group:
        if of_edges and grouping(table) not in (None, *of_edges):
            del table.columns["network"], table.header.positions["network"]
