"""What each column of a header means, and so what kind of table it heads."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Protocol

from app.readers.interpret.tables.table import Header
from app.readers.interpret.vocabulary import Meaning, key, meanings, words, words_in
from app.readers.open.numbers import whole_number
from app.readers.options import ROLES_OF, Columns, Kind, Role

GROUPINGS = ("network", "substation", "transformer", "feeder")
DRAWN_ENDS: tuple[Role, ...] = ("from_x", "from_y", "to_x", "to_y")
_TERMS: dict[Role, tuple[str, ...]] = {
    "network": GROUPINGS,
    "bus": ("bus", "structure"),
    "length": ("length", "distance"),
    "cable": ("cable", "cable_or_id"),
    "power": ("power", "yearly_energy"),
    "name": ("name", "id"),
    "unsurveyed": ("unsurveyed", "surveyed"),
}
"""The terms of the vocabulary for each role that does not simply have its own."""
_TERMS_IN: dict[tuple[Kind, Role], tuple[str, ...]] = {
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
_NAMED: dict[str | None, Kind] = {
    "loads": "loads",
    "services": "loads",
    "roots": "roots",
    "buses": "buses",
}
"""The kind of table that a subject stands for."""
_BY_CONTENT = ("geometry", "x", "y", *DRAWN_ENDS)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-](19|20)\d\d|\d\d?:\d\d)([ T:]\d.*)?")
_GEOMETRY = re.compile(
    r"(?i)(srid=\d+;)?\s*(multi|point|linestring|polygon|geometry|compound)|0[01]0"
)
_GENERATION = re.compile(r"(?:generation|gen|g|level|depth|z|n)?(\d{1,4})")


class _Has(Protocol):
    def __call__(self, *wanted: Role) -> bool:
        """Whether the header has a column for any of these."""


class Terms:
    """A header's columns by what they could mean, with the likeliest first."""

    def __init__(self, cells: Sequence[str], below: Sequence[Sequence[str]] = ()) -> None:
        self.cells = cells
        self.below = below
        self.found: dict[str, list[tuple[int, Meaning]]] = defaultdict(list)
        for at, cell in enumerate(cells):
            for meaning in meanings(cell) if cell else ():
                self.found[meaning.term].append((at, meaning))
        for columns in self.found.values():
            columns.sort(key=lambda column: column[1].rank)

    def has(self, *terms: str) -> bool:
        return any(self.found.get(term) for term in terms)

    def best(self, terms: Sequence[str], taken: set[int]) -> int | None:
        columns = (at for term in terms for at, _ in self.found.get(term, ()))
        return next((at for at in columns if at not in taken), None)

    def sample(self, at: int) -> list[str]:
        return [cell for row in self.below if at < len(row) and (cell := row[at].strip())]

    def hints(self, what: str) -> int:
        """How many of its headers have a word of this list."""
        known = words("hints", what).keys()
        return sum(not known.isdisjoint([key(cell), *words_in(cell)]) for cell in self.cells[:100])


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
    kind = kind or _kind(terms, {*given, *ends}, subject, columns)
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


def generations_in(cells: Sequence[str]) -> dict[int, int]:
    """The column of each generation, if headers such as gen_0, gen_1, gen_2 count them up."""
    matches = ((at, _GENERATION.fullmatch(key(cell))) for at, cell in enumerate(cells))
    found = {int(match[1]): at for at, match in matches if match}
    first = min(found, default=0)
    others = [cell for at, cell in enumerate(cells) if cell and at not in found.values()]
    is_named = not all(cells[at].strip().isdigit() for at in found.values()) or (
        first == 0 and any(m.term in (*GROUPINGS, "id") for c in others for m in meanings(c))
    )
    is_run = first <= 1 and list(found) == list(range(first, first + len(found)))
    return found if len(found) > 1 and is_run and is_named and len(others) <= 2 else {}


def are_dates(cells: Sequence[str]) -> bool:
    return sum(bool(_DATE.fullmatch(cell)) for cell in cells) > len(cells) / 2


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


