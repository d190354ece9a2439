"""The length of each row of lines: from its column where that has one, and else as drawn."""

from dataclasses import replace

import numpy as np

from app.core.errors import quoted
from app.readers.interpret.gis.shapes import Floats
from app.readers.interpret.tables.cells.quantities import lengths_m, numbers_of, unit_of
from app.readers.interpret.tables.table import Table
from app.readers.interpret.units import METRES
from app.readers.interpret.vocabulary import key
from app.readers.options import LengthUnit, ReadOptions

_USUAL_UNITS: tuple[LengthUnit, ...] = ("m", "km", "ft", "mi", "kft", "cm", "mm")
_AGREES, _DISAGREES = 1.25, 2.0
"""Ratios between a column and the drawing, for the median line."""


def row_lengths(table: Table, drawn: Floats, doubt: str | None, options: ReadOptions) -> Floats:
    """In metres. `doubt` is what was assumed about the drawing's unit. Uses up the column."""
    stated = np.full(len(drawn), np.nan)
    if "length" in table.columns and not _is_computed(table):
        stated = _stated(table, drawn, options)
    table.columns.pop("length", None)
    table.columns.pop("unit", None)
    is_measured = ~(stated > 0) & ~np.isnan(drawn)  # A GIS often has 0 for "not filled in".
    if is_measured.any():
        table.note(f"Measured {is_measured.sum():,} length(s) from the geometry.")
    if doubt:
        table.note(doubt, warn=bool(is_measured.any()) and not options.length_unit)
    return np.where(is_measured, drawn, stated)


def _is_computed(table: Table) -> bool:
    """A GIS fills Shape_Length in the units of the map, which may be degrees."""
    return table.is_free("length") and key(table.header.name("length")).startswith("shape")


def _stated(table: Table, drawn: Floats, options: ReadOptions) -> Floats:
    name = quoted(table.header.name("length"))
    if not any(table.columns["length"]):
        return np.full(len(drawn), np.nan)
    if not (unit_of(table, "length", options) or options.length_unit or "unit" in table.columns):
        ratio = _ratio(np.array(numbers_of(table, "length", options)), drawn)
        unit = next((u for u in _USUAL_UNITS if 1 / _AGREES < ratio * METRES[u] < _AGREES), None)
        if unit:
            table.note(f"Took {name} to be in {unit}, as it then agrees with the geometry.")
        else:
            table.note(
                f"{name} states no unit, and agrees with the geometry in none, so the lines were "
                'measured instead. Set "length_unit" to use it.',
                warn=True,
            )
        options = replace(options, length_unit=unit)
    table.geometry_m = [np.nan] * len(drawn)
    stated = np.array(lengths_m(table, options))
    if (ratio := _ratio(stated, drawn)) > _DISAGREES or ratio < 1 / _DISAGREES:
        table.note(
            f"Lengths under {name} are about {ratio:.3g} times those drawn, and were used. Check "
            'their unit and the CRS, or measure the lines with "columns": {"length": null}.',
            warn=True,
        )
    return stated


def _ratio(stated: Floats, drawn: Floats) -> float:
    both = (stated > 0) & (drawn > 1e-9)
    return float(np.median(stated[both] / drawn[both])) if both.any() else np.nan
