"""Layers of (shape, attributes) in each GIS format, as shapely and pyshp write them."""

import csv
import io
import json
import sqlite3
import struct
from contextlib import closing

import numpy as np
import shapefile
import shapely
from pyproj import CRS, Transformer

from app.core.cleaning import clean_networks
from tests.readers.helpers import read, size, trees

UTM = "EPSG:25832"
ORIGIN = (512_000, 6_210_000)


def line(*points, **attributes):
    return shapely.LineString(np.add(points, ORIGIN)), attributes


def point(x, y, **attributes):
    return shapely.Point(np.add((x, y), ORIGIN)), attributes


STREET = {
    "mains": [line((0, 0), (60, 0), (60, 40)), line((-30, 0), (0, 0))],
    "services": [
        line((20, 0), (20, 10)),
        line((40, -12), (40, 0)),
        line((60, 40), (65, 40)),
        line((-30, 0), (-30, 8)),
    ],
    "transformers": [point(0, 0, name="Mølle", kva=400)],
    "customers": [point(20, 10), point(40, -12), point(65, 40), point(-30, 8)],
}
"""Two feeders. Two services tee off the middle of one, and some lines are drawn backwards."""
STREET_SIZE, STREET_M = (7, 4, 3), 165


def projected(layers, crs):
    transformer = Transformer.from_crs(UTM, crs, always_xy=True)

    def move(xy):
        return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))

    return {
        name: [(shapely.transform(shape, move), attributes) for shape, attributes in features]
        for name, features in layers.items()
    }


def names_in(features):
    return list({name: None for _, attributes in features for name in attributes})


def geojson(layers, crs=UTM):
    member = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {
        f"{name}.geojson": json.dumps(
            {
                "type": "FeatureCollection",
                **member,
                "features": [
                    {"type": "Feature", "properties": a, "geometry": s and s.__geo_interface__}
                    for s, a in features
                ],
            }
        )
        for name, features in layers.items()
    }


def shapefiles(layers, crs=UTM, encoding="utf-8", cpg="UTF-8"):
    files = {}
    for name, features in layers.items():
        parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
        with shapefile.Writer(**parts, encoding=encoding) as writer:
            names = names_in(features) or ["FID"]
            for field in names:
                is_text = any(isinstance(a.get(field), str) for _, a in features)
                writer.field(field, *(("C", 30) if is_text else ("N", 19, 6)))
            for shape, attributes in features:
                writer.shape(json.loads(shapely.to_geojson(shape)))
                writer.record(*(attributes.get(field) for field in names))
        files |= {f"{name}.{suffix}": data.getvalue() for suffix, data in parts.items()}
        files |= {f"{name}.cpg": cpg} if cpg else {}
        files |= {f"{name}.prj": CRS(crs).to_wkt("WKT1_ESRI")} if crs else {}
    return files


def geopackage(layers, crs=UTM, script=""):
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(
            """PRAGMA page_size = 512;
            CREATE TABLE gpkg_contents (table_name TEXT PRIMARY KEY, data_type TEXT);
            CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
            CREATE TABLE gpkg_spatial_ref_sys
                (srs_id, organization, organization_coordsys_id, definition);"""
        )
        db.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (7, ?, ?, '')", crs.split(":"))
        for name, features in layers.items():
            names = names_in(features)
            columns = "".join(f', "{column}"' for column in names)
            db.execute(f'CREATE TABLE "{name}" (fid INTEGER PRIMARY KEY, geom BLOB{columns})')
            db.execute("INSERT INTO gpkg_contents VALUES (?, 'features')", [name])
            db.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 7)", [name])
            for shape, attributes in features:
                blob = struct.pack("<2sBBi4d", b"GP", 0, 3, 7, *shape.bounds) + shape.wkb
                db.execute(
                    f'INSERT INTO "{name}" VALUES (NULL, ?{", ?" * len(names)})',
                    [blob, *map(attributes.get, names)],
                )
        db.executescript(script)
        return {"grid.gpkg": db.serialize()}


def wkt_tables(layers, crs=UTM):
    files = {}
    for name, features in layers.items():
        writer = csv.DictWriter(text := io.StringIO(), ["WKT", *names_in(features)])
        writer.writeheader()
        srid = f"SRID={crs.split(':')[1]};" if crs else ""
        writer.writerows({"WKT": srid + shape.wkt, **a} for shape, a in features)
        files[f"{name}.csv"] = text.getvalue()
    return files


FORMATS = [geojson, shapefiles, geopackage, wkt_tables]


def result(files, **options):
    """The cleaned networks' sorted sizes, their length, and the warnings."""
    reading = read(files, **options)

    cleaned = clean_networks(reading.networks)
    metres = np.nansum(cleaned.lengths_m)
    return (
        sorted(map(size, trees(reading).values())),
        metres,
        " ".join(reading.warnings + cleaned.warnings),
    )
