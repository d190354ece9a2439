"""Which tables are part of a network. Notes, logs, results, copies and higher voltages are not."""

import re
from collections import Counter, defaultdict

from app.core.errors import listed, quoted
from app.readers.context import ReadContext
from app.readers.interpret.tables.cells import voltages
from app.readers.interpret.tables.layout.header_search import id_of, names_of
from app.readers.interpret.tables.layout.terms import Terms, generations_in
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key, stem_of, subject_of, words
from app.readers.open.numbers import any_number
from app.readers.options import Kind, ReadOptions, Role

_NEEDS: dict[Kind | None, tuple[Role, ...]] = {
    "edges": ("from", "to"),
    "switches": ("from", "to"),
    "loads": ("bus",),
    "buses": ("bus",),
    "cables": ("cable",),
    "counts": ("generation", "offspring", "count"),
    "totals": ("generation", "vertices"),
    "sizes": ("consumers",),
}
_FORCE = 'To read it, give it "use": true in "tables".'


def check_options(tables: list[Table], options: ReadOptions) -> None:
    """A misspelt name in an option must not fall back to the usual reading unnoticed."""
    if not tables:
        return
    file = tables[0].file
    names = {name for table in tables for name in names_of(table.source)}
    for name in options.tables.keys() - names:
        ids = listed([id_of(table.source) for table in tables], 20)
        raise file.error(
            f'"tables" names {quoted(name)}, but there are only {ids}.', "unknown_table"
        )
    sheets = {key(table.sheet): table.sheet for table in tables if table.sheet}
    for name in options.sheets or ():
        if key(name) not in sheets:
            known = f"There are {listed(list(sheets.values()), 20)}." if sheets else "Leave it out."
            raise file.error(
                f'"sheets" names {quoted(name)}, but no workbook has it. {known}', "unknown_sheet"
            )
    for role, header in options.columns.items():
        _check_header(tables, role, header)
    for table in tables:
        for role, header in table.options.columns.items():
            if options.columns.get(role) != header:
                _check_header([table], role, header)
        if table.options.use is not False:
            _check_kind(table)


def _check_header(tables: list[Table], role: str, name: str | int | None) -> None:
    if isinstance(name, str) and not any(key(name) in map(key, t.header.cells) for t in tables):
        raise tables[0].file.error(
            f'"columns" gives {quoted(name)} as {role}, but no table has that header. This one '
            f"has {listed(tables[0].header.cells, 20)}.",
            "unknown_column",
        )


def _check_kind(table: Table) -> None:
    """What the user has said of one table must give it the columns that its kind needs."""
    positions, name = table.header.positions, quoted(id_of(table.source))
    width = len(table.header.cells)
    for role, at in table.options.columns.items():
        if isinstance(at, int) and 0 < width < at and all(len(r) < at for _, r in table.source.top):
            message = f'"tables" gives column {at} as {role}, but {name} has only {width}.'
            raise table.file.error(message, "unknown_column")
    needs = _NEEDS.get(table.kind, ()) if table.options.kind and table.item is None else ()
    if table.kind == "totals" and generations_in(table.header.cells):
        needs = ("generation", "vertices") if "generation" in positions else ()
    lacking = [role for role in needs if role not in positions]
    if lacking and positions.keys().isdisjoint({"geometry", "x", "from_x"}):
        raise table.file.error(
            f'{name} is to be read as {table.kind}, but no column is its "{lacking[0]}". Name one '
            'in its "columns".',
            "missing_column",
        )


def apply_choices(tables: list[Table], options: ReadOptions) -> None:
    """Leave out what the user does not want, and what they cannot see."""
    wanted = None if options.sheets is None else set(map(key, options.sheets))
    for table in tables:
        is_listed = wanted is not None and table.sheet is not None and table.item is None
        if not table.source.top and table.item is None:
            table.kind, table.dismissed = None, True
        elif table.options.use is False or (is_listed and key(table.title) not in (wanted or ())):
            if not table.options.use:
                table.dismiss("the options say so.", warn=False)
                table.file.is_claimed = True
        elif table.source.hidden and not (table.options.use or is_listed):
            table.kind, table.dismissed = None, True
            table.file.warn(
                f"Left out the hidden sheet {quoted(table.sheet)}. Unhide it, or name it in "
                '"sheets", to have it read.'
            )


def _is_forced(table: Table) -> bool:
    return bool(table.options.use or table.options.kind) or table.shapes is not None


def dismiss_by_name(tables: list[Table], options: ReadOptions) -> None:
    """Over the whole upload, as results often have a folder of their own."""
    reasons = {
        t: _reason_in_name(t, options.low_voltage_kv)
        for t in tables
        if t.kind and not _is_forced(t)
    }
    if any(table.kind == "edges" and not reasons.get(table) for table in tables):
        for table, reason in reasons.items():
            if reason:
                table.dismiss(f"{reason}. {_FORCE}")


