"""The options that a model takes from its networks."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from app.core.rounding import significant
from app.electrical.learned.fitting import is_placeholder
from app.electrical.learned.peak import (
    PEAK_KW_RANGE,
    LoadMeaning,
    carried_peak_kw,
    stated_peak_kw,
)
from app.electrical.options import Options
from app.electrical.real.networks import RealNetworks

RANGES = {"voltage_v": (190, 1000), "medium_voltage_kv": (3, 36), "frequency_hz": (45, 65)}
"""A value outside its range cannot be a default, as no request could ask for it."""
_WORDS = {
    "voltage_v": "low voltage (V)",
    "medium_voltage_kv": "medium voltage (kV)",
    "frequency_hz": "frequency",
}


@dataclass(frozen=True)
class Defaults:
    values: dict[str, float]
    """By the name of the option."""
    warnings: list[str]


def fit_defaults(
    networks: RealNetworks, stated: dict[str, float], meaning: LoadMeaning | None
) -> Defaults:
    """`stated` has what the user knows, which outranks the files."""
    values: dict[str, float] = {}
    warnings = []
    for name in RANGES:
        value, doubts = (stated[name], []) if name in stated else _commonest(networks, name)
        values |= {} if value is None else {name: value}
        warnings += doubts
    if "frequency_hz" in values:
        values["frequency_hz"] = 60 if values["frequency_hz"] > 55 else 50
    if power_factor := _power_factor(networks):
        values["power_factor"] = power_factor

    if meaning and (networks.load_kw > 0).any():
        peak_kw: float | None = significant(stated_peak_kw(networks, meaning), 3)
    else:
        if meaning:
            warnings.append('The loads have no powers, so "load_meaning" was not used.')
        peak_kw = carried_peak_kw(networks, Options().with_defaults(values))
    if peak_kw is not None:
        least, most = PEAK_KW_RANGE
        values["peak_kw"] = min(max(peak_kw, least), most)
        if not least <= peak_kw < most:
            warnings.append(
                f"A consumer's peak would be {'under' if peak_kw < least else 'over'} "
                f"{values['peak_kw']:g} kW, and was set to that. Check the units of lengths, "
                "resistances, ratings and powers."
            )
    return Defaults(values, warnings)


def _commonest(networks: RealNetworks, name: str) -> tuple[float | None, list[str]]:
    """By consumers, and among three-phase transformers if there are any."""
    given = list(zip(networks.cleaned.wiring.transformers, networks.forest.consumers, strict=True))
    given = [(data, consumers) for data, consumers in given if getattr(data, name)]
    votes: Counter[float] = Counter()
    for data, consumers in [pair for pair in given if pair[0].phases in (None, 3)] or given:
        votes[significant(getattr(data, name), 4)] += int(consumers)
    if not votes:
        return None, []
    value, (least, most) = max(votes, key=lambda value: (votes[value], value)), RANGES[name]
    if not least <= value <= most:
        return None, [
            f"The networks' {_WORDS[name]} is {value:g}, outside {least} to {most}, so the "
            "model keeps the usual default. Voltages are line to line."
        ]
    if votes[value] < 0.9 * votes.total():
        return value, [
            f"The networks differ in {_WORDS[name]}. The model takes {value:g}, which "
            f"{votes[value] / votes.total():.0%} of the consumers have. Fit them apart to "
            "keep both."
        ]
    return value, []


def _power_factor(networks: RealNetworks) -> float | None:
    """Of all the loads together, unless their powers are placeholders."""
    kw, kvar = networks.load_kw, networks.load_kvar
    known = (kw > 0) & ~np.isnan(kvar)
    if not (kvar[known] > 0).any() or is_placeholder(kw[known]):
        return None
    active, reactive = math.fsum(kw[known]), max(math.fsum(kvar[known]), 0.0)
    return max(round(active / math.hypot(active, reactive), 2), 0.7)
