"""Tables such as "mains", "services" and "switches" are parts of the same networks."""

from collections import Counter, defaultdict
from itertools import chain

from app.core.budget import checkpoint
from app.core.errors import listed, quoted
from app.core.network import tops
from app.readers.interpret.tables.connectivity import Pieces
from app.readers.interpret.tables.elements.edges import Draft
from app.readers.interpret.vocabulary import words, words_in

_MOST_PARTS = 12
"""More tables than this are compared only by the buses that they feed, which takes linear time."""


def join(drafts: list[Draft]) -> list[Draft]:
    """Each table holds its own networks, unless its name or its buses join it to another."""
    by_label: dict[str | None, list[list[Draft]]] = defaultdict(list)
    groups = _by_name(drafts)
    for group in groups:
        by_label[group[0].label].append(group)
    for rivals in by_label.values():
        if len(rivals) > 1:
            _join_hanging(rivals)
            _join_interwoven([group for group in rivals if group])
    joined = [_merged(group) for group in groups if group]
    in_file = Counter(table.file for table in {draft.table for draft in joined})
    for draft in joined:
        if draft.label is None and draft.table.sheet and in_file[draft.table.file] > 1:
            draft.inventory.name += f"/{draft.table.sheet}"
    return joined


def _by_name(drafts: list[Draft]) -> list[list[Draft]]:
    """Together are "north_lines" and "north_switches", but not two tables of one name."""
    groups: list[list[Draft]] = []
    named: dict[tuple[str | None, str | None], list[Draft]] = {}
    for draft in drafts:
        table = draft.table
        is_part = table.joins_all or table.subject in ("edges", "services", "links", "roots")
        name = None if table.joins_all else table.stem, draft.label
        group = named.get(name) if is_part else None
        if group and (table.joins_all or group[0].table.title != table.title):
            group.append(draft)
            continue
        groups.append([draft])
        if is_part:
            named[name] = groups[-1]
    return groups


def _edges(group: list[Draft]) -> list[tuple[str, str]]:
    return [ends for draft in group for ends in draft.edges()]


def _join_hanging(groups: list[list[Draft]]) -> None:
    """Move a group to those that feed all its tops, if nothing else feeds any of its buses.

    Networks that only number their buses alike feed the same names, and so stay apart.
    """
    fed = [{b for _, b in _edges(group)} for group in groups]
    feeders = Counter(bus for buses in fed for bus in buses)
    owner = {bus: at for at, buses in enumerate(fed) for bus in buses if feeders[bus] == 1}
    homes = Pieces()
    for at, group in enumerate(groups):
        checkpoint()
        own_tops = {a for a, _ in _edges(group)} - fed[at]
        has_roots = any(draft.inventory.roots for draft in group)
        if fed[at] <= owner.keys() and own_tops <= owner.keys() and not has_roots:
            for top in own_tops:
                homes.add(owner[top], at)
    first: dict[object, list[Draft]] = {}
    for at, group in enumerate(groups):
        if (home := first.setdefault(homes.piece_of(at), group)) is not group:
            home += group
            group.clear()


def _join_interwoven(groups: list[list[Draft]]) -> None:
    """Overhead and underground sections take turns, and need not point the same way."""
    for at, home in enumerate(groups if len(groups) <= _MOST_PARTS else ()):
        others = groups[at + 1 :]
        while home and (part := next((g for g in others if g and _fit(home, g)), None)):
            home += part
            part.clear()


def _fit(first: list[Draft], second: list[Draft]) -> bool:
    """Whether they share a bus, and together have hardly a loop more than apart."""
    buses = [set().union(*(draft.buses() for draft in group)) for group in (first, second)]
    if not (shared := buses[0] & buses[1]):
        return False
    if any(all(draft.table.kind == "switches" for draft in group) for group in (first, second)):
        return True
    a, b = _edges(first), _edges(second)
    if not a or not b:
        return False
    pieces = Pieces(a), Pieces(b)
    if pieces[0].count == pieces[1].count == 1:
        # Two whole trees with a root of the same name, such as "busbar", are two networks.
        roots = [set(tops((x for x, _ in part), (y for _, y in part))) for part in (a, b)]
        is_named = first[0].label is not None and first[0].table.file is second[0].table.file
        is_named |= _are_feeders(first[0], second[0]) and shared <= roots[0] & roots[1]
        if not is_named and (shared <= roots[0] & roots[1] or shared.isdisjoint(chain(*roots))):
            if len(shared) == 1:
                second[0].table.note(
                    f"It shares the bus {listed([*shared])} with {quoted(first[0].table.title)}, "
                    "but was read as another network. If they are one, put them in one table.",
                    warn=True,
                )
            return False
    loops = Pieces(chain(a, b)).loops - pieces[0].loops - pieces[1].loops
    return loops <= min(len(a), len(b)) // 20


def _are_feeders(first: Draft, second: Draft) -> bool:
    """Sheets such as "Feeder 1" and "Feeder 2" of one workbook."""
    feeder = words("ids", "feeder").keys()
    titles = (words_in(draft.table.title) for draft in (first, second))
    return first.table.file is second.table.file and not any(map(feeder.isdisjoint, titles))


def _merged(group: list[Draft]) -> Draft:
    draft, *others = sorted(group, key=lambda part: part.table.kind == "switches")
    whole = draft.inventory
    if others:
        draft.dead_ends = _dead_ends(group)
    for other in others:
        part = other.inventory
        whole.add_lines(part.starts, part.ends, part.lengths_m, part.cables)
        whole.line_kv |= part.line_kv
        whole.open_lines += part.open_lines
        whole.closed_switches += part.closed_switches
        whole.open_switches += part.open_switches
        whole.transformers += part.transformers
        whole.roots += part.roots
        whole.unsurveyed += part.unsurveyed
        if part.loads is not None:
            whole.expect_loads().extend(part.loads)
        other.table.note(f"Its edges were added to those of {quoted(draft.table.title)}.")
    return draft


def _dead_ends(group: list[Draft]) -> list[str]:
    """Beside services, a main that ends without one is hardly a consumer."""
    mains = [draft for draft in group if draft.table.subject != "services"]
    if not 0 < len(mains) < len(group):
        return []
    degrees = Counter(chain.from_iterable(_edges(group)))
    return [b for _, b in _edges(mains) if degrees[b] == 1]