def _reason_in_name(table: Table, limit_kv: float) -> str | None:
    rest = stem_of(table.title).split()
    if (
        (table.subject or table.sheet)
        and rest
        and all(word in words("titles", "high") for word in rest)
    ):
        return "its name puts it above low voltage"
    rest = [word for word in rest if not word.isdigit()]
    levels = [any_number(number) or 0 for number in re.findall(r"\d+(?:[.,]\d+)?", table.title)]
    if rest == ["kv"] and table.kind != "roots" and min(levels, default=0) > limit_kv:
        return "its name puts it above low voltage"
    if rest and all(word in words("titles", "outdated") for word in rest):
        return "by its name, it is not of the network as it is today"
    if table.kind not in ("edges", "switches"):
        return None
    terms = Terms(table.header.cells)
    has_cables = not table.header.positions.keys().isdisjoint({"length", "cable", "resistance"})
    is_named = "results" in (table.subject, subject_of(table.file.folder.rpartition("/")[2]))
    if terms.hints("results") and (is_named or (not has_cables and terms.has("voltage", "bus"))):
        return "it looks like the results of a power flow"
    if table.subject == "results" and not has_cables:
        return "it is named as results"
    if table.subject == "notes" and not has_cables:
        return "it is named as notes or a log"
    return None


def dismiss_by_content(tables: list[Table], context: ReadContext) -> None:
    """Among the filled tables of one folder or workbook."""
    dismiss_copies(tables)
    edges = [table for table in tables if table.has_edges]
    _settle_high_voltage(edges, context)
    edges = [table for table in edges if table.kind]
    if not 1 < len(edges) <= 50:
        return
    main = max(edges, key=lambda table: ("length" in table.columns, len(table.numbers)))
    pairs = set(map(frozenset, zip(main.columns["from"], main.columns["to"], strict=True)))
    buses = set[str]().union(*pairs)
    for table in edges:
        if table is not main and table.kind == "edges" and not _is_forced(table):
            if table.file is main.file and _is_a_version(table, main):
                table.dismiss(f"it repeats most rows of {quoted(main.title)}. {_FORCE}")
            else:
                _compare(table, main, pairs, buses)


def _is_a_version(table: Table, main: Table) -> bool:
    """Networks that only number their buses alike differ in their names or their lengths."""
    roles = [role for role in ("network", "from", "to", "length") if role in main.columns]
    if len(roles) < 3 or len(table.numbers) < 5 or not table.columns.keys() >= set(roles):
        return False
    own, others = (set(zip(*(t.columns[r] for r in roles), strict=True)) for t in (table, main))
    is_telling = "network" in roles or len(set(table.columns["length"])) > 3
    return is_telling and len(own & others) >= 0.8 * len(own)


def _compare(table: Table, main: Table, pairs: set[frozenset[str]], buses: set[str]) -> None:
    """Of a table of edges that has no lengths or cables, and other headers than the main one."""
    if table.columns.keys() & {"length", "cable"} or table.header.cells == main.header.cells:
        return
    starts, ends = table.columns["from"], table.columns["to"]
    own = set(map(frozenset, zip(starts, ends, strict=True)))
    terms, in_one_file = Terms(table.header.cells), table.file is main.file
    if own and own <= pairs and (terms.hints("results") or "length" in main.columns):
        if table.columns.keys() & {"open", "closed", "status"}:
            table.kind = "switches"
        elif terms.hints("results") or in_one_file:
            table.dismiss(f"it only repeats edges of {quoted(main.title)}. {_FORCE}")
    elif table.subject not in ("edges", "services"):
        is_apart = buses.isdisjoint([*starts, *ends])
        is_tree = not set(starts).isdisjoint(ends) or len(set(starts)) == 1 < len(own)
        is_log = terms.hints("log") > (not is_apart) and (is_apart or set(starts).isdisjoint(buses))
        if is_log or (is_apart and in_one_file and not is_tree):
            table.dismiss(f"it looks like notes or a log, and not like a network. {_FORCE}")
        elif is_apart and in_one_file and len(own) < 10:
            other = quoted(main.title)
            table.note(f"It shares no bus with {other}, and was read as a network.", warn=True)


def _settle_high_voltage(edges: list[Table], context: ReadContext) -> None:
    """Someone who sends nothing else means to have these edges read."""
    limit = context.options.low_voltage_kv
    high = []
    for table in edges:
        levels = set(voltages.voltages_kv(table, context.options) or [None])
        if all(kv and kv > limit for kv in levels):
            high.append(table)
    for table in high:
        name = quoted(table.header.name("voltage"))
        if len(high) == len(edges) or table.options.use:
            table.drop("voltage")
            table.note(f"By {name}, all of it is above low voltage; read all the same.", warn=True)
        elif not table.joins_all:
            table.dismiss(f"{name} puts all of it above low voltage.")


def dismiss_copies(tables: list[Table]) -> None:
    """One table in two formats, or the same consumers as both "customers" and "meters"."""
    alike: dict[object, list[Table]] = defaultdict(list)
    kinds = Counter(table.kind for table in tables)
    places = {table.stem for table in tables if table.kind == "edges"}
    for table in tables:
        if table.kind in ("edges", "loads") and kinds[table.kind] > 1 and not _is_forced(table):
            roles = [role for role in ("from", "to", "bus") if role in table.columns]
            rows = zip(*(table.columns[role] for role in roles), strict=True)
            if roles and table.numbers:
                place = table.stem if table.stem in places else None
                alike[table.kind, place, hash(frozenset(rows))].append(table)
    for first, *others in alike.values():
        for table in others:
            is_resaved = table.source.format != first.source.format
            is_alike = table.stem == first.stem or table.columns == first.columns
            if is_resaved or (
                table.kind == "loads" and is_alike and _networks(table) == _networks(first)
            ):
                table.dismiss(f"it has the same buses as {quoted(id_of(first.source))}. {_FORCE}")


def _networks(table: Table) -> set[str]:
    return set(table.columns.get("network", ()))
