"""Lines, switches, and reactors and capacitors in series."""

import math
from dataclasses import dataclass, replace

from app.core.budget import checkpoint
from app.core.nameplates import CableData
from app.readers.assemble.inventory import Inventory
from app.readers.interpret.nameplates import cable, positive
from app.readers.interpret.opendss.conductors import Conductors, Impedances
from app.readers.interpret.opendss.elements import Element
from app.readers.interpret.opendss.script import Script
from app.readers.interpret.units import METRES, NO_UNIT

_LONGEST_SWITCH_M = 1.0
"""A line that is marked as a switch and then given a real length is a cable with a switch on it."""


def add_branches(inventory: Inventory, script: Script) -> None:
    cables = _Cables(script, {}, {})
    single: dict[frozenset[str], tuple[int, set[int]]] = {}
    neutrals = 0
    for element in script.elements:
        checkpoint()
        if element.kind != "line" and not _is_in_series(element):
            continue
        a, b, roles = element.bus_or_own(0), element.bus_or_own(1), element.roles
        if not element.enabled or element.open_share(0, 1) == 1:
            inventory.add_line(a, b, closed=False)
        elif "p" not in roles or any(element.bus(end) is None for end in element.buses):
            neutrals += a != b
        elif element.kind != "line":
            ohms = element.numbers.get("r"), element.numbers.get("x")
            inventory.add_line(a, b, 0.0, cable(None, ohms * 2, per_km=False))
        elif element.values.get("switch") and not cables.length_m(element) > _LONGEST_SWITCH_M:
            inventory.add_switch(a, b)
        elif a != b and not _joins_other_phases(inventory, element, roles, single):
            inventory.add_line(a, b, cables.length_m(element), cables.of(element, roles))
            if element.conductors.is_geometry:
                inventory.geometries.add(element.conductors.name)
    if neutrals:
        script.master.note(f"Left out {neutrals:,} branch(es) that join only neutrals or earths.")


def _is_in_series(element: Element) -> bool:
    return element.kind in ("reactor", "capacitor") and bool(element.bus(1))


def _joins_other_phases(
    inventory: Inventory,
    line: Element,
    roles: str,
    earlier: dict[frozenset[str], tuple[int, set[int]]],
) -> bool:
    """Lines between two buses that share no phase are one cable, and not cables in parallel."""
    if roles.count("p") >= 3:
        return False
    nodes = {
        node for node, role in zip(line.nodes(0, line.count), roles, strict=True) if role == "p"
    }
    ends = frozenset((line.bus_or_own(0), line.bus_or_own(1)))
    at, taken = earlier.setdefault(ends, (len(inventory.starts), nodes))
    if not taken.isdisjoint(nodes):
        return False
    taken |= nodes
    inventory.cables[at] = replace(inventory.cables[at] or CableData(), phases=len(taken))
    return True


@dataclass
class _Cables:
    """Lines of one code share one `CableData`, which is worked out once."""

    script: Script
    impedances: dict[tuple[Conductors, str], Impedances]
    known: dict[object, CableData | None]

    def length_m(self, line: Element) -> float:
        metres = self._metres(line)
        if metres is None and "length" in line.numbers and not line.values.get("switch"):
            self.script.warnings[NO_UNIT] = None
        length = line.numbers.get("length", math.nan) * (metres or math.nan)
        return length if 0 <= length < math.inf else math.nan

    def of(self, line: Element, roles: str) -> CableData | None:
        conductors, length = line.conductors, line.numbers.get("length")
        per_metres = METRES.get(conductors.unit or "") or self._metres(line)
        # Without a length or a unit, the ohms of the whole line are still what OpenDSS solves.
        per_km = per_metres is not None and (length is not None or conductors.name is not None)
        scale = 1000 / per_metres if per_km and per_metres else 1.0 if length is None else length
        key = conductors, roles, scale, per_km, "phases" in line.numbers
        if key not in self.known:
            self.known[key] = cable(
                conductors.name,
                self._impedances(conductors, roles),
                scale=scale,
                per_km=per_km,
                rating_a=positive(conductors.normamps),
                phases=min(roles.count("p"), 3) if "phases" in line.numbers else None,
            )
        return self.known[key]

    def _metres(self, line: Element) -> float | None:
        """In one unit of its length. A line without units has those of its line code."""
        option = self.script.context.options.length_unit
        units = line.values.get("units"), line.conductors.unit, option
        return next((METRES[unit] for unit in units if unit and unit in METRES), None)

    def _impedances(self, conductors: Conductors, roles: str) -> Impedances:
        if (conductors, roles) not in self.impedances:
            matrix = conductors.rmatrix or conductors.xmatrix
            if matrix and len(matrix) != len(roles):
                message = "Ignored impedance matrices that do not fit their lines' phases."
                self.script.warnings[message] = None
            r1, x1, r0, x0 = conductors.impedances(roles)
            if self.script.frequency_hz and conductors.basefreq:
                speed = self.script.frequency_hz / conductors.basefreq
                x1, x0 = x1 and x1 * speed, x0 and x0 * speed
            self.impedances[conductors, roles] = r1, x1, r0, x0
        return self.impedances[conductors, roles]
