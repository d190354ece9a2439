"""Units, as `vocabulary.key` spells them."""

import math

_UNITS = [
    (0.001, "mm millimetre millimetres millimeter millimeters"),
    (0.01, "cm centimetre centimetres centimeter centimeters"),
    (1.0, "m metre metres meter meters metros metri"),
    (1000.0, "km kilometre kilometres kilometer kilometers"),
    (0.0254, "in inch inches"),
    (0.3048, "ft foot feet"),
    (0.9144, "yd yard yards"),
    (304.8, "kft"),
    (1609.344, "mi mile miles"),
]
METRES = {name: metres for metres, names in _UNITS for name in names.split()}

_OHMS = {"ohm": 1.0, "ohms": 1.0, "mohm": 0.001, "mohms": 0.001, "milliohm": 0.001}
WHOLE_OHMS = _OHMS.keys()
"""The units of an impedance that is not per length."""
_IMPEDANCE = _OHMS | {
    f"{ohm}{per}{length}": scale * 1000 / metres
    for ohm, scale in _OHMS.items()
    for per in ("", "per", "pro", "par", "por")
    for length, metres in (METRES | {"1000ft": 304.8}).items()
}
_IMPEDANCE |= {"perkm": 1.0, "km": 1.0}
_KILOWATTS = {"w": 0.001, "kw": 1.0, "mw": 1000.0}
_KVA = {"va": 0.001, "kva": 1.0, "mva": 1000.0}
_KILOVOLTS = {"v": 0.001, "volt": 0.001, "volts": 0.001, "kv": 1.0}
_WATTS = {"w": 1.0, "kw": 1000.0}
_PERCENT = {"percent": 1.0, "pct": 1.0, "pu": 100.0}
_YEARLY = {
    f"{energy}{year}": kwh / 8760
    for energy, kwh in [("kwh", 1), ("mwh", 1000)]
    for year in ("", "a", "year", "yr", "peryear", "an", "ano", "jahr")
}

UNITS: dict[str, dict[str, float]] = {
    "length": METRES,
    "distance": METRES,
    "resistance": _IMPEDANCE,
    "reactance": _IMPEDANCE,
    "zero_resistance": _IMPEDANCE,
    "zero_reactance": _IMPEDANCE,
    "ampacity": {"a": 1.0, "amp": 1.0, "amps": 1.0, "ampere": 1.0, "ka": 1000.0},
    "cross_section": {"mm2": 1.0, "sqmm": 1.0, "qmm": 1.0, "mm": 1.0, "kcmil": 0.5067},
    "power": _KILOWATTS | _KVA,
    "yearly_energy": _YEARLY,
    "reactive_power": {"var": 0.001, "kvar": 1.0, "mvar": 1000.0},
    "kva": _KVA,
    "voltage": _KILOVOLTS,
    "high_voltage": _KILOVOLTS,
    "uk": _PERCENT,
    "load_loss": _WATTS,
    "no_load_loss": _WATTS,
    "no_load_current": _PERCENT,
    "frequency": {"hz": 1.0},
}
"""For each quantity, its units in terms of ours. A year's energy becomes its mean power in kW."""

NO_UNIT = 'Lengths that state no unit were left out. Set "length_unit" to use them.'


def length_or_nan(value: object, metres: float = 1.0) -> float:
    """A length in metres, or NaN for anything that is not one."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return math.nan
    try:
        length = float(value) * metres
    except (ValueError, OverflowError):
        return math.nan
    return length if 0 <= length < math.inf else math.nan
