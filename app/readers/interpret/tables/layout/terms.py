"""What the columns of a header could mean, before the kind of its table is known."""

import re
from collections import defaultdict
from collections.abc import Sequence

from app.readers.interpret.vocabulary import Meaning, key, meanings, words, words_in
from app.readers.options import Role

GROUPINGS = ("network", "substation", "transformer", "feeder")
DRAWN_ENDS: tuple[Role, ...] = ("from_x", "from_y", "to_x", "to_y")
TERMS_OF: dict[Role, tuple[str, ...]] = {
    "network": GROUPINGS,
    "bus": ("bus", "structure"),
    "length": ("length", "distance"),
    "cable": ("cable", "cable_or_id"),
    "power": ("power", "yearly_energy"),
    "name": ("name", "id"),
    "unsurveyed": ("unsurveyed", "surveyed"),
}
"""The terms of the vocabulary for each role that does not simply have its own."""
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-](19|20)\d\d|\d\d?:\d\d)([ T:]\d.*)?")
_GEOMETRY = re.compile(
    r"(?i)(srid=\d+;)?\s*(multi|point|linestring|polygon|geometry|compound)|0[01]0"
)
_GENERATION = re.compile(r"(?:generation|gen|g|level|depth|z|n)?(\d{1,4})")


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


def geometry_in(terms: Terms) -> int | None:
    columns = (at for at, _ in terms.found.get("geometry", ()))
    return next((at for at in columns if any(map(_GEOMETRY.match, terms.sample(at)[:1]))), None)
