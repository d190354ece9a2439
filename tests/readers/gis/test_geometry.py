"""Parsing and searching geometry, against shapely and against brute force."""

import math
import struct

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from app.readers import ReadLimits, ReadOptions
from app.readers.context import File, ReadContext
from app.readers.interpret.gis import proximity
from app.readers.interpret.gis.proximity import CrowdedError, Hits, near, nearest
from app.readers.interpret.gis.shapes import AREA, GeometryError, ShapeBuilder
from app.readers.interpret.gis.well_known import add_text


def parsed(cell):
    builder = ShapeBuilder(File("a", b""), ReadContext(ReadOptions(), ReadLimits(), 0))
    add_text(builder, cell)
    return builder.shapes(None)


def parts(cell):
    shapes = parsed(cell)
    return [part.tolist() for part in np.split(shapes.xy, shapes.starts[1:])[:-1]]


@pytest.mark.parametrize(
    "text",
    [
        "POINT (1 -2.5)",
        "point z(1 2 3)",
        "LINESTRING(0 0,1e3 1.5E-2)",
        "LineString ZM (0 0 1 2, 3 4 5 6, 7 8 9 10)",
        "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3, 4 5))",
        "MULTIPOINT ((1 2), (3 4))",
        "MULTIPOINT (1 2, 3 4)",
        "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (0 0, 1 1))",
        "LINESTRING EMPTY",
        "POINT EMPTY",
    ],
)
def test_text_and_each_flavour_of_binary_agree_with_shapely(text):
    shape = shapely.from_wkt(text)
    expected = [
        shapely.get_coordinates(p).tolist() for p in shapely.get_parts(shape) if not p.is_empty
    ]
    cells = [text, shapely.to_wkb(shapely.set_srid(shape, 4326), hex=True, include_srid=True)]
    cells += [shapely.to_wkb(shape, hex=True, byte_order=order, flavor="iso") for order in (0, 1)]
    for cell in cells:
        assert parts(cell) == expected


def test_a_polygon_is_its_centre():
    shapes = parsed("POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))")
    assert (shapes.xy.tolist(), shapes.kinds.tolist()) == ([[2, 1]], [AREA])


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", math.pi),
        ("CIRCULARSTRING (1 0, 0 1, 0 -1)", 1.5 * math.pi),
        ("CIRCULARSTRING (1 0, -1 0, 0 1)", 1.5 * math.pi),
        ("CIRCULARSTRING (0 0, 1 0, 2 0)", 2),
        ("MULTICURVE (COMPOUNDCURVE ((-5 0, 0 0), CIRCULARSTRING (0 0, 1 -1, 2 0)))", 5 + math.pi),
    ],
)
def test_an_arc_has_its_true_length(text, length):
    (path,) = parts(text)
    assert shapely.LineString(path).length == pytest.approx(length, rel=2e-4)


@pytest.mark.parametrize(
    "cell",
    [
        "LINESTRING (0 0, 1",
        "LINESTRING (0,5 0,5, 1,5 1,5)",
        "LINESTRING (0 0, a b)",
        "LINESTRING (0 0, 1 1) and more",
        "GEOMETRYCOLLECTION (" * 5000,
        "010700000001000000" * 5000,
        struct.pack("<BII2d", 1, 2, 2**32 - 1, 0, 0).hex(),
    ],
    ids=range(7),
)
def test_broken_geometry_is_an_error(cell):
    with pytest.raises(GeometryError):
        parsed(cell)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.sampled_from([0.01, 0.5, 3, 40]), st.sampled_from([0, 1, 6]))
def test_searches_find_what_brute_force_does(seed, radius, decimals):
    rng = np.random.default_rng(seed)
    points = (rng.normal(size=(150, 2)) * rng.choice([1, 30], (150, 1))).round(decimals)
    starts = rng.normal(scale=20, size=(60, 2)).round(decimals)
    ends = starts + (rng.normal(size=(60, 2)) * rng.choice([0, 1, 300], (60, 1))).round(decimals)
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    gaps = shapely.distance(shapely.points(points)[:, None], lines)
    radius += 1e-7
    hits = Hits.joined(list(near(points, starts, ends, radius)))
    assert set(zip(hits.points, hits.segments, strict=True)) == set(
        zip(*np.nonzero(gaps <= radius), strict=True)
    )
    hits = nearest(points, starts, ends, 0.25, radius)
    assert hits.points.tolist() == np.flatnonzero(gaps.min(axis=1) <= radius).tolist()
    assert hits.gaps == pytest.approx(gaps.min(axis=1)[hits.points], abs=1e-9)


def test_a_search_with_quadratically_many_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(proximity, "_FREE_STEPS", 0)
    points = np.random.default_rng(0).random((2000, 2))
    with pytest.raises(CrowdedError):
        list(near(points, points, points, 5.0))
