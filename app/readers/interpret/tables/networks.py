"""Put tables together: those of one folder or one workbook describe the same networks."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from app.core.errors import for_each, listed
from app.readers.context import File, ReadContext
from app.readers.interpret.gis.attributes import folders_of
from app.readers.interpret.gis.connection import connect
from app.readers.interpret.tables import report, selection
from app.readers.interpret.tables.cells import ids
from app.readers.interpret.tables.cells.wiring import CableTypes
from app.readers.interpret.tables.doubts import report_unused, warn_of_doubtful_loads
from app.readers.interpret.tables.elements import network_names
from app.readers.interpret.tables.elements.edges import Draft, read_edges
from app.readers.interpret.tables.elements.joining import join
from app.readers.interpret.tables.elements.loads import add_buses, add_loads
from app.readers.interpret.tables.elements.matching import Matcher
from app.readers.interpret.tables.elements.missing_ids import drop_rows_without_ends
from app.readers.interpret.tables.elements.recounts import settle_recounts
from app.readers.interpret.tables.elements.transformers import (
    add_transformers,
    root_by_name,
    settle_nameplates,
)
from app.readers.interpret.tables.inference.edges import infer_edges, infer_length, infer_networks
from app.readers.interpret.tables.inference.length_parts import infer_length_parts
from app.readers.interpret.tables.inference.loads import (
    Buses,
    infer_consumers,
    infer_loads_or_roots,
    recognise_list_of_buses,
)
from app.readers.interpret.tables.inference.switches import infer_status, put_switches_on_lines
from app.readers.interpret.tables.layout.header_search import table_in
from app.readers.interpret.tables.layout.rows import fill
from app.readers.interpret.tables.summaries import read_summary
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import stem_of, words
from app.readers.options import Kind

_SUMMARIES = ("counts", "totals", "sizes")
_MOST_COMPARED = 20
"""Tables of one kind that are each compared with the others."""
_LEVELS = words("titles", "high") | words("titles", "low")


def read_tables(tables: list[Table], context: ReadContext, files: Sequence[File] = ()) -> None:
    """Give each table's file its inventories or its summaries. `files` are all of the upload."""
    try:
        _read(tables, context, {file.folder for file in files if file.inventories or file.networks})
    finally:
        for table in tables[: report.MOST_PREVIEWS]:
            table.file.tables.append(report.preview(table))


def _read(tables: list[Table], context: ReadContext, folders_with_circuits: set[str]) -> None:
    selection.check_options(tables, context.options)
    selection.apply_choices(tables, context.options)
    _infer_edges(tables, folders_with_circuits, context)
    selection.dismiss_by_name(tables, context.options)
    groups = _groups([table for table in tables if not table.dismissed])
    has_networks = bool(folders_with_circuits) or any(table.kind == "edges" for table in tables)
    for group in groups:
        _settle_kinds(group, context, has_networks=has_networks)
    for_each(lambda table: _fill(table, context), [table for table in tables if table.kind])
    catalogues = [table for table in tables if table.kind == "cables"]
    everywhere = CableTypes.of(catalogues, context.options)
    for group in groups:
        own = [table for table in group if table.kind == "cables"]
        types = (
            CableTypes.of(own, context.options) if 0 < len(own) < len(catalogues) else everywhere
        )
        for draft in drafts_of(group, types, context):
            draft.table.file.inventories.append(draft.inventory)
    for table in tables:
        if table.kind in _SUMMARIES:
            read_summary(table, context)
        if table.kind:
            table.file.format = table.file.format or table.source.format
        elif not table.dismissed and table.source.top:
            report.say_why_not(table)


def drafts_of(group: list[Table], types: CableTypes, context: ReadContext) -> list[Draft]:
    """The networks of filled tables that belong together."""
    tables = _prepared([t for t in group if t.kind not in ("cables", *_SUMMARIES)], context)
    drafts = join([d for t in tables if t.has_edges for d in read_edges(t, types, context)])
    matcher = Matcher(drafts, context)
    for kind in ("roots", "buses", "loads"):
        known = {draft: len(draft.inventory.loads or ()) for draft in drafts}
        for table in [table for table in tables if table.kind == kind]:
            if not drafts:
                table.dismiss("no table of edges lies in the same folder.")
            elif kind == "roots":
                add_transformers(table, matcher, context)
            elif "bus" not in table.columns:
                table.dismiss("it has coordinates, but no buses.", warn=kind == "loads")
            elif kind == "buses":
                add_buses(table, matcher, context)
            else:
                add_loads(table, matcher, types, context)
        if used := [table for table in tables if table.kind == kind]:
            settle_recounts(used[0], known, context)
    root_by_name(drafts)
    for draft in drafts:
        settle_nameplates(draft, context)
    _say_what_consumers_are(drafts)
    return drafts


def _prepared(group: list[Table], context: ReadContext) -> list[Table]:
    """The tables that count, with their ids and networks' names as a person would read them."""
    group = connect(group, context)
    selection.dismiss_by_content([table for table in group if table.kind], context)
    _infer_the_rest(group, context)
    tables = [table for table in group if table.kind]
    for table in tables:
        if table.kind == "edges" and not table.has_edges:
            table.dismiss("its edges have no ends.")
    tables = [table for table in tables if table.kind]
    network_names.choose_network_columns(tables)
    written = [table for table in tables if not table.has_exact_ids]
    ids.tidy_ids(written, context.options)
    for table in written:
        if table.has_edges:
            drop_rows_without_ends(table)
    network_names.name_every_row(tables)
    ids.join_spellings(written)
    network_names.join_feeders(tables)
    for table in tables:
        report.say_what_was_used(table)
        report_unused(table)
    return tables


