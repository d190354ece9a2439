"""A layer is a table with shapes: from a GIS file, or from columns of WKT or of coordinates."""

from dataclasses import dataclass, replace
from typing import Literal
from unicodedata import normalize

import numpy as np

from app.core.budget import checkpoint
from app.core.errors import InputError, quoted
from app.readers.context import ReadContext
from app.readers.interpret.gis.shapes import (
    LARGEST_COORDINATE,
    LINE,
    POINT,
    Floats,
    GeometryError,
    Indices,
    ShapeBuilder,
    Shapes,
)
from app.readers.interpret.gis.well_known import add_text
from app.readers.interpret.tables.cells.marks import each, is_missing
from app.readers.interpret.tables.cells.quantities import numbers_of
from app.readers.interpret.tables.layout.terms import DRAWN_ENDS
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key
from app.readers.options import Role

Use = Literal["lines", "transformers", "substations", "consumers", "open points", "buses"]
DRAWING_ROLES: tuple[Role, ...] = ("geometry", "x", "y", *DRAWN_ENDS)


@dataclass(eq=False)
class Layer:
    table: Table
    shapes: Shapes
    use: Use = "lines"
    says_degrees: bool = False
    """Whether its format or its headers say that coordinates are longitude and latitude."""

    @property
    def count(self) -> int:
        return len(self.table.numbers)

    def of_rows(self, rows: Indices) -> Table:
        """A table of its own, with these rows."""
        header = replace(self.table.header, positions=dict(self.table.header.positions))
        table = replace(self.table, header=header, shapes=None)
        table.take(rows.tolist())
        return table

    def error_at(self, vertex: int, message: str, code: str) -> InputError:
        part = np.searchsorted(self.shapes.starts, vertex, side="right") - 1
        return self.table.error(message, code, int(self.shapes.rows[part]))

    def move_to(self, xy: Floats) -> None:
        self.shapes = replace(self.shapes, xy=xy)

    def say(self, rows: Indices, message: str, *, warn: bool = True) -> None:
        """A note on some rows, if there are any. "{}" in it stands for their number."""
        if len(rows):
            *_, item, number = self.table.place(self.table.numbers[rows[0]])
            text = message.replace("{}", f"{len(rows):,}", 1)
            self.table.note(f"{text} See {item} {number}.", warn=warn)


def labels_of(table: Table, role: Role) -> list[str]:
    """A column's cells, with "" for a missing one."""
    if role not in table.columns:
        return [""] * len(table.numbers)
    return each(
        table.columns[role], lambda cell: "" if is_missing(cell) else normalize("NFC", cell)
    )


def layer_of(table: Table, context: ReadContext) -> Layer | None:
    """None if nothing in the table is drawn."""
    if table.shapes is not None:
        layer = Layer(table, table.shapes, says_degrees=table.file.format == "geojson")
    elif "geometry" in table.columns:
        layer = Layer(table, _written_shapes(table, context))
    elif roles := next(
        (r for r in (DRAWN_ENDS, DRAWING_ROLES[1:3]) if set(r) <= {*table.columns}), ()
    ):
        says_degrees = "lat" in key(table.header.name(roles[1]))
        layer = Layer(table, _tabled_shapes(table, roles, context), says_degrees=says_degrees)
    else:
        return None
    for role in DRAWING_ROLES:
        table.columns.pop(role, None)
    is_placed = (np.abs(layer.shapes.xy) < LARGEST_COORDINATE).all(axis=1)
    if not is_placed.all():
        message = "its geometry has a coordinate that is no place on a map. Correct or remove it."
        raise layer.error_at(int(np.argmin(is_placed)), message, "bad_geometry")
    return layer


def _written_shapes(table: Table, context: ReadContext) -> Shapes:
    builder, srid = ShapeBuilder(table.file, context), None
    for builder.row, cell in enumerate(table.columns["geometry"]):
        checkpoint()
        if len(cell) < 12 and (is_missing(cell) or key(cell) in ("total", "sum", "summe")):
            continue
        try:
            own = add_text(builder, cell)
            if own and srid not in (None, own):
                raise GeometryError(f"has the SRID {own}, where earlier rows have {srid}")
        except GeometryError as error:
            message = f"its geometry {quoted(cell)} {error}. Correct it, or export it again."
            raise table.error(message, "bad_geometry", builder.row, "geometry") from None
        srid = own or srid
    return builder.shapes(f"EPSG:{srid}" if srid else None)


def _tabled_shapes(table: Table, roles: tuple[Role, ...], context: ReadContext) -> Shapes:
    values = np.array([numbers_of(table, role, context.options) for role in roles]).T
    rows = np.flatnonzero(~np.isnan(values).any(axis=1))
    starts = np.arange(len(rows) + 1) * (len(roles) // 2)
    kinds = np.full(len(rows), POINT if len(roles) == 2 else LINE)
    return Shapes(values[rows].reshape(-1, 2), starts, rows, kinds)
