"""Tables such as "mains", "services" and "switches" are parts of the same networks."""

import math
from collections import Counter, defaultdict
from itertools import compress

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import ReadContext
from app.readers.interpret.tables.edges import Draft, read_edges
from app.readers.interpret.tables.table import Table


def drafts_of(tables: list[Table], context: ReadContext) -> list[Draft]:
    """Each table holds its own networks, unless its name or its buses join it to another."""
    by_label: dict[str | None, list[list[Draft]]] = defaultdict(list)
    groups = _by_name(tables, context)
    for group in groups:
        by_label[group[0].label].append(group)
    for rivals in by_label.values():
        if len(rivals) > 1:
            _join_by_buses(rivals)
    drafts = [_merged(group) for group in groups if group]
    in_file = Counter(table.file for table in {draft.table for draft in drafts})
    for draft in drafts:
        if draft.label is None and draft.table.sheet and in_file[draft.table.file] > 1:
            draft.network.name += f"/{draft.table.sheet}"
    return drafts


def _by_name(tables: list[Table], context: ReadContext) -> list[list[Draft]]:
    """Together are "north_lines" and "north_switches", but not two tables of one name."""
    groups: list[list[Draft]] = []
    named: dict[tuple[str, str | None], list[Draft]] = {}
    for table in tables:
        is_part = table.subject in ("edges", "links", "roots")
        for draft in read_edges(table, context):
            group = named.get((table.stem, draft.label)) if is_part else None
            if group and group[0].table.title != table.title:
                group.append(draft)
                continue
            groups.append([draft])
            if is_part:
                named[table.stem, draft.label] = groups[-1]
    return groups


def _join_by_buses(groups: list[list[Draft]]) -> None:
    """Move a group to those that feed all its tops, if nothing else feeds any of its buses.

    Networks that only number their buses alike feed the same names, and so stay apart.
    """
    fed = [{bus for draft in group for bus in draft.network.targets} for group in groups]
    feeders = Counter(bus for buses in fed for bus in buses)
    owner = {bus: at for at, buses in enumerate(fed) for bus in buses if feeders[bus] == 1}
    home = list(range(len(groups)))

    def home_of(at: int) -> int:
        while home[at] != at:
            home[at] = home[home[at]]
            at = home[at]
        return at

    for at, group in enumerate(groups):
        checkpoint()
        tops = {bus for draft in group for bus in draft.network.sources} - fed[at]
        if fed[at] <= owner.keys() and tops <= owner.keys() and not any(d.roots for d in group):
            for top in tops:
                first, second = sorted((home_of(at), home_of(owner[top])))
                home[second] = first
    for at, group in enumerate(groups):
        if home_of(at) != at:
            groups[home_of(at)] += group
            group.clear()


def _merged(group: list[Draft]) -> Draft:
    draft, *others = group
    switches = [part for part in group if part.table.subject == "links"]
    if opened := {frozenset(ends) for part in switches for ends in part.opened}:
        for part in group:
            if part not in switches:
                _open(part, opened)
    for other in others:
        _append(draft, other)
        other.table.note(f"Its edges were added to those of {quoted(draft.table.title)}.")
    return draft


def _open(draft: Draft, opened: set[frozenset[str]]) -> None:
    """A switch that has the ends of a line is on that line."""
    network = draft.network
    live = [frozenset(e) not in opened for e in zip(network.sources, network.targets, strict=True)]
    if not all(live):
        network.sources = list(compress(network.sources, live))
        network.targets = list(compress(network.targets, live))
        network.lengths_m = network.lengths_m and list(compress(network.lengths_m, live))
        draft.table.note("Left out the edge(s) on which a table of switches has an open one.")


def _append(draft: Draft, other: Draft) -> None:
    first, second = draft.network, other.network
    if first.lengths_m is not None or second.lengths_m is not None:
        first.lengths_m = first.lengths_m or [math.nan] * len(first.sources)
        first.lengths_m += second.lengths_m or [math.nan] * len(second.sources)
    first.sources += second.sources
    first.targets += second.targets
    draft.roots += other.roots
    draft.opened += other.opened
    if second.loads is not None:
        draft.add_loads(second.loads)
