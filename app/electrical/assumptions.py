"""What is assumed of a cable or a transformer where a file is silent."""

import math

import numpy as np

from app.core.nameplates import TransformerData
from app.electrical.catalogue import transformers
from app.electrical.equipment import Transformer

REACTANCE_OHM_PER_KM = 0.08
ZERO_SEQUENCE_RATIO = 4.0
"""All zero-sequence current returns through a neutral that is like a phase conductor."""
MAIN_OHM_PER_KM, SERVICE_OHM_PER_KM = 0.206, 0.868
"""Of 150 and 35 mm² of aluminium."""
_ALUMINIUM_OHM_MM2_PER_KM = 30.5
_AMPERES_AT_ONE_OHM_PER_KM, _RATING_EXPONENT = 113.0, -0.56
"""A power law that is within 3% of the catalogue's five cables."""
_LARGEST_RESISTIVE_PART = 0.95

SOLVABLE = {
    "r1": (1e-4, 1e4),
    "rating_a": (1.0, 1e6),
    "area_mm2": (0.01, 1e5),
    "parallel": (1, 1000),
    "kva": (0.1, 1e6),
    "uk_percent": (0.01, 50.0),
    "no_load_current_percent": (0.0, 50.0),
}
"""A figure beyond these would defeat a solver, and is cut to them. It is far past those of
`real.implausible`, so it has been warned of."""


def solvable(field: str, value: float) -> float:
    least, most = SOLVABLE[field]
    return min(max(value, least), most)


def rating_of(ohm_per_km: float) -> float:
    return (
        float(round(_AMPERES_AT_ONE_OHM_PER_KM * max(ohm_per_km, 0.01) ** _RATING_EXPONENT)) or 1.0
    )


def resistance_of(area_mm2: float | None, rating_a: float | None) -> float | None:
    """In ohms per km, from whichever of the two is known."""
    if area_mm2:
        return _ALUMINIUM_OHM_MM2_PER_KM / area_mm2
    if rating_a:
        ratio = min(max(rating_a, 10.0), 2000.0) / _AMPERES_AT_ONE_OHM_PER_KM
        return math.pow(ratio, 1 / _RATING_EXPONENT)
    return None


def transformer_of(data: TransformerData, kva: float) -> Transformer:
    """Each missing figure is that of the catalogue at this rating, in percent."""
    units, kva = transformers(), solvable("kva", kva)

    def usual(percents: list[float]) -> float:
        return float(np.interp(kva, [unit.rating_kva for unit in units], percents))

    uk = data.uk_percent or round(usual([unit.short_circuit_percent for unit in units]), 2)
    uk = solvable("uk_percent", uk)
    load_w, iron_w = data.load_loss_w, data.no_load_loss_w
    if load_w is None:
        load_w = round(
            10 * kva * min(usual([unit.resistance_percent for unit in units]), uk / 2), 1
        )
    if iron_w is None:
        iron_w = round(kva * usual([unit.no_load_loss_w / unit.rating_kva for unit in units]), 1)
    magnetising = data.no_load_current_percent
    if magnetising is None:
        magnetising = units[0].no_load_current_percent
    # The solvers refuse a resistance over the impedance, and iron losses over the no-load power.
    load_w = min(load_w, 10 * kva * uk * _LARGEST_RESISTIVE_PART)
    iron_w = min(iron_w, 100 * kva)
    magnetising = solvable("no_load_current_percent", magnetising)
    magnetising = max(magnetising, math.ceil(1010 * iron_w / kva) / 10_000)
    return Transformer(float(kva), float(uk), float(load_w), float(magnetising), float(iron_w))
