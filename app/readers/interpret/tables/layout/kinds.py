"""What kind of table a header and a title stand for."""

from typing import Protocol

from app.readers.interpret.tables.layout.terms import (
    DRAWN_ENDS,
    TERMS_OF,
    Terms,
    generations_in,
    geometry_in,
)
from app.readers.open.numbers import whole_number
from app.readers.options import Columns, Kind, Role

_NAMED: dict[str | None, Kind] = {
    "loads": "loads",
    "services": "loads",
    "roots": "roots",
    "buses": "buses",
}
"""The kind of table that a subject stands for."""


class _Has(Protocol):
    def __call__(self, *wanted: Role) -> bool:
        """Whether the header has a column for any of these."""


def kind_of(terms: Terms, roles: set[Role], subject: str | None, columns: Columns) -> Kind | None:
    def has(*wanted: Role) -> bool:
        return any(
            name in roles or (name not in columns and terms.has(*TERMS_OF.get(name, (name,))))
            for name in wanted
        )

    if {"from", "to"} <= roles:
        is_of_loads = subject == "loads" and has("bus") and not terms.has("parent")
        return "loads" if is_of_loads else "switches" if subject == "links" else "edges"
    if has("generation") and has("offspring") and has("count"):
        return "counts"
    if all(map(has, DRAWN_ENDS)) or (geometry_in(terms) is not None and not has("bus", "root")):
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
    kind = _kind_without_buses(terms, has, subject)
    # A title such as "gen" stands for generators, but also for generations.
    return kind if subject not in ("other", "results") or _names_generations(terms, kind) else None


def _names_generations(terms: Terms, kind: Kind | None) -> bool:
    """Columns that are merely numbered may be time steps, and `gen_1` may be a generator."""
    first = generations_in(terms.cells).get(0)
    is_from_root = first is not None and set(terms.sample(first)[:2]) == {"1"}
    return kind == "totals" and (terms.has("generation") or is_from_root)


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
