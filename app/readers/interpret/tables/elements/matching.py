"""Find the network that a row of roots, loads or buses is about."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

from app.core.budget import checkpoint
from app.core.errors import listed
from app.readers.assemble.inventory import Inventory
from app.readers.context import File, ReadContext
from app.readers.interpret.tables.elements.edges import Draft
from app.readers.interpret.tables.elements.network_names import runs
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_SEPARATE = "Add a network column to each table, or give each network's tables their own folder."


class Matcher:
    def __init__(self, drafts: list[Draft], context: ReadContext) -> None:
        self.drafts = drafts
        self.context = context
        self.labelled = {draft.table.stem for draft in drafts if draft.label}
        self.without_loads: dict[Table, list[Draft]] = defaultdict(list)
        self.by_stem: dict[str, list[Draft]] = defaultdict(list)
        self.by_file: dict[File, list[Draft]] = defaultdict(list)
        self.by_label: dict[str, list[Draft]] = defaultdict(list)
        for draft in drafts:
            self.without_loads[draft.table].append(draft)
            self.by_stem[draft.table.stem].append(draft)
            self.by_file[draft.table.file].append(draft)
            self.by_label[draft.label or draft.table.title].append(draft)

    @cached_property
    def by_bus(self) -> dict[str, list[Draft]]:
        found = defaultdict(list)
        for draft in self.drafts:
            checkpoint()
            for bus in draft.buses():
                found[bus].append(draft)
        return found

    def near(self, table: Table) -> list[Draft]:
        """The networks whose table has the same name as this one, or else the same workbook."""
        return self.by_stem.get(table.stem) or self.by_file.get(table.file) or self.drafts

    def without_edges(self, beside: Table, label: str) -> Draft:
        """The network of a transformer that has no edge."""
        if label not in self.by_label:
            self.drafts.append(Draft(beside, label, Inventory(label, directed=True, loads=[])))
            self.by_label[label].append(self.drafts[-1])
        return self.by_label[label][0]

    def owners(self, table: Table, *roles: Role) -> Iterator[tuple[Draft | None, range]]:
        """By the network's name if both tables give it; or else by the table's, or by a bus."""
        near = self.near(table)
        has_labels = bool(self.labelled) and (near is self.drafts or bool(near[0].label))
        for label, stretch in runs(table):
            rows = range(stretch.start, stretch.stop)
            if label is not None and len(near) == 1 and near[0].label == label:
                yield near[0], rows
            elif label is not None and (has_labels or label in self.by_label):
                yield self._only(table, rows.start, self.by_label.get(label, [])), rows
            elif len(near) == 1:
                yield near[0], rows
            else:
                for row in rows:
                    found = (self.by_bus.get(table.columns[role][row]) for role in roles)
                    yield self._only(table, row, next(filter(None, found), [])), range(row, row + 1)

    def _only(self, table: Table, row: int, found: list[Draft]) -> Draft | None:
        self.context.expand(
            len(found), table.file, f"many networks use the same names. {_SEPARATE}"
        )
        if len(found) > 1:
            same_stem = [draft for draft in found if draft.table.stem == table.stem]
            found = same_stem or [d for d in found if d.table.file is table.file] or found
        if len(found) > 1:
            names = listed([draft.inventory.name for draft in found])
            raise table.error(
                f"the row could belong to any of {names}. {_SEPARATE}", "ambiguous_network", row
            )
        return found[0] if found else None

    def expect_loads(self, table: Table, fed: Collection[Table]) -> None:
        """A network that a table of loads does not mention has no consumer, not one at each leaf.

        The table speaks for the tables of edges in `fed`, or else for those that share its name.
        """
        near = self.near(table)
        if not fed:
            cause = f"many tables of loads are empty. {_SEPARATE}"
            self.context.expand(len(near), table.file, cause)
        for edges in fed or {draft.table for draft in near}:
            for draft in self.without_loads.pop(edges, []):
                draft.inventory.expect_loads()


def report_strays(table: Table, strays: list[int], role: Role, *, matched: bool) -> None:
    """Of rows that belong to no network. If no row belongs to one, that is a refusal."""
    if not strays:
        return
    role = "network" if "network" in table.columns else role
    names = listed(list(dict.fromkeys(table.columns[role][row] for row in strays)))
    if not matched:
        raise table.error(
            f"no table of edges has the {role} {names}. Spell the names alike in every table.",
            "unknown_network",
            strays[0],
            role,
        )
    table.note(f"Left out {len(strays):,} row(s), as no edge has the {role} {names}.", warn=True)
