"""GeoJSON, shapefiles, GeoPackages and tables of geometry, in their many coordinate systems."""

import json
import math

import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pyproj import CRS

from app.core.budget import Budget, OutOfTimeError
from app.readers.interpret.gis import reference_systems
from tests.readers.gis.maps import (
    FORMATS,
    STREET,
    STREET_M,
    STREET_SIZE,
    UTM,
    geojson,
    geopackage,
    line,
    point,
    projected,
    result,
    shapefiles,
    wkt_tables,
)
from tests.readers.helpers import only, read, refusal, xlsx, zipped
from tests.readers.test_mutations import assert_read_or_refused, mutated

WHOLE = [STREET_SIZE], pytest.approx(STREET_M, rel=1e-3), ""


def plain(*points):
    return {"cables": [(shapely.LineString(points), {})]}


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_a_street_is_the_same_in_every_format_and_crs(write, crs):
    assert result(write(projected(STREET, crs), crs)) == WHOLE


@pytest.mark.parametrize("write", FORMATS)
def test_feet_are_not_metres(write):
    layers = plain((1e6, 2e5), (1e6 + 3937, 2e5))
    assert only(write(layers, "EPSG:2263")).lengths_m == pytest.approx([1200])


def test_degrees_are_measured_on_the_ellipsoid_across_the_antimeridian():
    network = only(geojson(plain((179.999, 0), (-179.999, 0)), None))
    assert network.lengths_m == pytest.approx([math.radians(0.002) * 6_378_137])


def test_layers_may_be_in_different_systems():
    lines = shapefiles({name: STREET[name] for name in ("mains", "services")})
    points = projected({name: STREET[name] for name in ("transformers", "customers")}, "EPSG:4326")
    assert result(lines | geojson(points, None))[:2] == WHOLE[:2]
    unplaced = {name: data for name, data in lines.items() if not name.endswith(".prj")}
    assert refusal(unplaced | geojson(points, None)).type == "mixed_crs"
    assert result(unplaced | geojson(points, "EPSG:4326"), crs=UTM)[:2] == WHOLE[:2]


def test_a_missing_crs_is_warned_of_and_a_wrong_one_refused():
    assert "taken as metres" in result(geojson(STREET, None))[2]
    assert "longitude and latitude" in result(wkt_tables(projected(STREET, "EPSG:4326"), None))[2]
    assert result(wkt_tables(STREET, None), length_unit="ft")[1] == pytest.approx(STREET_M * 0.3048)
    assert only(geojson(plain((0, 0), (30, 40)), None)).lengths_m == [50]
    assert refusal(geojson(STREET, "EPSG:4326")).type == "wrong_crs"
    assert refusal(geojson(STREET, "EPSG:1")).type == "unknown_crs"


@pytest.mark.parametrize(
    "text",
    [
        "+proj=utm +zone=32 +nadgrids=grid.gsb",
        CRS(UTM).to_wkt("WKT1_ESRI")[:-1] + ',EXTENSION["PROJ4","+init=grid:1"]]',
    ],
)
def test_a_crs_that_names_a_file_never_reaches_proj(text, monkeypatch):
    monkeypatch.setattr(reference_systems.CRS, "from_wkt", pytest.fail)
    assert refusal(geojson(STREET, text)).type == "unknown_crs"


def test_a_grid_in_two_formats_counts_once():
    sizes, metres, warnings = result(
        shapefiles(STREET) | geojson(projected(STREET, "EPSG:4326"), None)
    )
    assert (sizes, metres) == WHOLE[:2]
    assert "has the same" in warnings


def test_geojson_may_have_a_feature_a_line():
    files = {
        name + "l": "\n".join(map(json.dumps, json.loads(text)["features"]))
        for name, text in geojson(STREET).items()
    }
    assert result(files, crs=UTM) == WHOLE


