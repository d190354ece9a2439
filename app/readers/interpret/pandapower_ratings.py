"""The cables, transformers and loads in the rows of pandapower's tables.

Before version 2, powers were in kW and kVA, and some columns had other names.
"""

import math
from collections.abc import Mapping
from typing import Any

from app.core.nameplates import CableData, LoadData, TransformerData
from app.readers.interpret.nameplates import (
    cable,
    finite,
    not_negative,
    positive,
    three_phase_load,
    units_in_parallel,
    watts,
)

Cells = Mapping[str, Any]

_IMPEDANCES = ("r_ohm_per_km", "x_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km")
_COLUMNS = (*_IMPEDANCES, "std_type", "max_i_ka", "imax_ka", "df", "q_mm2", "parallel")
_MOST_KA = 10.0
"""A greater rating stands for no limit."""
_SWITCH_R_OVER_X = 2.0
"""The default of pandapower's power flow."""


class Cables:
    """Lines that are alike share one `CableData`. Their standard type fills their gaps."""

    def __init__(self, standard_types: object) -> None:
        self._types = standard_types if isinstance(standard_types, dict) else {}
        self._known: dict[object, CableData | None] = {}

    def of(self, line: Cells) -> CableData | None:
        key = tuple(
            value if isinstance(value, str | int | float) else None
            for value in map(line.get, _COLUMNS)
        )
        if key not in self._known:
            self._known[key] = self._read(dict(zip(_COLUMNS, key, strict=True)))
        return self._known[key]

    def _read(self, line: Cells) -> CableData | None:
        name = line.get("std_type")
        standard = self._types.get(name) if isinstance(name, str) else None

        def value(column: str) -> float | None:
            own = not_negative(line.get(column))
            is_gap = own is None and isinstance(standard, dict)
            return not_negative(standard.get(column)) if is_gap and standard else own

        kiloamperes = value("max_i_ka") or value("imax_ka") or 0
        derating = positive(line.get("df")) or 1
        return cable(
            name,
            tuple(map(value, _IMPEDANCES)),
            rating_a=positive(kiloamperes, 1000 * derating) if kiloamperes < _MOST_KA else None,
            area_mm2=value("q_mm2") or None,
            parallel=units_in_parallel(line.get("parallel")),
        )


def impedance(row: Cells, kv: float) -> CableData | None:
    """Of a branch that is given per unit of its own power."""
    if not (kva := _kilo(row, "sn_mva", "sn_kva")):
        return None
    values = tuple(row.get(name) for name in ("rft_pu", "xft_pu", "rft0_pu", "xft0_pu"))
    return cable(None, values, scale=1000 * kv * kv / kva, per_km=False)


def switch(ohms: float) -> CableData | None:
    x = ohms / math.hypot(1, _SWITCH_R_OVER_X)
    return cable(None, (_SWITCH_R_OVER_X * x, x) * 2, per_km=False)


def transformer(row: Cells, bus_kv: Mapping[str, float]) -> tuple[TransformerData, float]:
    """The nameplate and the ratio, from the voltages of its buses by "hv", "mv" and "lv"."""
    high, low = max(bus_kv, key=bus_kv.__getitem__), min(bus_kv, key=bus_kv.__getitem__)
    kva = positive(_kilo(row, "sn_mva", "sn_kva") or _kilo(row, f"sn_{low}_mva", f"sn_{low}_kva"))
    pair = {"mv": "hv", "lv": "lv"}.get(low)  # Of three windings, vk_lv is between hv and lv.
    data = TransformerData(
        kva=kva,
        voltage_v=positive(bus_kv[low], 1000),
        medium_voltage_kv=positive(bus_kv[high]),
        uk_percent=_first(row, "vk_percent", "vsc_percent", f"vk_{pair}_percent") or None,
        load_loss_w=watts(_first(row, "vkr_percent", "vscr_percent", f"vkr_{pair}_percent"), kva),
        no_load_loss_w=not_negative(row.get("pfe_kw"), 1000),
        no_load_current_percent=not_negative(row.get("i0_percent")),
        phases=3,
        parallel=units_in_parallel(row.get("parallel")),
    )
    per_unit = [_winding_pu(row, side, bus_kv[side]) for side in (high, low)]
    return data, per_unit[1] / per_unit[0]


def _winding_pu(row: Cells, side: str, bus_kv: float) -> float:
    """Its rated voltage at the tap in use, over that of its bus."""
    pu = (positive(row.get(f"vn_{side}_kv")) or bus_kv) / bus_kv if bus_kv > 0 else 1.0
    position, neutral, step = (
        finite(row.get(new, row.get(old)))
        for new, old in (
            ("tap_pos", "tp_pos"),
            ("tap_neutral", "tp_mid"),
            ("tap_step_percent", "tp_st_percent"),
        )
    )
    # From version 3, a tap changer without a type is not used.
    changes_ratio = row.get("tap_changer_type", "Ratio") in ("Ratio", "Symmetrical")
    if row.get("tap_side", row.get("tp_side")) == side and changes_ratio and step:
        pu *= 1 + (0 if position is None or neutral is None else position - neutral) * step / 100
    return pu if 0.5 < pu < 2 else 1.0


def load(row: Cells, *, is_balanced: bool) -> LoadData:
    scaling = finite(row.get("scaling"))
    scaling = 1.0 if scaling is None else scaling
    if is_balanced:
        kw, kvar = _kilo(row, "p_mw", "p_kw"), _kilo(row, "q_mvar", "q_kvar")
        return LoadData(kw=finite(kw, scaling), kvar=finite(kvar, scaling), phases="abc")
    active = [finite(row.get(f"p_{phase}_mw"), 1000 * scaling) for phase in "abc"]
    reactive = [finite(row.get(f"q_{phase}_mvar"), 1000 * scaling) for phase in "abc"]
    return three_phase_load(active, reactive, delta=row.get("type") == "delta")


def _kilo(row: Cells, in_mega: str, in_kilo: str) -> float | None:
    return finite(row[in_mega], 1000) if in_mega in row else finite(row.get(in_kilo))


def _first(row: Cells, *columns: str) -> float | None:
    return next((not_negative(row[column]) for column in columns if column in row), None)
