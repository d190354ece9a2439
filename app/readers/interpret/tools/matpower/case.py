"""From the matrices of a MATPOWER case to an inventory.

A bus with demand is a consumer, and a branch between two voltages is a transformer.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from app.core.errors import InputError, listed
from app.core.nameplates import LoadData, TransformerData
from app.readers.context import File, ReadContext
from app.readers.interpret.nameplates import finite, not_negative, positive
from app.readers.interpret.tools.inventory_builder import (
    InventoryBuilder,
    Winding,
    cable_of_whole_line,
    rated_amperes,
    transformer_of_per_unit,
)

_REFERENCE, _ISOLATED = 3, 4
_LEAST_UK, _MOST_UK = 0.5, 25.0
"""In percent. A rating that gives a transformer another impedance stands for no limit."""
_MOST_AMPERES = 5000

Refusal = Callable[[str, str], InputError]
"""Of a message and a code, at one row of the file."""


class Bus(NamedTuple):
    error: Refusal
    number: float | None
    kind: float | None
    mw: float | None
    mvar: float | None
    kv: float | None
    pu: float | None
    shunt: complex = 0j
    """In MW and Mvar, where it is known to be half the no-load power of its transformer."""


class Branch(NamedTuple):
    error: Refusal
    start: float | None
    end: float | None
    r: float | None
    x: float | None
    mva: float | None
    ratio: float | None
    closed: bool
    metres: float | None = None
    cable: str = ""


@dataclass
class Case:
    base_mva: float | None
    buses: list[Bus]
    branches: list[Branch]
    setpoints: dict[float | None, float | None] = field(default_factory=dict)
    """The voltages of the generators in service, by bus."""
    consumers: list[float | None] = field(default_factory=list)
    """Buses that are said to have one, whatever their demand."""


def read_case(file: File, name: str, case: Case, context: ReadContext) -> None:
    builder = _Builder(file, name, case, context)
    builder.read_branches()
    builder.read_loads()
    builder.finish()


def _bus_name(number: float | None, error: Refusal) -> str:
    if number is None or not abs(number) < 1e15 or number != int(number):
        raise error("a bus's number is missing or not whole. Give a whole number.", "bad_id")
    return str(int(number))


class _Builder(InventoryBuilder):
    def __init__(self, file: File, name: str, case: Case, context: ReadContext) -> None:
        super().__init__(file, name, context)
        self.case = case
        self.base_mva = positive(case.base_mva) and case.base_mva
        self.buses: dict[str, Bus] = {}
        for bus in case.buses:
            if (own := _bus_name(bus.number, bus.error)) in self.buses:
                raise bus.error(f"bus {own} is listed twice. Renumber one.", "repeated_bus")
            self.buses[own], self.kv[own] = bus, positive(bus.kv)
            if bus.kind == _REFERENCE:
                pu = case.setpoints.get(bus.number) or bus.pu
                self.inventory.add_source(own, self.kv[own], positive(pu))
            elif bus.kind == _ISOLATED:
                self.inventory.out_of_service.add(own)
        if not all(self.kv.values()):
            file.warn("Buses with no baseKV were taken for low voltage, and give no impedances.")
        if not self.base_mva:
            file.warn("There is no baseMVA, so the branches have no impedance here.")

    def known(self, number: float | None, error: Refusal) -> str:
        if (bus := _bus_name(number, error)) not in self.buses:
            raise error(f"there is no bus {bus}. Add it, or drop this row.", "unknown_bus")
        return bus

    def read_branches(self) -> None:
        tapped = []
        for branch in self.case.branches:
            a, b = self.known(branch.start, branch.error), self.known(branch.end, branch.error)
            kv, other = self.kv[a], self.kv[b]
            if kv and other and not math.isclose(kv, other, rel_tol=0.1):
                windings = [Winding(a, tap=branch.ratio or 1), Winding(b)]
                data = self.nameplate(branch, a if kv < other else b)
                self.add_transformer(f"{a}-{b}", windings, data, closed=branch.closed)
                continue
            if branch.ratio not in (None, 0, 1) and branch.closed and self.is_low(a):
                tapped.append(f"{a}-{b}")
            base_ohms = kv * kv / self.base_mva if kv and self.base_mva else None
            ohms = [z * base_ohms if z is not None and base_ohms else None for z in branch[3:5]]
            amperes = rated_amperes(branch.mva, kv)
            amperes = amperes if amperes and amperes < _MOST_AMPERES else None
            cable = cable_of_whole_line(branch.cable, ohms, branch.metres, amperes)
            self.add_line(a, b, branch.metres, cable, closed=branch.closed)
        if tapped:
            self.file.warn(
                f"The branch(es) {listed(tapped, 3)} have a ratio, but one baseKV at both ends, "
                "and were read as lines. If they are transformers, correct baseKV."
            )

    def nameplate(self, branch: Branch, low: str) -> TransformerData:
        is_known = branch.r is not None and branch.x is not None
        scale = branch.mva / self.base_mva if branch.mva and self.base_mva and is_known else 0
        r, x = (scale * (z or 0) for z in (branch.r, branch.x))
        data = transformer_of_per_unit(positive(branch.mva, 1000), r, x)
        if not data.kva or not _LEAST_UK <= (data.uk_percent or 0) <= _MOST_UK:
            if self.is_low(low):
                self.file.note(
                    "A transformer with no plausible rateA, r and x has no nameplate here."
                )
            return TransformerData()
        if idle := 2000 * self.buses[low].shunt:
            return replace(
                data,
                no_load_loss_w=not_negative(idle.real, 1000),
                no_load_current_percent=not_negative(
                    math.hypot(idle.real, idle.imag), 100 / data.kva
                ),
            )
        return data

    def read_loads(self) -> None:
        stated, feeding = Counter(self.case.consumers), []
        for name, bus in self.buses.items():
            if not (bus.mw or bus.mvar or bus.number in stated):
                continue
            kw, kvar = finite(bus.mw, 1000), finite(bus.mvar, 1000)
            data = LoadData(kw=kw, kvar=kvar, phases="abc") if kw or kvar else None
            self.inventory.add_load(name, data, customers=stated.pop(bus.number, 1))
            if (kw or 0) < 0 and self.is_low(name):
                feeding.append(name)
        if stated:
            names = listed([f"{number or 0:g}" for number in stated], 3)
            self.file.warn(f"Left out the consumers on {names}, as there is no such bus.")
        if feeding:
            self.file.warn(
                f"The bus(es) {listed(feeding, 3)} have a negative demand, and were counted as "
                "consumers. If they only generate, set their Pd and Qd to 0."
            )
