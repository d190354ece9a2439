"""power-grid-model's JSON input, in SI units.

A node's id is its vertex. With n vertices, the source's node is n; the branch that feeds vertex
v is n + 1 + v (the transformer for the root); the source is 2n + 1; loads, PV units and
chargers follow, in that order. The library skips what it does not know, which is how names and
coordinates travel.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
import orjson

from app.electrical import equipment
from app.writers.batch import SOURCE_BUS, Batch
from app.writers.grid import Units, WiredGrid, wired_grids
from app.writers.over_time.power_grid_model import batch_update
from app.writers.over_time.series import description

_WYE_N, _DELTA = 1, 2
_FROM_SIDE = 0
_CONSTANT_POWER = 0


def write_power_grid_model(batch: Batch) -> Iterator[bytes]:
    for grid in wired_grids(batch):
        prefix = "sym" if grid.export.balanced else "asym"
        groups = {f"{prefix}_load": grid.drawing(), f"{prefix}_gen": grid.feeding()}
        data = {
            "node": _nodes(grid),
            "transformer": [_transformer(grid)],
            "line": _lines(grid),
            "source": [_source(grid)],
            **{component: _units(grid, own) for component, own in groups.items()},
        }
        document: dict[str, Any] = {
            "version": "1.0",
            "type": "input",
            "is_batch": False,
            "attributes": {},
            "data": {component: rows for component, rows in data.items() if rows},
            "gridgrove": {
                "name": grid.title,
                "frequency_hz": grid.supply.frequency_hz,
                "warnings": grid.warnings,
            },
        }
        if grid.profiles is not None:
            document["gridgrove"]["profiles"] = description(grid.profiles, grid.ev)
            document["update"] = batch_update(grid.profiles, groups, _first_ids(grid))
        yield orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)


def _nodes(grid: WiredGrid) -> list[dict[str, Any]]:
    low, high = float(grid.supply.voltage_v), 1000.0 * grid.supply.medium_voltage_kv
    nodes = [
        {"id": vertex, "u_rated": low, "name": name, "x": x, "y": y}
        for vertex, (name, x, y) in enumerate(zip(grid.buses, grid.x, grid.y, strict=True))
    ]
    source = {"id": len(nodes), "u_rated": high, "name": SOURCE_BUS, "x": 0.0}
    return [*nodes, {**source, "y": grid.source_y}]


def _source(grid: WiredGrid) -> dict[str, Any]:
    return {
        "id": 2 * len(grid.buses) + 1,
        "name": "source",
        "node": len(grid.buses),
        "status": 1,
        "u_ref": float(grid.supply.source_pu),
        "u_ref_angle": 0.0,
        "sk": 1e6 * equipment.SOURCE_SHORT_CIRCUIT_MVA,
        "rx_ratio": equipment.SOURCE_R_OVER_X,
        "z01_ratio": 1.0,
    }


def _transformer(grid: WiredGrid) -> dict[str, Any]:
    """Units in parallel are one, with their combined rating and losses."""
    unit, parallel = grid.supply.transformer, grid.supply.parallel
    high = 1000.0 * grid.supply.medium_voltage_kv
    return {
        "id": len(grid.buses) + 1,
        "name": "transformer",
        "from_node": len(grid.buses),
        "to_node": 0,
        "from_status": 1,
        "to_status": 1,
        "u1": high,
        "u2": float(grid.supply.voltage_v),
        "sn": 1000 * unit.rating_kva * parallel,
        "uk": unit.short_circuit_percent / 100,
        "pk": unit.load_loss_w * parallel,
        "i0": unit.no_load_current_percent / 100,
        "p0": unit.no_load_loss_w * parallel,
        "winding_from": _DELTA,
        "winding_to": _WYE_N,
        "clock": equipment.CLOCK,
        "tap_side": _FROM_SIDE,
        "tap_pos": 0,
        "tap_min": -equipment.TAP_STEPS,
        "tap_max": equipment.TAP_STEPS,
        "tap_nom": 0,
        "tap_size": high * equipment.TAP_STEP_PERCENT / 100,
    }


def _lines(grid: WiredGrid) -> list[dict[str, Any]]:
    """Cables in parallel are one line. Impedances are rounded to a nano-ohm."""
    first = len(grid.buses) + 1
    table = grid.table
    z1, z0 = table.z1_ohm_per_m[grid.cable], table.z0_ohm_per_m[grid.cable]
    ohms = (np.array([z1.real, z1.imag, z0.real, z0.imag]) * grid.lengths_m).round(9)
    rating_a = table.rating_a.tolist()
    return [
        {
            "id": first + vertex,
            "name": f"line_{vertex}",
            "from_node": parent,
            "to_node": vertex,
            "from_status": 1,
            "to_status": 1,
            "r1": r1,
            "x1": x1,
            "c1": 0,
            "tan1": 0,
            "r0": r0,
            "x0": x0,
            "c0": 0,
            "tan0": 0,
            "i_n": rating_a[at],
            "length_m": length,
        }
        for (vertex, parent, length, at), r1, x1, r0, x0 in zip(
            grid.lines(), *ohms.tolist(), strict=True
        )
    ]


def _first_ids(grid: WiredGrid) -> dict[str, int]:
    """By prefix. They do not depend on the export's options."""
    load = 2 * len(grid.buses) + 2
    pv = load + len(grid.loads.vertices)
    return {"load": load, "pv": pv, "ev": pv + len(grid.pv.vertices)}


def _units(grid: WiredGrid, groups: list[Units]) -> list[dict[str, Any]]:
    rows = []
    for units in groups:
        p_w, q_var = (
            (total if grid.export.balanced else units.per_phase(total)).tolist()
            for total in (units.p_w, units.q_var)
        )
        rows += [
            {
                "id": identifier,
                "name": name,
                "node": vertex,
                "status": 1,
                "type": _CONSTANT_POWER,
                "p_specified": p,
                "q_specified": q,
            }
            for identifier, name, vertex, p, q in zip(
                count(_first_ids(grid)[units.prefix]), units.names(), units.vertices, p_w, q_var
            )
        ]
    return rows
