"""Rounding of the figures that are read, stored and compared."""


def significant(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")
