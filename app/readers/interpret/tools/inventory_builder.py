"""What the readers of tools' exports do alike as they fill an inventory."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from app.core.errors import quoted
from app.core.nameplates import CableData, TransformerData
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.context import File, ReadContext
from app.readers.interpret.nameplates import cable, not_negative, positive, watts
from app.readers.interpret.tools.rows import ToolRow
from app.readers.interpret.units import METRES


class Winding(NamedTuple):
    bus: str
    rated_kv: float | None = None
    """On its nameplate."""
    tap: float = 1.0
    """Its voltage at the tap in use, over the rated one."""


class InventoryBuilder:
    def __init__(self, file: File, name: str, context: ReadContext) -> None:
        self.file = file
        self.context = context
        self.inventory = Inventory(name, is_circuit=True)
        self.kv: dict[str, float | None] = {}
        """Of every bus, with None where its voltage is not stated."""
        self._cables: dict[CableData | None, CableData | None] = {}

    @property
    def metres_per_unit(self) -> float:
        """Of lengths whose header states no unit. The tools write kilometres."""
        return METRES[self.context.options.length_unit or "km"]

    def add_bus(self, row: ToolRow, column: str, kv: float | None) -> None:
        if self.kv.setdefault(bus := row.id(column), positive(kv)) != positive(kv):
            raise row.error(
                column,
                f"the bus {quoted(bus)} is listed before, at another voltage. Rename one of them.",
                "repeated_bus",
            )

    def bus(self, row: ToolRow, column: str) -> str:
        if (bus := row.id(column)) not in self.kv:
            raise row.error(
                column, f"there is no bus {quoted(bus)}. Add it, or drop this row.", "unknown_bus"
            )
        return bus

    def is_low(self, bus: str) -> bool:
        return (self.kv.get(bus) or 0) <= self.context.options.low_voltage_kv

    def add_line(
        self, a: str, b: str, metres: float | None, data: CableData | None, *, closed: bool = True
    ) -> None:
        length = math.nan if metres is None or not 0 <= metres < math.inf else metres
        self.inventory.add_line(a, b, length, self._cables.setdefault(data, data), closed=closed)

    def add_switch(self, a: str, b: str, *, closed: bool) -> None:
        """An open one is a branch of its own here, and leaves a line with the same ends closed."""
        if closed:
            self.inventory.add_switch(a, b)
        else:
            self.inventory.add_line(a, b, closed=False)

    def add_transformer(
        self, name: str, windings: Sequence[Winding], data: TransformerData, *, closed: bool = True
    ) -> None:
        """The nameplate gains the voltages of the buses, or else those of the windings."""
        if not closed or len(windings) < 2:
            self.inventory.switched_off += 1
            return
        sides = [(self.kv.get(w.bus) or positive(w.rated_kv), w) for w in windings]
        if all(kv for kv, _ in sides):
            sides.sort(key=lambda side: -(side[0] or 0))
        (high_kv, high), (low_kv, low) = sides[0], sides[-1]
        self.inventory.add_transformer(
            name,
            [Terminal(winding.bus, kv) for kv, winding in sides],
            replace(data, voltage_v=positive(low_kv, 1000), medium_voltage_kv=high_kv),
            ratio=_per_unit(low, low_kv) / _per_unit(high, high_kv),
        )

    def finish(self) -> None:
        inventory = self.inventory
        inventory.bus_kv = {bus: kv for bus, kv in self.kv.items() if kv}
        if not (inventory.transformers or inventory.sources or inventory.switched_off):
            # Without any supply it is a list of edges, whose direction may show the root.
            inventory.is_circuit, inventory.directed = False, True
        self.file.inventories.append(inventory)


def _per_unit(winding: Winding, bus_kv: float | None) -> float:
    pu = winding.tap * (winding.rated_kv / bus_kv if winding.rated_kv and bus_kv else 1)
    return pu if 0.5 < pu < 2 else 1.0


def cable_of_whole_line(
    name: str,
    ohms: Sequence[float | None],
    metres: float | None,
    amperes: float | None,
    parallel: int = 1,
) -> CableData | None:
    """From R1, X1, R0, X0 and the rating of all its cables together."""
    per_km = metres is not None and metres > 1e-6
    return cable(
        name,
        (*ohms, None, None)[:4],
        scale=parallel * (1000 / metres if metres and per_km else 1),
        per_km=per_km,
        rating_a=positive(amperes, 1 / parallel),
        parallel=parallel,
    )


def rated_amperes(mva: float | None, kv: float | None) -> float | None:
    return 1000 * mva / (math.sqrt(3) * kv) if mva and kv else None


def transformer_of_per_unit(kva: float | None, r: float | None, x: float | None) -> TransformerData:
    """From its impedance per unit of its own rating."""
    kva = positive(kva)
    return TransformerData(
        kva=kva,
        uk_percent=positive(math.hypot(r or 0, x or 0), 100) if kva else None,
        load_loss_w=watts(not_negative(r, 100), kva),
        phases=3,
    )
