"""What a name such as "NAYY 4x150" says of a cable whose impedances no table gives."""

import re
from collections.abc import Sequence
from dataclasses import replace

from app.core.budget import checkpoint
from app.core.errors import listed
from app.core.nameplates import CableData
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import words
from app.readers.open.numbers import any_number

_OHM_MM2_PER_KM = {"aluminium": 30.5, "copper": 18.4}
"""Of stranded conductors at 20 °C: 1.91 and 1.15 ohms per km at 16 mm²."""
_AREAS = (1.5, 2.5, 4, 6, 10, 16, 25, 35, 50, 70, 95, 120, 150, 185, 240, 300, 400, 500, 630)
_NUMBER = r"(\d+(?:\.\d+)?)"
_CORES = re.compile(rf"(?<![\d.])(?:[1-4] ?x ?\(? ?1|[1-5]) ?(?:x|g|c(?:ore)? ?x?) ?{_NUMBER}")
_WITH_UNIT = re.compile(rf"(?<![\d./]){_NUMBER} ?(?:mm|sq ?mm|qmm)")
_UNCLEAR = re.compile(r"awg|cmil|mcm|\|\||\d ?x ?\(? ?[2-5] ?x|\d ?x ?\(? ?[a-z]")
"""American sizes, and several cables side by side."""


def with_sizes(table: Table, cables: list[CableData | None]) -> list[CableData | None]:
    """The same cables. Those with no resistance get what their names tell."""
    lacking = {id(c): c for c in cables if c and c.name and c.r1 is None}
    sized = {at: _sized(cable) for at, cable in lacking.items()}
    by_metal = [c for c in sized.values() if c.r1]
    by_area = [c for at, c in sized.items() if not c.r1 and c.area_mm2 != lacking[at].area_mm2]
    unknown = [c for c in sized.values() if not (c.area_mm2 or c.rating_a)]
    if by_metal:
        table.note(f"The resistances of {_names(by_metal)} follow from their metal and area.")
    if by_area:
        table.note(
            f"The names {_names(by_area)} give an area but no one metal, so aluminium is assumed. "
            'Add "Al" or "Cu" to them, or add a table of cable types.',
            warn=True,
        )
    if unknown:
        table.note(
            f"The cable type(s) {_names(unknown)} have no impedances and no clear size, and were "
            'not used. Add a table of cable types, or name them like "4x95 Al".',
            warn=True,
        )
    return [sized.get(id(cable), cable) for cable in cables] if sized else cables


def name_sizes(cells: Sequence[str]) -> bool:
    """Whether most of these cells are such as "4x150" or "NAYY 95 mm²"."""
    return sum(bool(_sized(CableData(name=cell)).area_mm2) for cell in cells) > len(cells) / 2


def are_areas(cells: Sequence[str]) -> bool:
    """Whether these are all standard areas, and too large to be ids that just happen to be."""
    numbers = set(map(any_number, cells))
    return numbers.issubset(_AREAS) and not numbers.issubset(_AREAS[:5])


def _names(cables: list[CableData]) -> str:
    return listed(list(dict.fromkeys(str(cable.name) for cable in cables)))


def _sized(cable: CableData) -> CableData:
    checkpoint()
    name = re.sub(r"[×*]", "x", str(cable.name)[:100].casefold()).replace(",", ".")
    name = re.sub(r"[_\s]+", " ", name)
    parts = {*re.findall(r"[a-z]+", name), *re.findall(r"[a-z\d]+", name)}
    metals = [metal for metal in _OHM_MM2_PER_KM if not parts.isdisjoint(words("metals", metal))]
    area = cable.area_mm2 or _area(name, has_metal=bool(metals))
    if area and area >= 1 and len(metals) == 1 and cable.per_km:
        return replace(cable, area_mm2=area, r1=round(_OHM_MM2_PER_KM[metals[0]] / area, 4))
    return replace(cable, area_mm2=area)


def _area(name: str, *, has_metal: bool) -> float | None:
    """Of a phase conductor, which comes first in "3x95+1x50". It must be a standard one."""
    name = re.sub(r"\bn[a-z]*2[a-z\d]*[yxh]\b|\b0\.6 ?/ ?1 ?kv", " ", name)  # as in NA2XY
    if _UNCLEAR.search(name):
        return None
    phases = name.partition("+")[0]
    found = _CORES.findall(phases) or _WITH_UNIT.findall(phases)
    if not found and has_metal:
        # Smaller and larger bare numbers may be American sizes.
        found = re.findall(_NUMBER, phases)
        found = found if len(found) == 1 and 16 <= float(found[0]) <= 240 else []
    return float(found[0]) if len(found) == 1 and float(found[0]) in _AREAS else None
