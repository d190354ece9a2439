"""pandapower's JSON, written directly: building a network object would take far longer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import orjson

from app.electrical import equipment
from app.electrical.equipment import Bundle, Cable, Supply
from app.writers.batch import SOURCE_BUS, Batch
from app.writers.grid import WiredGrid, wired_grids
from app.writers.over_time.pandapower import time_series
from app.writers.over_time.series import description
from app.writers.pandapower_tables import DTYPES, table, unit_groups, unit_tables

FORMAT_VERSION = "2.7.0"
"""pandapower refuses formats newer than its own, and before 2.7 `runpp` ignores these loads.

`from_json_string` does not convert by default, so the columns of version 3 are written as well.
"""

_END_TEMPERATURE_C = 80.0
"""Of a conductor as a fault ends. The minimum short-circuit current needs it."""
_THREE_WINDING_TYPES = {
    "63/25/38 MVA 110/20/10 kV": {
        "sn_hv_mva": 63,
        "sn_mv_mva": 25,
        "sn_lv_mva": 38,
        "vn_hv_kv": 110,
        "vn_mv_kv": 20,
        "vn_lv_kv": 10,
        "vk_hv_percent": 10.4,
        "vk_mv_percent": 10.4,
        "vk_lv_percent": 10.4,
        "vkr_hv_percent": 0.28,
        "vkr_mv_percent": 0.32,
        "vkr_lv_percent": 0.35,
        "pfe_kw": 35,
        "i0_percent": 0.89,
        "shift_mv_degree": 0,
        "shift_lv_degree": 0,
        "tap_side": "hv",
        "tap_neutral": 0,
        "tap_min": -10,
        "tap_max": 10,
        "tap_step_percent": 1.2,
    }
}
"""One of pandapower's own. No grid uses it, but simbench's converter fails where there is none."""


def write_pandapower(batch: Batch) -> Iterator[bytes]:
    for grid in wired_grids(batch):
        net = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}
        content = _net(_parallels_merged(grid) if grid.export.balanced else grid)
        yield orjson.dumps({**net, "_object": content}, option=orjson.OPT_APPEND_NEWLINE)


def _parallels_merged(grid: WiredGrid) -> WiredGrid:
    """VeraGrid's converter ignores the column `parallel`, and simbench's fails on it."""
    unit, units = grid.supply.transformer, grid.supply.parallel
    whole = replace(
        unit,
        rating_kva=unit.rating_kva * units,
        load_loss_w=unit.load_loss_w * units,
        no_load_loss_w=unit.no_load_loss_w * units,
    )
    bundles = dict(grid.bundles)
    for at, bundle in grid.bundles.items():
        if bundle.parallel > 1:
            name = f"{bundle.cable.name}_parallel_{bundle.parallel}"
            z1, z0 = bundle.z1_ohm_per_km, bundle.z0_ohm_per_km
            cable = Cable(name, None, z1.real, z1.imag, z0.real, z0.imag, bundle.rating_a)
            bundles[at] = Bundle(cable)
    return replace(
        grid, supply=replace(grid.supply, transformer=whole, parallel=1), bundles=bundles
    )


def _net(grid: WiredGrid) -> dict[str, Any]:
    supply = grid.supply
    line_types = {c.name: _line_type(c) for c in (*grid.table.standard, *grid.cables())}
    transformer_type = _transformer_type(supply)
    net: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "format_version": FORMAT_VERSION,
        "name": grid.title,
        "f_hz": float(supply.frequency_hz),
        "sn_mva": 1.0,
        **_buses(grid),
        "ext_grid": table({}, [()], _source(grid)),
        "trafo": table({}, [()], _transformer(grid, transformer_type)),
        "line": _lines(grid),
        **unit_tables(grid),
        "std_types": {
            "line": line_types,
            "line_dc": {},
            "trafo": {_type_name(supply): transformer_type},
            "trafo3w": _THREE_WINDING_TYPES,
            "fuse": {},
        },
        "gridgrove_warnings": grid.warnings,
    }
    if grid.profiles is not None:
        series = time_series(grid.profiles, unit_groups(grid))
        net["gridgrove_profiles"] = description(grid.profiles, grid.ev) | {"series": series}
    return net


def _buses(grid: WiredGrid) -> dict[str, Any]:
    """A bus's index is its vertex, and the source's bus has the next.

    A balanced grid has that bus in the first row, where the backward and forward sweep needs it.
    """
    supply, source = grid.supply, len(grid.buses)
    order = [source, *range(source)] if grid.export.balanced else list(range(source + 1))
    places = [*zip(grid.x, grid.y, strict=True), (0.0, grid.source_y)]
    levels = [supply.voltage_v / 1000] * source + [float(supply.medium_voltage_kv)]
    points = [orjson.dumps({"coordinates": place, "type": "Point"}).decode() for place in places]
    rows = list(zip([*grid.buses, SOURCE_BUS], levels, points, strict=True))
    return {
        "bus": table(
            {"name": "object", "vn_kv": "float64", "geo": "object"},
            [rows[bus] for bus in order],
            {"type": "b", "zone": None, "in_service": True},
            order,
        ),
        "bus_geodata": table({"x": "float64", "y": "float64"}, places, {"coords": None}),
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


def _transformer(grid: WiredGrid, standard: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "name": "transformer",
        "std_type": _type_name(grid.supply),
        "hv_bus": len(grid.buses),
        "lv_bus": 0,
        **standard,
        "tap_pos": 0,
        # Version 2 reads the first of these, and version 3 the other two.
        "tap_phase_shifter": False,
        "tap_changer_type": "Ratio",
        "tap_dependency_table": False,
        "parallel": grid.supply.parallel,
        "df": 1.0,
        "in_service": True,
    }


def _type_name(supply: Supply) -> str:
    """As pandapower names its own."""
    mva, low_kv = supply.transformer.rating_kva / 1000, supply.voltage_v / 1000
    return f"{mva:g} MVA {supply.medium_voltage_kv:g}/{low_kv:g} kV"


def _transformer_type(supply: Supply) -> dict[str, Any]:
    unit = supply.transformer
    return {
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


def _lines(grid: WiredGrid) -> dict[str, Any]:
    columns = {
        "name": "object",
        "from_bus": "int64",
        "to_bus": "int64",
        "length_km": "float64",
        "std_type": "object",
        "parallel": "int64",
        **{name: DTYPES[type(value)] for name, value in _LINE_COLUMNS.items()},
    }
    by_bundle = {
        at: (bundle.cable.name, bundle.parallel, *_line_type(bundle.cable).values())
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
    return table(columns, rows, {**constants, "geo": None, "endtemp_degree": _END_TEMPERATURE_C})