def _kind(terms: Terms, roles: set[Role], subject: str | None, columns: Columns) -> Kind | None:
    def has(*wanted: Role) -> bool:
        return any(
            name in roles or (name not in columns and terms.has(*_TERMS.get(name, (name,))))
            for name in wanted
        )

    if {"from", "to"} <= roles:
        is_of_loads = subject == "loads" and has("bus") and not terms.has("parent")
        return "loads" if is_of_loads else "switches" if subject == "links" else "edges"
    if has("generation") and has("offspring") and has("count"):
        return "counts"
    if all(map(has, DRAWN_ENDS)) or (_geometry_in(terms) is not None and not has("bus", "root")):
        return _NAMED.get(subject, "edges")
    if (
        terms.has("bus")
        or "bus" in roles
        or (has("bus") and (subject in _NAMED or terms.has("name")))
    ):
        return _kind_with_buses(terms, has, subject, columns)
    if subject == "buses" and terms.has("id"):
        return _kind_with_buses(terms, has, subject, columns)
    if has("root"):
        return "roots"
    if has("x") and has("y") and (subject in _NAMED or has("kind", "status") or subject == "links"):
        return _NAMED.get(subject, "buses")
    return None if subject in ("other", "results") else _kind_without_buses(terms, has, subject)


def _kind_with_buses(terms: Terms, has: _Has, subject: str | None, columns: Columns) -> Kind | None:
    if subject in ("loads", "services", "roots"):
        return _NAMED[subject]
    if subject in ("other", "results", "links"):
        return None
    if has("root", "load", "consumers", "unsurveyed"):
        return "buses"
    if subject == "buses":
        return "buses" if has("kind", "power", "voltage", "closed", "status", "x") else None
    if has("uk") or (terms.has("transformer") and has("kva") and not terms.has("name")):
        return "roots"
    filled = sum(map(bool, terms.cells))
    only_buses = filled == 1 + has("network")
    is_of_loads = only_buses or has("power", "phases") or terms.has("name") or columns.get("bus")
    is_of_results = terms.hints("results") and not (terms.has("name") or columns.get("bus"))
    if subject in (None, "notes") and is_of_loads and not is_of_results:
        return "loads" if not columns.get("kind") else "buses"
    return "buses" if has("kind") else None


def _kind_without_buses(terms: Terms, has: _Has, subject: str | None) -> Kind | None:
    if has("resistance", "ampacity", "cross_section") and not has("length", "network"):
        is_keyed = has("cable") or terms.has("id", "kind")
        return "cables" if is_keyed and subject in ("cables", "edges", None) else None
    # With a column more, generations and counts would be a misspelt table of counts.
    is_counted = has("count") and sum(map(bool, terms.cells)) == 2 + has("network")
    if generations_in(terms.cells) or (has("generation") and (has("vertices") or is_counted)):
        return "totals"
    if has("kva", "uk") and (subject == "roots" or (has("network") and subject is None)):
        return "roots"
    counted = terms.best(["consumers", "size"], set())
    if counted is None:
        return "sizes" if has("consumers") and subject != "loads" else None
    return "sizes" if any(whole_number(cell) for cell in terms.sample(counted)) else None


def _geometry_in(terms: Terms) -> int | None:
    columns = (at for at, _ in terms.found.get("geometry", ()))
    return next((at for at in columns if any(map(_GEOMETRY.match, terms.sample(at)[:1]))), None)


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
        names = _TERMS.get(role, (role,)) if names is None else names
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
    if (at := _geometry_in(terms)) is not None and "geometry" not in columns:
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
    status = terms.cells[positions["status"]] if "status" in positions.keys() - columns else ""
    if kind not in ("edges", "switches") and key(status) in ("state", "switch"):
        forget("status")  # A customer's "State" is part of an address.
    if kind == "buses" and subject == "buses":
        own = terms.best(["id"], set(positions.values()))
        if own is not None and "bus" not in positions:
            positions["bus"] = own
        if "power" in positions and not {"load", "consumers"} & {*positions, *columns}:
            positions["load"] = positions["power"]
    if kind == "edges" and "kind" in positions and not {"kind", "cable"} & columns.keys():
        _type_as_cable(terms, positions)


def _type_as_cable(terms: Terms, positions: dict[Role, int]) -> None:
    """An edge's "Type" is either what sort of thing it is, or its cable."""
    sorts = {word for name in ("root", "switch", "line") for word in words("cells", name)}
    if sorts.isdisjoint(map(key, terms.sample(positions["kind"]))) and not terms.has("cable"):
        names = terms.sample(positions["cable"]) if "cable" in positions else []
        if len(set(names)) == len(names):
            positions["cable"] = positions.pop("kind")
