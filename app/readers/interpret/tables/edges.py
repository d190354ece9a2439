"""A table of edges becomes networks, one for each name in its network column."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from app.core.errors import InputError, listed, quoted
from app.core.network import Network, tops
from app.readers.assemble.supplies import divide
from app.readers.context import ReadContext
from app.readers.interpret.tables import cells
from app.readers.interpret.tables.headers import key
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_NO_PARENT = {"-1", "NA", "N/A", "NaN", "nan", "NULL", "null", "None", "none", "-"}


@dataclass(eq=False)
class Draft:
    """A network that other tables may still add roots and loads to."""

    table: Table
    label: str | None
    """Its name in the network column, if there is one."""
    network: Network
    roots: list[str] = field(default_factory=list)
    opened: list[tuple[str, str]] = field(default_factory=list)

    def add_loads(self, buses: list[str]) -> None:
        if self.network.loads is None:
            self.network.loads = []
        self.network.loads += buses


def runs(table: Table) -> list[tuple[str | None, slice]]:
    """The stretches of rows that belong to one network."""
    if "network" not in table.columns:
        return [(None, slice(0, len(table.numbers)))] if table.numbers else []
    require(table, "network")
    found: list[tuple[str | None, slice]] = []
    start = 0
    for label, rows in groupby(table.columns["network"]):
        found.append((label, slice(start, start := start + len(list(rows)))))
    return found


def require(table: Table, role: Role) -> None:
    if "" in table.columns[role]:
        raise _empty_cell(table, table.columns[role].index(""), role)


def repeated(table: Table, buses: list[str], counts: list[int], context: ReadContext) -> list[str]:
    """Each bus once for each of its consumers."""
    context.edges.spend(total := sum(counts), table.file)
    context.expand(10 * total, table.file, "it counts very many consumers. Check that column.")
    return [bus for bus, count in zip(buses, counts, strict=True) for _ in range(count)]


def read_edges(table: Table, context: ReadContext) -> list[Draft]:
    _drop_rows_without_ends(table)
    sources, targets = table.columns["from"], table.columns["to"]
    lengths = cells.lengths_m(table, context.options)
    is_open = cells.out_of_use(table)
    consumers = cells.consumers(table, context.options)
    drafts: dict[str | None, Draft] = {}
    for label, rows in runs(table):
        if label not in drafts:
            lengths_m: list[float] | None = None if lengths is None else []
            network = Network(label or table.file.title, table.file.loc, lengths_m=lengths_m)
            drafts[label] = Draft(table, label, network)
        draft = drafts[label]
        if consumers is not None:
            ends = [b or a for a, b in zip(sources[rows], targets[rows], strict=True)]
            draft.add_loads(repeated(table, ends, consumers[rows], context))
        _add_rows(draft, rows, lengths, is_open)
    _check_lone_buses(table, drafts)
    _add_named_roots(table, drafts)
    if len(drafts) > 1 and key(table.header.name("network")).startswith("feeder"):
        table.note(
            'Each feeder was read as its own network. If they share a transformer, set "columns" '
            'to {"network": null}.',
            warn=True,
        )
    _warn_of_repeats(table, drafts.values())
    if is_open and any(is_open):
        table.note(f"Left out {sum(is_open):,} edge(s) marked as open or out of service.")
    return list(drafts.values())


def finish(draft: Draft, context: ReadContext) -> list[Network]:
    """Settle the root. With several, there is a network for each."""
    network = draft.network
    roots = list(dict.fromkeys(draft.roots))
    if context.options.root is not None and (network.sources or not roots):
        roots = [context.options.root]
    if not roots and draft.opened:
        # A part behind an open switch has a top of its own, which is no root.
        starts, ends = zip(*draft.opened, strict=True)
        found = tops([*network.sources, *starts], [*network.targets, *ends])
        roots = found if len(found) == 1 else []
    if not roots and len(found := tops(network.sources, network.targets)) > 1:
        if not context.options.split_roots:
            raise _several_roots(draft, found)
        roots = found
    if len(roots) > 1:
        names = {root: f"{network.name[:1000]}/{root}" for root in roots}
        return divide(draft.table.file, network, names, split=context.options.split_meshes)
    network.root = roots[0] if roots else None
    return [network]


def _several_roots(draft: Draft, roots: list[str]) -> InputError:
    table = draft.table
    message = (
        f"network {quoted(draft.network.name)} has {len(roots):,} possible roots, as no edge "
        f"points to {listed(roots)}. Ids are compared as exact text, case included. If it is one "
        'network, name the transformer\'s bus as "root" or in a roots table. If each is a '
        'transformer, set "several_roots" to "split".'
    )
    labels = table.columns.get("network")
    for row, bus in enumerate(table.columns.get("from", ())):
        if bus == roots[1] and (labels is None or labels[row] == draft.label):
            return table.error(message, "several_roots", row, "from")
    return table.file.error(message, "several_roots")


def _warn_of_repeats(table: Table, drafts: Iterable[Draft]) -> None:
    """Networks that number their buses alike would merge, if their column were overlooked."""
    networks = [draft.network for draft in drafts]
    edges = sum(len(network.sources) for network in networks)
    repeats = edges - sum(len(set(zip(n.sources, n.targets, strict=True))) for n in networks)
    if repeats > edges / 10:
        table.note(
            f"{repeats:,} row(s) repeat an edge, and were taken as parallel cables. If another "
            'column tells networks apart, set "columns" to {"network": "<header>"}.',
            warn=True,
        )


def _drop_rows_without_ends(table: Table) -> None:
    sources, targets = table.columns["from"], table.columns["to"]
    if _lists_parents(table):
        sources[:] = ["" if bus in _NO_PARENT else bus for bus in sources]
    if "" in sources:
        wanted = [bool(a or b) for a, b in zip(sources, targets, strict=True)]
        if not all(wanted):
            first = table.numbers[wanted.index(False)]
            table.note(
                f"Left out {wanted.count(False):,} row(s) that name no bus, from row {first}.",
                warn=True,
            )
            table.keep(wanted)
    if not _lists_parents(table):
        require(table, "from")


def _lists_parents(table: Table) -> bool:
    """In a list of buses with their parents, the root has a row with no parent."""
    return "parent" in key(table.header.name("from"))


def _add_rows(
    draft: Draft, rows: slice, lengths: list[float] | None, is_open: list[bool] | None
) -> None:
    network, columns = draft.network, draft.table.columns
    sources, targets = columns["from"][rows], columns["to"][rows]
    kept = lengths[rows] if lengths else []
    if is_open or "" in sources or "" in targets:
        edges = []
        for at, (a, b) in enumerate(zip(sources, targets, strict=True)):
            if not a or not b:
                draft.roots.append(a or b)
            elif is_open and is_open[rows.start + at]:
                draft.opened.append((a, b))
            else:
                edges.append(at)
        sources, targets = [sources[at] for at in edges], [targets[at] for at in edges]
        kept = [kept[at] for at in edges] if kept else []
    network.sources += sources
    network.targets += targets
    if network.lengths_m is not None:
        network.lengths_m += kept


def _add_named_roots(table: Table, drafts: dict[str | None, Draft]) -> None:
    """A root column names the root's bus on any row. One of yes and no does not say which end."""
    if "root" not in table.columns or key(table.header.name("root")) in ("isroot", "slack"):
        return
    named: dict[str | None, dict[str, None]] = {label: {} for label in drafts}
    for label, rows in runs(table):
        named[label].update((bus, None) for bus in table.columns["root"][rows] if bus)
    if not any({True, False} == set(map(cells.truth, roots)) for roots in named.values()):
        for label, roots in named.items():
            drafts[label].roots += roots


def _check_lone_buses(table: Table, drafts: dict[str | None, Draft]) -> None:
    """A row with an empty `to` is a network of one bus. Beside other rows, it is a gap."""
    if "" not in table.columns["to"]:
        return
    for row, bus in enumerate(table.columns["to"]):
        if not bus:
            draft = drafts[table.columns["network"][row] if "network" in table.columns else None]
            if draft.network.sources or len(draft.roots) > 1:
                raise _empty_cell(table, row, "to")


def _empty_cell(table: Table, row: int, role: Role) -> InputError:
    others = [cells[row] for cells in table.columns.values() if cells[row]]
    return table.error(
        f"the cell is empty in the row with {quoted(', '.join(others))}. Fill it in (a merged "
        "cell, or a formula that was never calculated, is empty too), or remove the row.",
        "empty_cell",
        row,
        role,
    )
