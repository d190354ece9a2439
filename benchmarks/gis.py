"""Time and peak memory of reading drawn grids, at england's number of lines and at ten times it."""

import json
import multiprocessing
import resource
import sqlite3
import struct
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, suppress

import numpy as np

from app.core.errors import GridgroveError
from app.readers import ReadLimits, ReadOptions, Upload, read_files
from benchmarks.measure import Report

Layers = dict[str, list[list[float]]]
"""For each layer, each feature's coordinates: x and y of a point, or of a line's two ends."""

_LINES = 140_000
_MOST_GROWTH = 15
"""Of time and of memory, for ten times the lines."""


def town(lines: int) -> Layers:
    """Networks of four feeders. A service tees off the middle of each of their 25 mains."""
    layers: Layers = {"cables": [], "transformers": [], "customers": []}
    for network in range(lines // 200):
        origin = complex(400_000 + network % 100 * 600, 6_000_000 + network // 100 * 600)
        layers["transformers"].append([origin.real, origin.imag])
        for way in (1, 1j, -1, -1j):
            for at in range(0, 250, 10):
                a, b, tee, home = (origin + way * (at + z) for z in (0, 10, 7, 7 + 4j))
                layers["cables"] += [
                    [p.real, p.imag, q.real, q.imag] for p, q in [(a, b), (tee, home)]
                ]
                layers["customers"].append([home.real + 0.5, home.imag])
    return layers


def awkward(lines: int) -> Iterator[tuple[str, Layers]]:
    rng = np.random.default_rng(0)
    angles = np.linspace(0, 2 * np.pi, lines, endpoint=False)
    rim = np.column_stack([np.cos(angles), np.sin(angles)]) * lines
    cases = {
        "all in one spot": rng.random((lines, 4)) / 1000,
        "spokes of one wheel": np.column_stack([0 * rim, rim]),
        "services on one huge line": np.array(
            [[0, 0, 1e7, 0], *([x, 0, x, 5] for x in range(1, lines))]
        ),
        "long lines at random": rng.random((lines, 4)) * 1000,
    }
    for name, cables in cases.items():
        cables = cables + 1e6
        yield name, {"cables": cables.tolist(), "transformers": [cables[0, :2].tolist()]}


def as_wkt(layers: Layers) -> list[Upload]:
    forms = {2: "POINT ({} {})", 4: '"LINESTRING ({} {}, {} {})"'}
    rows = {
        n: (f"{i},{forms[len(xy)].format(*xy)}" for i, xy in enumerate(f))
        for n, f in layers.items()
    }
    return [Upload(f"{n}.csv", "\n".join(["fid,WKT", *r]).encode()) for n, r in rows.items()]


def as_geojson(layers: Layers) -> list[Upload]:
    def feature(xy: list[float]) -> object:
        kind, coordinates = ("Point", xy) if len(xy) == 2 else ("LineString", [xy[:2], xy[2:]])
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}

    documents = {
        n: {"type": "FeatureCollection", "features": [*map(feature, f)]} for n, f in layers.items()
    }
    return [Upload(f"{n}.geojson", json.dumps(d).encode()) for n, d in documents.items()]


def as_shapefiles(layers: Layers) -> list[Upload]:
    def record(number: int, xy: list[float]) -> bytes:
        point = len(xy) == 2
        body = struct.pack("<I2d", 1, *xy) if point else struct.pack("<I32x3I4d", 3, 1, 2, 0, *xy)
        return struct.pack(">2I", number, len(body) // 2) + body

    uploads = []
    for name, features in layers.items():
        records = b"".join(record(n, xy) for n, xy in enumerate(features, 1))
        header = struct.pack(">I20xI72x", 9994, 50 + len(records) // 2)
        uploads.append(Upload(f"{name}.shp", header + records))
    return uploads


def as_geopackage(layers: Layers) -> list[Upload]:
    def blob(xy: list[float]) -> tuple[bytes]:
        point = len(xy) == 2
        wkb = struct.pack("<BI2d", 1, 1, *xy) if point else struct.pack("<B2I4d", 1, 2, 2, *xy)
        return (b"GP\0\1\0\0\0\0" + wkb,)

    with closing(sqlite3.connect(":memory:")) as db:
        db.execute("CREATE TABLE gpkg_contents (table_name, data_type)")
        db.execute("CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id)")
        for name, features in layers.items():
            db.execute("INSERT INTO gpkg_contents VALUES (?, 'features')", [name])
            db.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 0)", [name])
            db.execute(f"CREATE TABLE {name} (fid INTEGER PRIMARY KEY, geom)")
            db.executemany(f"INSERT INTO {name} (geom) VALUES (?)", map(blob, features))
        db.commit()
        return [Upload("grid.gpkg", db.serialize())]


def _read(uploads: list[Upload]) -> int:
    return len(read_files(uploads, ReadOptions(crs="EPSG:25832"), ReadLimits()).networks)


def _cost(uploads: list[Upload], networks: int) -> tuple[float, float]:
    _read(as_wkt(town(200)))  # Opens PROJ's database.
    start, before = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if (found := _read(uploads)) != networks:
        raise AssertionError(f"Read {found} networks of {networks}.")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, (peak - before) / 1000


def _seconds_and_megabytes(uploads: list[Upload], networks: int) -> tuple[float, float]:
    """In a new process, whose peak of memory is then that of this reading."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_cost, uploads, networks).result()


def _seconds_to_answer(layers: Layers) -> float:
    """A refusal is an answer too."""
    uploads, start = as_shapefiles(layers), time.process_time()
    with suppress(GridgroveError):
        _read(uploads)
    return time.process_time() - start


def measure(report: Report, lines: int = _LINES) -> None:
    """The baseline of each figure is the same reading with a tenth of the lines."""
    formats: dict[str, Callable[[Layers], list[Upload]]] = {
        "WKT": as_wkt,
        "GeoJSON": as_geojson,
        "shapefile": as_shapefiles,
        "GeoPackage": as_geopackage,
    }
    target = f"≤ {_MOST_GROWTH}×"
    for name, write in formats.items():
        small, large = (
            _seconds_and_megabytes(write(town(n)), n // 200) for n in (lines, 10 * lines)
        )
        for unit, one, ten in zip(("s", "MB"), small, large, strict=True):
            figure = f"{one:,.1f} → {ten:,.1f} {unit}, {ten / one:.1f}×"
            label = f"{name}, {lines:,} → {10 * lines:,} lines"
            report.row(label, figure, target, ten / one <= _MOST_GROWTH)
    for (name, few), (_, many) in zip(awkward(lines // 10), awkward(lines), strict=True):
        one, ten = _seconds_to_answer(few), _seconds_to_answer(many)
        figure = f"{one:.2f} → {ten:.2f} s, {ten / one:.1f}×"
        report.row(f"{name}, {lines // 10:,} → {lines:,}", figure, "≤ 20×", ten / one <= 20)


def main() -> None:
    with Report() as report:
        measure(report)


if __name__ == "__main__":
    main()