def _fill(table: Table, context: ReadContext) -> None:
    if table.item is None:
        fill(table, context)
    if table.kind in ("cables", *_SUMMARIES):
        report.say_what_was_used(table)


def _infer_edges(
    tables: list[Table], folders_with_circuits: set[str], context: ReadContext
) -> None:
    """In any unknown table but a circuit's side data. With no edges beside it, in others too."""
    settled = {table.file.folder for table in tables if table.kind in ("edges", "counts")}
    for table in tables:
        folder = table.file.folder
        if table.item or table.dismissed or table.options.kind or folder in folders_with_circuits:
            continue
        if table.kind == "sizes" and sum(map(bool, table.header.cells)) <= 2:
            continue  # The two columns of a histogram share numbers by chance.
        if table.kind == "sizes" and "count" in table.header.positions:
            continue
        if folder in settled:
            is_likely = table.kind is None and table.subject in (None, "edges", "services")
        else:
            is_likely = table.kind in (None, "loads", "buses", "sizes")
        if is_likely:
            infer_edges(table, context)


def _infer_the_rest(group: list[Table], context: ReadContext) -> None:
    if not (edges := [table for table in group if table.has_edges]):
        return
    if len(edges) <= _MOST_COMPARED:
        infer_networks(group, context)
    buses = cache(lambda: Buses(edges))
    for table in group:
        if table.kind is None and not table.dismissed and table.subject == "links":
            put_switches_on_lines(table, edges)
        elif table.kind is None and not table.dismissed:
            infer_loads_or_roots(table, buses(), context)
        if table.kind == "loads" and "bus" in table.columns:
            if len(table.numbers) > len(edges[0].numbers):
                recognise_list_of_buses(table, buses())
            infer_consumers(table)
        if table.has_edges:
            infer_status(table)
        if table.kind == "edges" or (table.kind == "loads" and table.subject == "services"):
            infer_length_parts(table)
            infer_length(table)
    selection.dismiss_copies([table for table in group if table.kind in ("edges", "loads")])
    loads = [t for t in group if t.kind == "loads" and "bus" in t.columns and t.shapes is None]
    is_doubtful = len(loads) > 1 or any(table.subject is None for table in loads)
    if is_doubtful and len({table.stem for table in edges}) == 1 and len(loads) <= _MOST_COMPARED:
        warn_of_doubtful_loads(loads, buses().leaves)


def _groups(tables: list[Table]) -> list[list[Table]]:
    """The tables of each folder. A workbook with both edges and their roots or loads is apart."""
    kinds = defaultdict(set)
    for table in tables:
        kinds[table.file].add(table.kind if table.item is None else None)
    folders: dict[str, dict[File | None, list[Table]]] = defaultdict(lambda: defaultdict(list))
    for table, folder in folders_of(tables).items():
        own = kinds[table.file]
        is_apart = "edges" in own and not own.isdisjoint({"roots", "loads", "buses"})
        folders[folder][table.file if is_apart else None].append(table)
    for groups in folders.values():
        # A list of transformers or meters may lie beside the one workbook that it is about.
        if None in groups and len(groups) == 2 and all(t.kind != "edges" for t in groups[None]):
            loose = groups.pop(None)
            next(iter(groups.values())).extend(loose)
    return [group for groups in folders.values() for group in groups.values()]


def _settle_kinds(group: list[Table], context: ReadContext, *, has_networks: bool) -> None:
    """What a table is may depend on those beside it."""

    def recast(table: Table, kind: Kind) -> None:
        other = table_in(table.source, context, kind)
        table.kind, table.header = other.kind, other.header

    lines = [table for table in group if table.kind == "edges" and table.subject != "roots"]
    stems = {table.stem for table in lines}
    for table in group:
        if table.options.kind or table.item is not None:
            continue
        if table.kind == "switches" and not lines:
            recast(table, "edges")  # A list of "links" may be all that there is.
        elif table.kind == "edges" and table.subject == "roots" and lines and not table.inferred:
            is_plain = all(word in _LEVELS for word in stem_of(table.title).split())
            if table.stem in stems or is_plain or "kva" in table.header.positions:
                recast(table, "roots")
        elif table.kind == "roots" and not has_networks and "consumers" in table.header.positions:
            recast(table, "sizes")
        elif table.kind in ("totals", "sizes") and has_networks:
            table.kind = None  # Its numbers may yet turn out to be those of buses.


def _say_what_consumers_are(drafts: list[Draft]) -> None:
    silent = [draft for draft in drafts if draft.inventory.loads is None]
    for table in {draft.table: None for draft in silent}:
        if len(silent) < len(drafts):
            table.note(
                "Unlike the edges beside it, it has no loads, so each leaf is a consumer.",
                warn=True,
            )
        else:
            table.note("There are no loads, so every leaf counts as a consumer.")
    if dead_ends := [bus for draft in silent for bus in draft.dead_ends]:
        silent[0].table.note(
            f"{len(dead_ends):,} main(s) end without a service, at {listed(dead_ends)}, and each "
            "was counted as a consumer. If they are not, add a table of loads.",
            warn=True,
        )
