"""GeoPackage: an SQLite database, opened in memory and not trusted.

Only stored columns of ordinary tables are selected. Views, virtual tables, generated columns and
triggers are code of the file's own, and none of it runs.
"""

import sqlite3
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.gis.attributes import table_of_layer
from app.readers.interpret.gis.shapes import GeometryError, ShapeBuilder
from app.readers.interpret.gis.well_known import add_binary
from app.readers.interpret.tables.table import Table

_ENVELOPE_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_PRAGMA)
_MOST_GROWTH = 50
"""What may be read, in multiples of the file's size. A column's default is stored only once."""
_STEPS_AT_ONCE = 10_000


def matches(file: File, start: str) -> bool:
    return file.data.startswith(b"SQLite format 3\0")


def read(file: File, context: ReadContext) -> list[Table]:
    file.format = "geopackage"
    with _refusing_damage(file):
        return _layers(_Database(file), context)


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeError, MemoryError, OverflowError) as error:
        checkpoint()
        raise file.error(
            f"it is damaged or incomplete ({quoted(error)}). Close it in the GIS, or export it "
            "again, and send all of it.",
            "damaged_file",
        ) from None


@dataclass
class _Allowance:
    """Of bytes read and of SQLite's steps."""

    left: int

    def is_spent(self) -> bool:
        checkpoint()  # SQLite turns this into an error of its own, so we ask again on errors.
        self.left -= _STEPS_AT_ONCE
        return self.left < 0


class _Database:
    """It stays open while a table may still ask it for a column."""

    def __init__(self, file: File) -> None:
        connection = sqlite3.connect(":memory:", check_same_thread=False)
        weakref.finalize(self, connection.close)
        self.file, self._connection = file, connection
        self._allowance = allowance = _Allowance(_MOST_GROWTH * len(file.data))
        data = file.data
        if data[18:20] == b"\2\2":
            # SQLite opens no database in memory that is marked as having a write-ahead log.
            data = data[:18] + b"\1\1" + data[20:]
            file.note("Edits that are still in its -wal file are not seen. Close it to save them.")
        connection.deserialize(data)
        connection.text_factory = lambda text: text.decode("utf-8", "replace")
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(len(data) + 1000, 2**30))
        connection.set_progress_handler(allowance.is_spent, _STEPS_AT_ONCE)
        for setting in ("trusted_schema = OFF", "cell_size_check = ON", "query_only = ON"):
            connection.execute(f"PRAGMA {setting}")
        connection.set_authorizer(_authorise)
        self._tables = {
            str(name).lower()
            for kind, name, page in self.rows("SELECT type, name, rootpage FROM sqlite_master")
            if kind == "table" and page
        }

    def columns(self, table: str) -> list[str]:
        """The stored columns of an ordinary table, and none of anything else."""
        if table.lower() not in self._tables:
            return []
        return [row[1] for row in self.rows(f"PRAGMA table_info({_name(table)})")]

    def select(self, table: str, *columns: str) -> Iterator[tuple[Any, ...]]:
        """In the order stored. There are no rows if the table or a column is missing."""
        if {name.lower() for name in columns} <= {name.lower() for name in self.columns(table)}:
            yield from self.rows(_query(table, *columns))

    def rows(self, query: str) -> Iterator[tuple[Any, ...]]:
        for row in self._connection.execute(query):
            for value in row:
                self._allowance.left -= 4 + len(value) if isinstance(value, str | bytes) else 4
            if self._allowance.left < 0:
                raise sqlite3.DataError("it gives far more data than it holds")
            yield row


def _authorise(
    action: int, first: str | None, second: str | None, database: str | None, view: str | None
) -> int:
    return sqlite3.SQLITE_OK if action in _ALLOWED and view is None else sqlite3.SQLITE_DENY


def _query(table: str, *columns: str) -> str:
    return f"SELECT {', '.join(map(_name, columns))} FROM {_name(table)} NOT INDEXED"


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _layers(database: _Database, context: ReadContext) -> list[Table]:
    file = database.file
    contents = {
        str(n): kind for n, kind in database.select("gpkg_contents", "table_name", "data_type")
    }
    if not contents:
        file.warn("Left out: it is an SQLite database, but has no GeoPackage layers.")
    systems = {
        srs: _crs(*rest)
        for srs, *rest in database.select(
            "gpkg_spatial_ref_sys",
            "srs_id",
            "organization",
            "organization_coordsys_id",
            "definition",
        )
    }
    geometries = {
        str(table).lower(): (str(column), systems.get(srs))
        for table, column, srs in database.select(
            "gpkg_geometry_columns", "table_name", "column_name", "srs_id"
        )
    }
    tables = []
    for name, kind in contents.items():
        if kind in ("features", "attributes", "aspatial") and name != "layer_styles":
            context.files.spend(1, file)
            tables += _layer(database, name, *geometries.get(name.lower(), ("", None)), context)
    return tables


def _crs(organisation: object, code: object, definition: object) -> str | None:
    if str(organisation).upper() in ("EPSG", "ESRI"):
        return f"{organisation}:{code}"
    is_defined = isinstance(definition, str) and "[" in definition
    return (
        str(definition) if is_defined and "undefined" not in str(definition)[:40].lower() else None
    )


def _layer(
    database: _Database, name: str, geometry: str, crs: str | None, context: ReadContext
) -> list[Table]:
    file = database.file
    stored = database.columns(name)
    names = [column for column in stored if column.lower() != geometry.lower()]
    if not stored or (geometry and names == stored):
        file.warn(
            f"Left out the layer {quoted(name)}, which is a view or missing. Save it as a table."
        )
        return []

    def column(at: int, most: int) -> list[object]:
        with _refusing_damage(file):
            rows = islice(database.rows(_query(name, names[at])), most)
            return [None if isinstance(value, bytes) else value for (value,) in rows]

    builder, count = ShapeBuilder(file, context), 0
    for (blob,) in database.select(name, geometry or names[0]):
        builder.row, count = count, count + 1
        try:
            if geometry and blob is not None:
                _add(builder, blob)
        except GeometryError as error:
            message = f"its geometry {error}. Repair it, or export the layer again."
            raise file.error(message, "bad_geometry", "layer", name, "feature", count) from None
    shapes = builder.shapes(crs) if geometry else None
    return table_of_layer(file, name, names, column, count, shapes, context)


def _add(builder: ShapeBuilder, blob: object) -> None:
    """The header is "GP", a version, flags, the CRS's id and an envelope. WKB follows."""
    if not isinstance(blob, bytes) or len(blob) < 8 or not blob.startswith(b"GP"):
        raise GeometryError("is not in GeoPackage's binary format")
    if (envelope := _ENVELOPE_BYTES.get(blob[3] >> 1 & 7)) is None:
        raise GeometryError("has a damaged header")
    add_binary(builder, blob, 8 + envelope)
