"""The `electrical` value of a grid in JSON, as `ElectricalGrid` describes it."""

from collections.abc import Iterator
from typing import Any

from app.electrical.catalogue import SOURCE_SHORT_CIRCUIT_MVA, VECTOR_GROUP
from app.electrical.consumers import PHASES
from app.writers.batch import SOURCE_BUS, Batch
from app.writers.circuit import Circuit, Units, circuits


def electrical_json(batch: Batch) -> Iterator[dict[str, Any]]:
    for circuit in circuits(batch):
        buses, bundles = circuit.buses, circuit.bundles
        yield {
            **equipment(circuit),
            "buses": [
                {"name": name, "x": x, "y": y}
                for name, x, y in zip(buses, circuit.x, circuit.y, strict=True)
            ],
            "lines": [
                {
                    "from_bus": buses[parent],
                    "to_bus": buses[vertex],
                    "length_m": length,
                    "cable": bundles[rung].cable.name,
                    "parallel": bundles[rung].parallel,
                }
                for vertex, parent, length, rung in circuit.lines()
            ],
            "loads": _units(circuit.loads, buses),
            "pv": _units(circuit.pv, buses),
            "ev": _units(circuit.ev, buses),
            "power_flow": circuit.power_flow,
            "warnings": circuit.warnings,
        }


def equipment(circuit: Circuit) -> dict[str, Any]:
    """What belongs to the grid as a whole."""
    options = circuit.options
    return {
        "voltage_v": float(options.voltage_v),
        "frequency_hz": options.frequency_hz,
        "source": {
            "bus": SOURCE_BUS,
            "voltage_kv": float(options.medium_voltage_kv),
            "voltage_pu": float(options.source_pu),
            "short_circuit_mva": SOURCE_SHORT_CIRCUIT_MVA,
        },
        "transformer": {
            **vars(circuit.transformer),
            "vector_group": VECTOR_GROUP,
            "parallel": circuit.transformer_parallel,
        },
        "cables": [
            dict(vars(cable)) for cable in dict.fromkeys(b.cable for b in circuit.bundles.values())
        ],
    }


def _units(units: Units, buses: list[str]) -> list[dict[str, Any]]:
    return [
        {"bus": buses[vertex], "phases": PHASES[phases], "p_kw": p, "q_kvar": q}
        for vertex, phases, p, q in units.in_kilo()
    ]
