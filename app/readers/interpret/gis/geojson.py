"""GeoJSON: a collection of features, or one feature a line, with the older `crs` member too."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from app.core.budget import checkpoint
from app.readers.context import File, ReadContext
from app.readers.interpret.gis.attributes import table_of_layer
from app.readers.interpret.gis.shapes import AREA, LINE, POINT, ShapeBuilder
from app.readers.interpret.tables.table import Table
from app.readers.open.documents import as_list, as_object

_DEEPEST = 8


def matches(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


def read(file: File, document: dict[str, Any], context: ReadContext) -> list[Table]:
    file.format = "geojson"
    is_one = document["type"] == "Feature"
    features = [document] if is_one else as_list(file, document.get("features"), "key", "features")
    builder, records = ShapeBuilder(file, context), []
    for builder.row, feature in enumerate(features):
        checkpoint()
        place = "feature", builder.row + 1
        record = as_object(file, as_object(file, feature, *place).get("properties") or {}, *place)
        records.append({"id": feature["id"]} | record if "id" in feature else record)
        try:
            _add(builder, feature.get("geometry"), _DEEPEST)
        except (TypeError, LookupError, ValueError, OverflowError):
            raise file.error(
                'its geometry is not valid GeoJSON. Give a "type" such as "LineString", and '
                '"coordinates" that are numbers, such as [[0, 0], [10, 5]].',
                "bad_geometry",
                *place,
            ) from None
    names = list(dict.fromkeys(chain.from_iterable(records)))

    def column(at: int, most: int) -> list[object]:
        return [record.get(names[at]) for record in records[:most]]

    shapes = builder.shapes(_crs(document.get("crs")))
    return table_of_layer(file, None, names, column, len(records), shapes, context)


def read_lines(file: File, features: Iterable[Any], context: ReadContext) -> list[Table]:
    return read(file, {"type": "FeatureCollection", "features": list(features)}, context)


def _crs(member: Any) -> str | None:
    match member:
        case {"properties": {"name": str(name)}} | str(name):
            return name
        case {"properties": {"code": int(code)}}:
            return f"EPSG:{code}"
    return None


def _add(builder: ShapeBuilder, geometry: Any, depth: int) -> None:
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection" and depth:
        for member in geometry["geometries"]:
            _add(builder, member, depth - 1)
        return
    coordinates = geometry["coordinates"] or []
    if kind in ("LineString", "MultiLineString"):
        for line in [coordinates] if kind == "LineString" else coordinates:
            builder.add(LINE, _flat(line))
    elif kind in ("Point", "MultiPoint"):
        for point in [coordinates] if kind == "Point" and coordinates else coordinates:
            builder.add(POINT, _flat([point]))
    elif kind in ("Polygon", "MultiPolygon"):
        rings = coordinates if kind == "Polygon" else chain.from_iterable(coordinates)
        builder.add(AREA, _flat(chain.from_iterable(rings)))
    else:
        raise ValueError(kind)


def _flat(positions: Any) -> list[float]:
    """A number may be written as text, but a position may not."""
    pairs = ((position[0], position[1]) for position in map(list.copy, positions))
    return [float(value) for pair in pairs for value in pair]
