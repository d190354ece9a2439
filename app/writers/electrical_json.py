"""The `electrical` value of a grid in JSON, as `ElectricalGrid` describes it."""

from collections.abc import Iterator
from typing import Any

from app.electrical.consumers import PHASES
from app.electrical.equipment import SOURCE_SHORT_CIRCUIT_MVA, VECTOR_GROUP
from app.writers.batch import SOURCE_BUS, Batch
from app.writers.grid import Units, WiredGrid, wired_grids


def electrical_json(batch: Batch) -> Iterator[dict[str, Any]]:
    return map(grid_json, wired_grids(batch))


def grid_json(grid: WiredGrid) -> dict[str, Any]:
    buses, bundles = grid.buses, grid.bundles
    return {
        **equipment(grid),
        "buses": [
            {"name": name, "x": x, "y": y} for name, x, y in zip(buses, grid.x, grid.y, strict=True)
        ],
        "lines": [
            {
                "from_bus": buses[parent],
                "to_bus": buses[vertex],
                "length_m": length,
                "cable": bundles[at].cable.name,
                "parallel": bundles[at].parallel,
            }
            for vertex, parent, length, at in grid.lines()
        ],
        "loads": _units(grid.loads, buses),
        "pv": _units(grid.pv, buses),
        "ev": _units(grid.ev, buses),
        "power_flow": grid.power_flow,
        "warnings": grid.warnings,
    }


def equipment(grid: WiredGrid) -> dict[str, Any]:
    """What belongs to the grid as a whole."""
    supply = grid.supply
    return {
        "voltage_v": float(supply.voltage_v),
        "frequency_hz": supply.frequency_hz,
        "source": {
            "bus": SOURCE_BUS,
            "voltage_kv": float(supply.medium_voltage_kv),
            "voltage_pu": float(supply.source_pu),
            "short_circuit_mva": SOURCE_SHORT_CIRCUIT_MVA,
        },
        "transformer": {
            **vars(grid.supply.transformer),
            "vector_group": VECTOR_GROUP,
            "parallel": grid.supply.parallel,
        },
        "cables": [dict(vars(cable)) for cable in grid.cables()],
    }


def _units(units: Units, buses: list[str]) -> list[dict[str, Any]]:
    return [
        {"bus": buses[vertex], "phases": PHASES[phases], "p_kw": p, "q_kvar": q}
        for vertex, phases, p, q in units.in_kilo()
    ]
