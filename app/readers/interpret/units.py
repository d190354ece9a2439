"""Units of length."""

import math

_UNITS = [
    (0.001, "mm millimetre millimetres millimeter millimeters"),
    (0.01, "cm centimetre centimetres centimeter centimeters"),
    (1.0, "m metre metres meter meters metros"),
    (1000.0, "km kilometre kilometres kilometer kilometers"),
    (0.0254, "in inch inches"),
    (0.3048, "ft foot feet"),
    (0.9144, "yd yard yards"),
    (304.8, "kft"),
    (1609.344, "mi mile miles"),
]
METRES = {name: metres for metres, names in _UNITS for name in names.split()}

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
