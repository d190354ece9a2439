"""pandapower's JSON, written directly: building a network object would take far longer."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

import orjson

from app.electrical import catalogue
from app.electrical.catalogue import Cable
from app.writers.batch import SOURCE_BUS, Batch
from app.writers.circuit import Circuit, Units, circuits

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
    for circuit in circuits(batch):
        net = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}
        yield orjson.dumps({**net, "_object": _net(circuit)}, option=orjson.OPT_APPEND_NEWLINE)


def _net(circuit: Circuit) -> dict[str, Any]:
    """A bus's index is its vertex, and the source's bus comes last."""
    options = circuit.options
    line_types = {c.name: _line_type(c) for c in catalogue.cables(options.frequency_hz)}
    places = [*zip(circuit.x, circuit.y, strict=True), (0.0, circuit.source_y)]
    levels = [options.voltage_v / 1000] * len(circuit.buses) + [float(options.medium_voltage_kv)]
    points = [orjson.dumps({"coordinates": place, "type": "Point"}).decode() for place in places]
    return {
        "version": FORMAT_VERSION,
        "format_version": FORMAT_VERSION,
        "name": circuit.title,
        "f_hz": float(options.frequency_hz),
        "sn_mva": 1.0,
        "bus": _table(
            {"name": "object", "vn_kv": "float64", "geo": "object"},
            zip([*circuit.buses, SOURCE_BUS], levels, points, strict=True),
            {"type": "b", "zone": None, "in_service": True},
        ),
        "bus_geodata": _table({"x": "float64", "y": "float64"}, places, {"coords": None}),
        "ext_grid": _table({}, [()], _source(circuit)),
        "trafo": _table({}, [()], _transformer(circuit)),
        "line": _lines(circuit, line_types),
        "asymmetric_load": _table(_UNIT_COLUMNS, _unit_rows([circuit.loads]), _UNIT_CONSTANTS),
        "asymmetric_sgen": _table(
            _UNIT_COLUMNS,
            _unit_rows(circuit.generators()),
            {**_UNIT_CONSTANTS, "current_source": True},
        ),
        "std_types": {"line": line_types, "line_dc": {}, "trafo": {}, "trafo3w": {}, "fuse": {}},
        "gridgrove_warnings": circuit.warnings,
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


def _source(circuit: Circuit) -> dict[str, Any]:
    source = {
        "name": "source",
        "bus": len(circuit.buses),
        "vm_pu": float(circuit.options.source_pu),
        "va_degree": 0.0,
        "slack_weight": 1.0,
        "in_service": True,
    }
    for case in ("max", "min"):
        source[f"s_sc_{case}_mva"] = catalogue.SOURCE_SHORT_CIRCUIT_MVA
        source[f"rx_{case}"] = source[f"r0x0_{case}"] = catalogue.SOURCE_R_OVER_X
        source[f"x0x_{case}"] = 1.0
    return source


def _transformer(circuit: Circuit) -> dict[str, Any]:
    unit, options = circuit.transformer, circuit.options
    return {
        "name": "transformer",
        "std_type": None,
        "hv_bus": len(circuit.buses),
        "lv_bus": 0,
        "sn_mva": unit.rating_kva / 1000,
        "vn_hv_kv": float(options.medium_voltage_kv),
        "vn_lv_kv": options.voltage_v / 1000,
        "vk_percent": unit.short_circuit_percent,
        "vkr_percent": unit.resistance_percent,
        "pfe_kw": unit.no_load_loss_w / 1000,
        "i0_percent": unit.no_load_current_percent,
        "shift_degree": 30.0 * catalogue.CLOCK,
        "vector_group": "Dyn",
        "vk0_percent": unit.short_circuit_percent,
        "vkr0_percent": unit.resistance_percent,
        # Large enough to be negligible both where it is read as a ratio and as a percentage.
        "mag0_percent": 100_000.0,
        "mag0_rx": 0.0,
        "si0_hv_partial": 0.9,
        "tap_side": "hv",
        "tap_neutral": 0,
        "tap_min": -catalogue.TAP_STEPS,
        "tap_max": catalogue.TAP_STEPS,
        "tap_step_percent": catalogue.TAP_STEP_PERCENT,
        "tap_step_degree": 0.0,
        "tap_pos": 0,
        # Version 2 reads the first of these, and version 3 the other two.
        "tap_phase_shifter": False,
        "tap_changer_type": "Ratio",
        "tap_dependency_table": False,
        "parallel": circuit.transformer_parallel,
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


def _lines(circuit: Circuit, types: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    columns = {
        "name": "object",
        "from_bus": "int64",
        "to_bus": "int64",
        "length_km": "float64",
        "std_type": "object",
        "parallel": "int64",
        **{name: _DTYPES[type(value)] for name, value in next(iter(types.values())).items()},
    }
    by_rung = {
        rung: (bundle.cable.name, bundle.parallel, *types[bundle.cable.name].values())
        for rung, bundle in circuit.bundles.items()
    }
    lengths_km = (circuit.lengths_m / 1000).round(6).tolist()
    rows = [
        (f"line_{vertex}", parent, vertex, length, *by_rung[rung])
        for vertex, parent, length, rung in zip(
            count(1), circuit.parents, lengths_km, circuit.rungs.tolist()
        )
    ]
    constants = {"g_us_per_km": 0.0, "g0_us_per_km": 0.0, "df": 1.0, "in_service": True}
    return _table(columns, rows, {**constants, "geo": None})


def _unit_rows(groups: list[Units]) -> Iterator[tuple[Any, ...]]:
    for units in groups:
        p, q = (units.per_phase(total / 1e6).T.tolist() for total in (units.p_w, units.q_var))
        yield from zip(units.names(), units.vertices, *p, *q, strict=True)
