"""The role of each column of a header."""

from collections.abc import Sequence
from itertools import product

from app.readers.interpret.tables.cells.cable_names import are_areas, name_sizes
from app.readers.interpret.tables.layout.kinds import kind_of
from app.readers.interpret.tables.layout.terms import (
    DRAWN_ENDS,
    GROUPINGS,
    TERMS_OF,
    Terms,
    are_dates,
    generations_in,
    geometry_in,
)
from app.readers.interpret.tables.table import Header
from app.readers.interpret.vocabulary import Meaning, key, words
from app.readers.open.numbers import whole_number
from app.readers.options import ROLES_OF, Columns, Kind, Role

_TERMS_IN: dict[tuple[Kind, Role], tuple[str, ...]] = {
    ("edges", "load"): ("load", "end_kind"),
    ("roots", "from"): ("high_bus",),
    ("roots", "name"): ("id",),
    ("loads", "bus"): ("bus", "structure", "parent"),
    ("loads", "length"): ("length",),
    ("loads", "load"): (),
    ("loads", "cable"): ("cable",),
    ("cables", "cable"): ("cable", "cable_or_id", "id", "kind"),
    ("cables", "name"): ("id", "kind"),
    ("totals", "vertices"): ("vertices", "count", "size"),
    ("sizes", "consumers"): ("consumers", "size"),
}
_BY_CONTENT = ("geometry", "x", "y", *DRAWN_ENDS)


def recognise(
    cells: Sequence[str],
    subject: str | None,
    columns: Columns,
    below: Sequence[Sequence[str]] = (),
    kind: Kind | None = None,
) -> tuple[Kind, Header] | None:
    """What these cells head, if they are a header. `below` has the first rows under them."""
    terms = Terms(cells, below)
    given = _given(cells, columns)
    if not (terms.found or given or kind or generations_in(cells)):
        return None
    ends = _ends(terms, given, columns)
    kind = kind or kind_of(terms, {*given, *ends}, subject, columns)
    if kind is None:
        return None
    positions = _positions(terms, kind, subject, given | ends, columns)
    free = set(range(len(cells))) - {at for role, at in positions.items() if role != "network"}
    groupings = {
        term: at
        for term in GROUPINGS
        for at, _ in terms.found.get(term, ())[:1]
        if at in free and "network" in positions and "network" not in columns
    }
    return kind, Header([cell.strip() for cell in cells], positions, [], groupings)


def _given(cells: Sequence[str], columns: Columns) -> dict[Role, int]:
    positions: dict[Role, int] = {}
    for role, name in columns.items():
        if isinstance(name, int):
            positions[role] = name - 1
        elif name is not None:
            alike = [at for at, cell in enumerate(cells) if cell and key(cell) == key(name)]
            exact = [at for at in alike if cells[at].strip() == name]
            if alike:
                positions[role] = (exact or alike)[0]
    return positions


def _ends(terms: Terms, given: dict[Role, int], columns: Columns) -> dict[Role, int]:
    """The two ends of an edge. They count only as a pair."""

    def candidates(role: Role) -> list[tuple[int, Meaning]]:
        if role in given:
            return [(given[role], Meaning(role, 0))]
        found = terms.found.get(role, [])[:10] if columns.get(role, "") is not None else []
        return [
            c for c in found if c[0] not in given.values() and not are_dates(terms.sample(c[0]))
        ]

    def is_pair(a: Meaning, b: Meaning) -> bool:
        return (
            a.pairing == b.pairing
            or None in (a.pairing, b.pairing)
            or {a.pairing, b.pairing} == {"", "bus"}
        )

    starts, ends = candidates("from"), candidates("to")
    pairs = [
        (a.rank + b.rank + 50 * (a.pairing != b.pairing), start, end)
        for (start, a), (end, b) in product(starts, ends)
        if start != end and is_pair(a, b)
    ]
    if pairs:
        return {"from": min(pairs)[1], "to": min(pairs)[2]}
    parent = given.get("from", terms.best(["parent"], set(given.values())))
    if parent is not None and columns.get("from", "") is not None and "to" not in columns:
        own = terms.best(["bus", "structure", "id"], {parent, *given.values()})
        return {} if own is None else {"from": parent, "to": own}
    return {}


