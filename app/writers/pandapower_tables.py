"""pandapower's tables as JSON, and the ones that hold loads, PV units and chargers."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import orjson

from app.writers.grid import Units, WiredGrid

DTYPES = {bool: "bool", int: "int64", float: "float64", str: "object", type(None): "object"}

_PHASE_POWERS = "p_a_mw", "p_b_mw", "p_c_mw", "q_a_mvar", "q_b_mvar", "q_c_mvar"
# A unit whose type is not "wye" or "delta" is silently left out of a three-phase power flow.
_UNIT = {"scaling": 1.0, "in_service": True, "type": "wye"}
# Older releases add their own two such columns as they load. Newer ones refuse a file with both.
_CONSTANT_POWER = {f"const_{kind}_{power}_percent": 0.0 for power in "pq" for kind in "zi"}
_INVERTER_FAULT_CURRENT = 1.2
"""Over its rated current."""


def table(
    columns: Mapping[str, str],
    rows: Iterable[tuple[Any, ...]],
    constants: Mapping[str, Any],
    index: list[int] | None = None,
) -> dict[str, Any]:
    """A DataFrame with these columns and their dtypes, then columns that hold one value."""
    dtypes = {**columns, **{name: DTYPES[type(value)] for name, value in constants.items()}}
    tail = tuple(constants.values())
    data = [row + tail for row in rows]
    frame = {"columns": list(dtypes), "index": index or list(range(len(data))), "data": data}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": orjson.dumps(frame).decode(),
        "orient": "split",
        "dtype": dtypes,
    }


def unit_groups(grid: WiredGrid) -> dict[str, list[Units]]:
    """What the table of loads and that of generators hold, under their names."""
    prefix = "" if grid.export.balanced else "asymmetric_"
    return {f"{prefix}load": grid.drawing(), f"{prefix}sgen": grid.feeding()}


def unit_tables(grid: WiredGrid) -> dict[str, Any]:
    return {name: _TABLES[name](groups) for name, groups in unit_groups(grid).items()}


def _asymmetric(groups: list[Units], **more: Any) -> dict[str, Any]:
    constants = {"sn_mva": math.nan, **_UNIT, **more}
    return table(_columns(*_PHASE_POWERS), _rows_by_phase(groups), constants)


def _loads(groups: list[Units]) -> dict[str, Any]:
    constants = {**_CONSTANT_POWER, "sn_mva": math.nan, **_UNIT, "controllable": False}
    return table(_columns("p_mw", "q_mvar"), _rows(groups), constants)


def _static_generators(groups: list[Units]) -> dict[str, Any]:
    """A short-circuit calculation needs the last three columns. Only PV feeds a fault."""
    columns = _columns("p_mw", "q_mvar", "sn_mva", "k", "kappa")
    rows = []
    for name, bus, p, q in _rows(groups):
        most = _INVERTER_FAULT_CURRENT if p > 0 else 0.0
        rows.append((name, bus, p, q, abs(p), most, most))
    return table(columns, rows, {**_UNIT, "current_source": True, "controllable": False})


def _columns(*numbers: str) -> dict[str, str]:
    return {"name": "object", "bus": "int64"} | dict.fromkeys(numbers, "float64")


def _rows(groups: list[Units]) -> Iterator[tuple[str, int, float, float]]:
    for units in groups:
        p, q = (units.p_w / 1e6).tolist(), (units.q_var / 1e6).tolist()
        yield from zip(units.names(), units.vertices, p, q, strict=True)


def _rows_by_phase(groups: list[Units]) -> Iterator[tuple[Any, ...]]:
    for units in groups:
        p, q = (units.per_phase(total / 1e6).T.tolist() for total in (units.p_w, units.q_var))
        yield from zip(units.names(), units.vertices, *p, *q, strict=True)


_TABLES: dict[str, Callable[[list[Units]], dict[str, Any]]] = {
    "load": _loads,
    "sgen": _static_generators,
    "asymmetric_load": _asymmetric,
    "asymmetric_sgen": partial(_asymmetric, current_source=True),
}
