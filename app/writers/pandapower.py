"""pandapower's JSON, written directly: building a network object would take far longer."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

import orjson

from app.electrical import equipment
from app.electrical.equipment import Cable
from app.writers.batch import SOURCE_BUS, Batch
from app.writers.grid import Units, WiredGrid, wired_grids

FORMAT_VERSION = "2.7.0"
"""pandapower refuses formats newer than its own, and before 2.7 `runpp` ignores these loads.

`from_json_string` does not convert by default, so the columns of version 3 are written as well.
"""

_DTYPES = {bool: "bool", int: "int64", float: "float64", str: "object", type(None): "object"}
_UNIT_COLUMNS = {"name": "object", "bus": "int64"} | dict.fromkeys(
    ("p_a_mw", "p_b_mw", "p_c_mw", "q_a_mvar", "q_b_mvar", "q_c_mvar"), "float64"
)
# A unit whose type is not "wye" or "delta" is silently left out of a three-phase power flow.
_UNIT_CONSTANTS = {"sn_mva": float("nan"), "scaling": 1.0, "in_service": True, "type": "wye"}


def write_pandapower(batch: Batch) -> Iterator[bytes]:
    for grid in wired_grids(batch):
        net = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}
        yield orjson.dumps({**net, "_object": _net(grid)}, option=orjson.OPT_APPEND_NEWLINE)


def _net(grid: WiredGrid) -> dict[str, Any]:
    """A bus's index is its vertex, and the source's bus comes last."""
    supply = grid.supply
    line_types = {c.name: _line_type(c) for c in (*grid.table.standard, *grid.cables())}
    places = [*zip(grid.x, grid.y, strict=True), (0.0, grid.source_y)]
    levels = [supply.voltage_v / 1000] * len(grid.buses) + [float(supply.medium_voltage_kv)]
    points = [orjson.dumps({"coordinates": place, "type": "Point"}).decode() for place in places]
    return {
        "version": FORMAT_VERSION,
        "format_version": FORMAT_VERSION,
        "name": grid.title,
        "f_hz": float(supply.frequency_hz),
        "sn_mva": 1.0,
        "bus": _table(
            {"name": "object", "vn_kv": "float64", "geo": "object"},
            zip([*grid.buses, SOURCE_BUS], levels, points, strict=True),
            {"type": "b", "zone": None, "in_service": True},
        ),
        "bus_geodata": _table({"x": "float64", "y": "float64"}, places, {"coords": None}),
        "ext_grid": _table({}, [()], _source(grid)),
        "trafo": _table({}, [()], _transformer(grid)),
        "line": _lines(grid, line_types),
        "asymmetric_load": _table(_UNIT_COLUMNS, _unit_rows([grid.loads]), _UNIT_CONSTANTS),
        "asymmetric_sgen": _table(
            _UNIT_COLUMNS,
            _unit_rows(grid.generators()),
            {**_UNIT_CONSTANTS, "current_source": True},
        ),
        "std_types": {"line": line_types, "line_dc": {}, "trafo": {}, "trafo3w": {}, "fuse": {}},
        "gridgrove_warnings": grid.warnings,
    }


def _table(
    columns: Mapping[str, str], rows: Iterable[tuple[Any, ...]], constants: Mapping[str, Any]
) -> dict[str, Any]:
    """A DataFrame with these columns and their dtypes, then columns that hold one value."""
    dtypes = {**columns, **{name: _DTYPES[type(value)] for name, value in constants.items()}}
    tail = tuple(constants.values())
    data = [row + tail for row in rows]
    frame = {"columns": list(dtypes), "index": list(range(len(data))), "data": data}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": orjson.dumps(frame).decode(),
        "orient": "split",
        "dtype": dtypes,
    }


def _source(grid: WiredGrid) -> dict[str, Any]:
    source = {
        "name": "source",
        "bus": len(grid.buses),
        "vm_pu": float(grid.supply.source_pu),
        "va_degree": 0.0,
        "slack_weight": 1.0,
        "in_service": True,
    }
    for case in ("max", "min"):
        source[f"s_sc_{case}_mva"] = equipment.SOURCE_SHORT_CIRCUIT_MVA
        source[f"rx_{case}"] = source[f"r0x0_{case}"] = equipment.SOURCE_R_OVER_X
        source[f"x0x_{case}"] = 1.0
    return source


def _transformer(grid: WiredGrid) -> dict[str, Any]:
    unit, supply = grid.supply.transformer, grid.supply
    return {
        "name": "transformer",
        "std_type": None,
        "hv_bus": len(grid.buses),
        "lv_bus": 0,
        "sn_mva": unit.rating_kva / 1000,
        "vn_hv_kv": float(supply.medium_voltage_kv),
        "vn_lv_kv": supply.voltage_v / 1000,
        "vk_percent": unit.short_circuit_percent,
        "vkr_percent": unit.resistance_percent,
        "pfe_kw": unit.no_load_loss_w / 1000,
        "i0_percent": unit.no_load_current_percent,
        "shift_degree": 30.0 * equipment.CLOCK,
        "vector_group": "Dyn",
        "vk0_percent": unit.short_circuit_percent,
        "vkr0_percent": unit.resistance_percent,
        # Large enough to be negligible both where it is read as a ratio and as a percentage.
        "mag0_percent": 100_000.0,
        "mag0_rx": 0.0,
        "si0_hv_partial": 0.9,
        "tap_side": "hv",
        "tap_neutral": 0,
        "tap_min": -equipment.TAP_STEPS,
        "tap_max": equipment.TAP_STEPS,
        "tap_step_percent": equipment.TAP_STEP_PERCENT,
        "tap_step_degree": 0.0,
        "tap_pos": 0,
        # Version 2 reads the first of these, and version 3 the other two.
        "tap_phase_shifter": False,
        "tap_changer_type": "Ratio",
        "tap_dependency_table": False,
        "parallel": grid.supply.parallel,
        "df": 1.0,
        "in_service": True,
    }


def _line_type(cable: Cable) -> dict[str, Any]:
    return {
        "r_ohm_per_km": cable.r1_ohm_per_km,
        "x_ohm_per_km": cable.x1_ohm_per_km,
        "c_nf_per_km": 0.0,
        "r0_ohm_per_km": cable.r0_ohm_per_km,
        "x0_ohm_per_km": cable.x0_ohm_per_km,
        "c0_nf_per_km": 0.0,
        "max_i_ka": cable.rating_a / 1000,
        "type": "cs",
    }


_LINE_COLUMNS = _line_type(Cable("", None, 0.0, 0.0, 0.0, 0.0, 0.0))


def _lines(grid: WiredGrid, types: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    columns = {
        "name": "object",
        "from_bus": "int64",
        "to_bus": "int64",
        "length_km": "float64",
        "std_type": "object",
        "parallel": "int64",
        **{name: _DTYPES[type(value)] for name, value in _LINE_COLUMNS.items()},
    }
    by_bundle = {
        at: (bundle.cable.name, bundle.parallel, *types[bundle.cable.name].values())
        for at, bundle in grid.bundles.items()
    }
    lengths_km = (grid.lengths_m / 1000).round(6).tolist()
    rows = [
        (f"line_{vertex}", parent, vertex, length, *by_bundle[at])
        for vertex, parent, length, at in zip(
            count(1), grid.parents, lengths_km, grid.cable.tolist()
        )
    ]
    constants = {"g_us_per_km": 0.0, "g0_us_per_km": 0.0, "df": 1.0, "in_service": True}
    return _table(columns, rows, {**constants, "geo": None})


def _unit_rows(groups: list[Units]) -> Iterator[tuple[Any, ...]]:
    for units in groups:
        p, q = (units.per_phase(total / 1e6).T.tolist() for total in (units.p_w, units.q_var))
        yield from zip(units.names(), units.vertices, *p, *q, strict=True)