def _positions(
    terms: Terms, kind: Kind, subject: str | None, settled: dict[Role, int], columns: Columns
) -> dict[Role, int]:
    drawing = _drawing(terms, settled, columns)
    roles = ROLES_OF[kind]
    is_drawn = "geometry" in drawing or "from_x" in drawing or subject == "drawn"
    if is_drawn:
        # A layer may mix lines and points, so the kind of each row is not known yet.
        roles += tuple(role for other in ("edges", "loads", "roots") for role in ROLES_OF[other])
    positions = {role: at for role, at in (drawing | settled).items() if role in roles}
    for role in dict.fromkeys(roles):
        if role in positions or role in _BY_CONTENT or columns.get(role, "") is None:
            continue
        names = _TERMS_IN.get((kind, role), () if role in ("from", "to") else None)
        names = TERMS_OF.get(role, (role,)) if names is None else names
        # These may say two things at once, as "load_kw" does.
        shared = {positions.get("load", -1)} if role == "power" else set()
        shared |= {positions.get("power", -1)} if role == "kva" else set()
        if (at := terms.best(names, set(positions.values()) - shared)) is not None:
            positions[role] = at
    _adjust(terms, kind, subject, positions, columns)
    return positions


def _drawing(terms: Terms, settled: dict[Role, int], columns: Columns) -> dict[Role, int]:
    """Coordinates count only in full sets, as "x" and "x1" alone are reactances."""
    found: dict[Role, int] = {}
    if (at := geometry_in(terms)) is not None and "geometry" not in columns:
        found["geometry"] = at
    for roles in (DRAWN_ENDS, ("x", "y")):
        best = {role: settled.get(role, terms.best([role], set())) for role in roles}
        usable = {
            r: at for r, at in best.items() if at is not None and columns.get(r, "") is not None
        }
        found |= usable if len(usable) == len(roles) else {}
    return found


def _adjust(
    terms: Terms, kind: Kind, subject: str | None, positions: dict[Role, int], columns: Columns
) -> None:
    """Where a header means something else in this kind of table, or by its cells."""

    def forget(role: Role) -> None:
        if role not in columns:
            positions.pop(role, None)

    if "length" not in positions and "resistance" not in positions:
        forget("unit")
    if "resistance" not in positions:
        forget("reactance")
    status = terms.cells[positions["status"]] if "status" in positions.keys() - columns else ""
    if kind not in ("edges", "switches") and key(status) in ("state", "switch"):
        forget("status")  # A customer's "State" is part of an address.
    if kind == "buses" and subject == "buses":
        own = terms.best(["id"], set(positions.values()))
        if own is not None and "bus" not in positions:
            positions["bus"] = own
        if "power" in positions and not {"load", "consumers"} & {*positions, *columns}:
            positions["load"] = positions["power"]
    if kind == "totals" and "generation" not in positions:
        forget("vertices")  # Beside a column for each generation, "Total" is their sum.
    _adjust_by_cells(terms, kind, positions, columns)


def _adjust_by_cells(
    terms: Terms, kind: Kind, positions: dict[Role, int], columns: Columns
) -> None:
    if kind == "sizes" and not {"network", "count"} & {*positions, *columns}:
        _count_of_histogram(terms, positions)
    if kind == "edges" and "kind" in positions and not {"kind", "cable"} & columns.keys():
        _type_as_cable(terms, positions)
    if kind == "edges" and not {"cable", "cross_section"} & {*positions, *columns}:
        _section_as_size(terms, positions)


def _count_of_histogram(terms: Terms, positions: dict[Role, int]) -> None:
    """Where rows have names or sizes repeat, "transformers" are those of one network."""
    sizes = terms.sample(positions["consumers"]) if "consumers" in positions else []
    at = terms.best(["networks", "frequency"], set(positions.values()))
    if at is None or terms.has("id") or len(set(sizes)) < len(sizes):
        return
    if all(whole_number(cell) is not None for cell in terms.sample(at)):
        positions["count"] = at


def _type_as_cable(terms: Terms, positions: dict[Role, int]) -> None:
    """An edge's "Type" is either what sort of thing it is, or its cable."""
    sorts = {
        word
        for name in ("root", "switch", "line", "load", "junction")
        for word in words("cells", name)
    }
    if sorts.isdisjoint(map(key, terms.sample(positions["kind"]))) and not terms.has("cable"):
        names = terms.sample(positions["cable"]) if "cable" in positions else []
        if len(set(names)) == len(names):
            positions["cable"] = positions.pop("kind")


def _section_as_size(terms: Terms, positions: dict[Role, int]) -> None:
    """An edge's "Section" is either its own id, or the size of its cable."""
    for at, cell in enumerate(terms.cells):
        if at not in positions.values() and key(cell) in words("hints", "size"):
            sample = terms.sample(at)
            if name_sizes(sample):
                positions.setdefault("cable", at)
            elif are_areas(sample):
                positions.setdefault("cross_section", at)
