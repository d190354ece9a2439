"""Tables of roots, loads and buses join the edges that lie beside them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import compress

from app.core.budget import checkpoint
from app.core.errors import listed
from app.core.network import Network
from app.readers.context import ReadContext
from app.readers.interpret.tables import cells
from app.readers.interpret.tables.edges import Draft, repeated, require, runs
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_SEPARATE = "Add a network column to each table, or give each network's tables their own folder."


def attach(tables: list[Table], drafts: list[Draft], context: ReadContext) -> None:
    """Add roots and loads to `drafts`, and a draft for each transformer that has no edge."""
    index = _Index(drafts, context)
    for table in sorted(tables, key=lambda table: table.header.kind != "roots"):
        if drafts:
            _attach(table, index, context)
        else:
            table.note("Left out, as no table of edges lies in the same folder.", warn=True)


class _Index:
    """Finds the network that a row is about."""

    def __init__(self, drafts: list[Draft], context: ReadContext) -> None:
        self.drafts = drafts
        self.context = context
        self.labelled = {draft.table.stem for draft in drafts if draft.label}
        self.without_loads: dict[Table, list[Draft]] = defaultdict(list)
        self.by_stem: dict[str, list[Draft]] = defaultdict(list)
        self.by_label: dict[str, list[Draft]] = defaultdict(list)
        for draft in drafts:
            self.without_loads[draft.table].append(draft)
            self.by_stem[draft.table.stem].append(draft)
            self.by_label[draft.label or draft.table.title].append(draft)

    @cached_property
    def by_bus(self) -> dict[str, list[Draft]]:
        found = defaultdict(list)
        for draft in self.drafts:
            checkpoint()
            network = draft.network
            for bus in {*network.sources, *network.targets, *draft.roots}.union(*draft.opened):
                found[bus].append(draft)
        return found

    def add_without_edges(self, beside: Table, label: str, root: str) -> None:
        if label not in self.by_label:
            self.drafts.append(Draft(beside, label, Network(label, beside.file.loc, loads=[])))
            self.by_label[label].append(self.drafts[-1])
        self.by_label[label][0].roots.append(root)

    def owners(self, table: Table, role: Role) -> Iterator[tuple[Draft | None, slice]]:
        """By the network's name if both tables give it; or else by the table's, or by the bus."""
        near = self.by_stem.get(table.stem, self.drafts)
        has_labels = bool(self.labelled) and (near is self.drafts or table.stem in self.labelled)
        for label, rows in runs(table):
            if label is not None and len(near) == 1 and near[0].label == label:
                yield near[0], rows
            elif label is not None and (has_labels or label in self.by_label):
                yield self._only(table, rows.start, self.by_label.get(label, [])), rows
            elif len(near) == 1:
                yield near[0], rows
            else:
                for row in range(rows.start, rows.stop):
                    found = self.by_bus.get(table.columns[role][row], [])
                    yield self._only(table, row, found), slice(row, row + 1)

    def _only(self, table: Table, row: int, found: list[Draft]) -> Draft | None:
        self.context.expand(
            len(found), table.file, f"many networks use the same names. {_SEPARATE}"
        )
        if len(found) > 1:
            found = [draft for draft in found if draft.table.stem == table.stem] or found
        if len(found) > 1:
            names = listed([draft.network.name for draft in found])
            raise table.error(
                f"the row could belong to any of {names}. {_SEPARATE}", "ambiguous_network", row
            )
        return found[0] if found else None

    def expect_loads(self, table: Table, fed: Collection[Table]) -> None:
        """A network that a table of loads does not mention has no consumer, not one at each leaf.

        The table speaks for the tables of edges in `fed`, or else for those that share its name.
        """
        near = self.by_stem.get(table.stem, self.drafts)
        if not fed:
            self.context.expand(
                len(near), table.file, f"many tables of loads are empty. {_SEPARATE}"
            )
        for edges in fed or {draft.table for draft in near}:
            for draft in self.without_loads.pop(edges, []):
                draft.add_loads([])


def _attach(table: Table, index: _Index, context: ReadContext) -> None:
    kind = table.header.kind
    role: Role = "root" if kind == "roots" and "root" in table.columns else "bus"
    require(table, role)
    if unused := cells.out_of_use(table):
        table.keep([not mark for mark in unused])
    buses = table.columns[role]
    counts = None if kind == "roots" else cells.consumers(table, context.options)
    has_loads = kind == "loads" or counts is not None
    is_root = cells.root_marks(table) if kind == "buses" else [kind == "roots"] * len(buses)
    if kind == "buses" and not has_loads and not any(is_root):
        is_named = table.subject == "buses"
        table.note("It marks no root and no consumer, so it was not used.", warn=not is_named)
        return
    fed: dict[Table, None] = {}
    strays: list[int] = []
    for draft, rows in index.owners(table, role):
        if draft is None:
            strays += range(rows.start, rows.stop)
            continue
        fed[draft.table] = None
        draft.roots += compress(buses[rows], is_root[rows])
        if has_loads:
            at = buses[rows]
            draft.add_loads(repeated(table, at, counts[rows], context) if counts else at)
    if fed and kind == "roots" and "network" in table.columns:
        for row in strays:
            index.add_without_edges(next(iter(fed)), table.columns["network"][row], buses[row])
    elif strays:
        _report_strays(table, strays, role, matched=bool(fed))
    if has_loads:
        index.expect_loads(table, fed)


def _report_strays(table: Table, strays: list[int], role: Role, *, matched: bool) -> None:
    role = "network" if "network" in table.columns else role
    names = listed(list(dict.fromkeys(table.columns[role][row] for row in strays)))
    if not matched:
        raise table.error(
            f"no table of edges has the {role} {names}. Spell the names alike in every table; "
            "they are compared as exact text.",
            "unknown_network",
            strays[0],
            role,
        )
    table.note(f"Left out {len(strays):,} row(s), as no edge has the {role} {names}.", warn=True)