def test_a_feature_without_geometry_is_warned_of_and_a_broken_one_refused():
    assert "no geometry" in result(geojson(STREET | {"mains": [*STREET["mains"], (None, {})]}))[2]
    files = geojson(STREET)
    files["mains.geojson"] = files["mains.geojson"].replace("511970.0", '"west"')
    assert refusal(files).loc == ("files", "mains.geojson", "feature", 2)


def test_coordinates_may_be_text_and_a_table_may_end_in_a_total():
    files = geojson(STREET)
    assert (
        result(files | {"mains.geojson": files["mains.geojson"].replace("511970.0", '"511970"')})
        == WHOLE
    )
    files = wkt_tables(STREET)
    assert result(files | {"mains.csv": files["mains.csv"] + "Total\n"})[:2] == WHOLE[:2]


def test_the_parts_of_a_line_are_cables_of_their_own():
    parts = shapely.MultiLineString([shape for shape, _ in STREET["services"]])
    for write in FORMATS:
        assert result(write(STREET | {"services": [(parts, {})]})) == WHOLE


def test_shapefiles_may_be_zipped_in_upper_case_and_without_an_index():
    files = {n.upper(): data for n, data in shapefiles(STREET).items() if not n.endswith(".shx")}
    assert result({"grid.zip": zipped(files)}) == WHOLE


def test_each_shapefile_may_have_a_zip_of_its_own():
    files = {f"{name}.zip": zipped(shapefiles({name: layer})) for name, layer in STREET.items()}
    assert result(files) == WHOLE


@pytest.mark.parametrize(
    ("encoding", "cpg"), [("cp1250", "1250"), ("iso8859-2", "88592"), ("utf-8", None)]
)
def test_a_shapefile_has_its_code_page(encoding, cpg):
    layers = STREET | {
        "transformers": [point(0, 0, name="Łódź"), point(500, 0, name="B")],
        "mains": [*STREET["mains"], line((500, 0), (510, 0))],
    }
    assert read(shapefiles(layers, UTM, encoding, cpg)).networks[0].name == "Łódź"


def test_a_deleted_row_is_no_feature():
    files = shapefiles(STREET | {"customers": [*STREET["customers"], point(9, 0, note="gone")]})
    files["customers.dbf"] = files["customers.dbf"].replace(b" gone", b"*gone")
    assert result(files) == WHOLE


def test_missing_and_mismatched_parts_are_named():
    files = shapefiles(STREET)
    assert "has 2 shape(s)" in refusal(files | {"mains.dbf": files["services.dbf"]}).msg
    assert refusal(files | {"mains.shp": files["mains.shp"][:-9]}).type == "damaged_file"
    del files["mains.dbf"], files["customers.shp"]
    warnings = result(files)[2]
    assert ".dbf file is missing" in warnings
    assert ".shp file is missing" in warnings


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT"


def test_no_code_in_a_geopackage_runs():
    script = f"""
        CREATE VIEW lines AS {ENDLESS} i AS fid, NULL AS geom FROM n;
        INSERT INTO gpkg_contents VALUES ('lines', 'features');
        CREATE TRIGGER t AFTER UPDATE ON mains BEGIN {ENDLESS} count(*) FROM n; END;
        ALTER TABLE mains ADD COLUMN length_m AS (length(hex(zeroblob(400000000))));
    """
    sizes, metres, warnings = result(geopackage(STREET, script=script))
    assert (sizes, metres) == WHOLE[:2]
    assert "'lines', which is a view" in warnings
    script = f"""DROP TABLE gpkg_contents;
        CREATE VIEW gpkg_contents AS {ENDLESS} i AS table_name, 'features' AS data_type FROM n"""
    assert "no GeoPackage layers" in refusal(geopackage(STREET, script=script)).msg


def test_a_geopackage_cannot_give_far_more_than_it_holds():
    script = f"""INSERT INTO mains (fid) {ENDLESS} i + 9 FROM n LIMIT 2000;
        ALTER TABLE mains ADD COLUMN status DEFAULT '{"x" * 20_000}'"""
    assert "far more data" in refusal(geopackage(STREET, script=script)).msg


def test_a_geopackage_with_a_write_ahead_log_is_read_and_the_time_limit_holds():
    data = geopackage(STREET)["grid.gpkg"]
    assert result({"grid.gpkg": data[:18] + b"\2\2" + data[20:]}) == WHOLE
    with Budget(-1).running(), pytest.raises(OutOfTimeError):
        read({"grid.gpkg": data})


def test_coordinates_may_be_columns_with_decimal_commas():
    files = {
        "Leitungen.csv": "X1;Y1;X2;Y2\n0,0;0;30,5;0\n30,5;0;30,5;4\n30,5;0;40;0\n",
        "Trafos.csv": "Name;X;Y\nA;40;0\n",
    }
    network = only(files)
    assert (network.root, network.lengths_m) == ("40.00 0.00", [30.5, 4, 9.5])


def test_a_workbook_may_hold_the_layers():
    lines = [["geometry"], *([shape.wkt] for shape, _ in STREET["mains"] + STREET["services"])]
    points = {
        n: [["x", "y"], *([s.x, s.y] for s, _ in STREET[n])] for n in ("transformers", "customers")
    }
    assert result({"grid.xlsx": xlsx(cables=lines, **points)}, crs=UTM) == WHOLE


def test_a_long_line_fits_in_a_cell():
    layers = {"cables": [line(*((x / 7, 0) for x in range(7001)))]}
    assert only(wkt_tables(layers)).lengths_m == pytest.approx([1000])


RICH = STREET | {
    "switches": [point(50, 0, status="open")],
    "mains": [line((0, 0), (60, 0), length=60, substation="a")],
}
UPLOADS = [write(projected(RICH, crs), crs) for write in FORMATS for crs in (UTM, "EPSG:4326")]
OPTIONS = [{}, {"tolerance_m": 0}, {"tolerance_m": 100, "point_tolerance_m": 0}, {"root": "9 56"}]


@settings(max_examples=200, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(st.data(), st.integers(0, len(UPLOADS) - 1), st.sampled_from(OPTIONS))
def test_a_mutated_file_is_read_or_refused(data, upload, options):
    files = UPLOADS[upload]
    name = data.draw(st.sampled_from(sorted(files)))
    assert_read_or_refused(files | {name: mutated(data, files[name])}, options)


PLACES = st.tuples(*[st.sampled_from([0, 0.005, 0.2, 1, 5, 10, 1e6])] * 2)
ATTRIBUTES = st.fixed_dictionaries(
    {},
    optional={
        "from": st.sampled_from("ab"),
        "to": st.sampled_from("bc"),
        "bus": st.sampled_from("acz"),
        "substation": st.sampled_from("AB"),
        "status": st.sampled_from(["open", "closed"]),
        "customers": st.integers(0, 2),
        "length": st.sampled_from([0, 3.5]),
        "voltage_kv": st.sampled_from([0.4, 11]),
    },
)
LINES = st.builds(
    lambda xy, a: line(*xy, **a), st.lists(PLACES, min_size=2, max_size=3), ATTRIBUTES
)
POINTS = st.builds(lambda xy, a: point(*xy, **a), PLACES, ATTRIBUTES)
FEATURES = st.lists(LINES | POINTS | st.tuples(st.none(), ATTRIBUTES), max_size=3)
LAYERS = st.fixed_dictionaries(
    {"cables": st.lists(LINES, min_size=1, max_size=6)},
    optional=dict.fromkeys(["transformers", "customers", "switches", "nodes", "grid"], FEATURES),
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(LAYERS, st.sampled_from(OPTIONS))
def test_any_drawing_is_read_or_refused(layers, options):
    assert_read_or_refused(geojson(layers), options)
