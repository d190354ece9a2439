"""What is connected in a drawing, what its layers are, and what is left in doubt."""

import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from app.core.errors import TooLargeError
from app.readers.interpret.gis import proximity
from tests.readers.gis.maps import (
    FORMATS,
    ORIGIN,
    STREET,
    STREET_M,
    STREET_SIZE,
    geojson,
    line,
    point,
    projected,
    result,
    wkt_tables,
)
from tests.readers.helpers import only, read, refusal

RING = [line((0, 0), (50, 0)), line((50, 0), (50, 50), (0, 50), (0, 0))]
HOMES = [point(20, 0), point(50, 10), point(0, 30)]


def street(**layers):
    """The street, with more features in these layers."""
    return geojson({n: [*STREET.get(n, []), *layers.get(n, [])] for n in STREET | layers})


def assert_street(files, warning=None, metres=STREET_M, **options):
    sizes, length, warnings = result(files, **options)
    assert (sizes, length) == ([STREET_SIZE], pytest.approx(metres, abs=0.01))
    assert warning in warnings if warning else not warnings


def test_one_layer_may_hold_everything():
    features = [
        (shape, {"asset_type": name.removesuffix("s")})
        for name, layer in STREET.items()
        for shape, _ in layer
    ]
    for write in geojson, wkt_tables:
        assert_street(write({"grid": [*features, point(60, 0, asset_type="joint", customers=0)]}))


def test_attributes_say_what_unnamed_points_are():
    points = [
        point(0, 0, kva=400),
        *((shape, {"customers": 1}) for shape, _ in STREET["customers"]),
    ]
    assert_street(geojson({"a": STREET["mains"] + STREET["services"], "b": points}))


def test_points_that_nothing_names_are_warned_of():
    assert_street(street(things=[point(30, 0)]), "nothing says what they are")


def test_without_consumers_the_loose_ends_are():
    assert_street(geojson({name: f for name, f in STREET.items() if name != "customers"}))


def test_lines_that_cross_are_not_connected():
    other = {"mains": [line((30, -20), (30, 20))], "transformers": [point(30, -20)]}
    sizes, _, warnings = result(street(**other, customers=[point(30, 20)]))
    assert (sizes, warnings) == ([(1, 1, 0), STREET_SIZE], "")


def test_two_services_tee_off_at_one_joint():
    files = street(services=[line((20, 0), (20, -9))], customers=[point(20, -9)])
    assert result(files)[0] == [(8, 5, 3)]


def test_a_joint_in_a_shared_trench_is_no_tee():
    feeder = [line((0, 0), (10, 0)), line((10, 0), (10, 30))]
    assert result(street(mains=feeder, customers=[point(10, 30)]))[0] == [(8, 5, 3)]


def test_a_near_miss_is_named_and_a_wider_tolerance_closes_it():
    files = street(services=[line((50, 0.8), (50, 9))], customers=[point(50, 9)])
    assert_street(files, "nearest miss is 0.8 m, at (512050.00 6210000.80)")
    sizes, _, warnings = result(files, tolerance_m=1)
    assert sizes == [(9, 5, 4)]
    assert "1 gap(s) of up to 0.80 m" in warnings


def test_meters_back_to_back_do_not_close_a_loop():
    files = street(services=[line((25, 0), (20.1, 10))], customers=[point(20.1, 10)])
    sizes, _, warnings = result(files)
    assert sizes == [(9, 5, 4)]
    assert "would close a loop" in warnings


def test_points_may_lie_a_little_off_their_lines():
    homes = [(shapely.transform(s, lambda xy: xy + 0.9), a) for s, a in STREET["customers"]]
    files = geojson(STREET | {"customers": homes, "transformers": [point(1.5, -1)]})
    assert_street(files, "Put 4 consumer(s) on a line up to 1.27 m away")


def test_feeders_may_stop_at_the_substations_wall():
    mains = [line((1, 0), (60, 0), (60, 40)), line((-30, 0), (-2, 0))]
    outline = shapely.box(*np.add(ORIGIN, -1), *np.add(ORIGIN, 1)), {}
    layers = STREET | {"mains": mains, "substations": [outline]}
    assert_street(geojson(layers), "stop short", STREET_M - 3)
    del layers["transformers"]
    assert_street(geojson(layers), "stop short", STREET_M - 3)


def test_far_points_are_left_out_with_a_warning():
    assert_street(street(customers=[point(500, 0)]), "1 consumer(s) with no low-voltage line")
    assert_street(street(transformers=[point(60, -20)]), "another transformer stands on")


def test_points_that_are_all_far_off_are_refused():
    problem = refusal(geojson(STREET | {"transformers": [point(900, 900)]}))
    assert problem.type == "points_off_lines"


@pytest.mark.parametrize(
    "layer",
    [
        {"open_points": [point(50, 25)]},
        {"switches": [point(50.5, 25, status="open"), point(10, 0, status="closed")]},
        {"assets": [point(50, 50, type="NOP")]},
    ],
)
def test_an_open_point_opens_a_ring(layer):
    ring = {"cables": RING, "transformers": [point(0, 0)], "customers": HOMES}
    assert refusal(geojson(ring)).type == "loop"
    assert result(geojson(ring | layer))[0] == [(5, 3, 2)]


def test_an_open_point_parts_two_networks():
    layers = {
        "cables": [line((0, 0), (50, 0)), line((100, 0), (50, 0))],
        "transformers": [point(0, 0, name="West"), point(105, 0, name="East")],
        "customers": [point(10, 0), point(40, 0), point(70, 0)],
        "open points": [point(50, 0)],
    }
    networks = read(geojson(layers)).networks
    assert {network.name: len(network.loads) for network in networks} == {"West": 2, "East": 1}


def test_a_transformer_feeds_its_own_line_and_not_a_nearer_one_of_another():
    files = street(
        mains=[line((30, 3), (30, 40))], transformers=[point(30, 1)], customers=[point(30, 40)]
    )
    assert result(files)[0] == [(1, 1, 0), STREET_SIZE]


def test_a_consumer_on_a_dead_line_is_not_moved_to_a_live_one():
    dead = [line((50, 0), (50, 6), status="abandoned")]
    assert_street(street(services=dead, customers=[point(50, 6)]), "1 load")


@pytest.mark.parametrize(
    "layer",
    [
        {"mv_cables": [line((0, 0), (20, 10))]},
        {"Lines 11kV": [line((0, 0), (20, 10))]},
        {"mains": [line((0, 0), (20, 10), voltage_kv=11)]},
        {"mains": [line((0, 0), (20, 10), type="MV cable")]},
        {"primary_substations": [point(60, 0)], "pv": [point(20, 0)]},
    ],
)
def test_what_is_not_low_voltage_is_left_out(layer):
    sizes, metres, _ = result(street(**layer))
    assert (sizes, metres) == ([STREET_SIZE], pytest.approx(STREET_M))


def test_streets_are_no_cables():
    assert_street(street(roads=[line((0, 0), (20, 10))]), "not that of cables")


def test_ids_outrank_the_geometry_and_lines_may_be_drawn_backwards():
    cables = [
        line((40, 0), (0, 0), **{"from": "t", "to": "a"}),
        line((40, 0), (40, 10), **{"from": "a", "to": "b"}),
        line((40, 10), (41, 30), **{"from": "a", "to": "c"}),
    ]
    layers = {"cables": cables, "transformers": [point(0, 0)], "meters": [point(9, 9, bus="c")]}
    network = only(geojson(layers))
    assert (network.root, network.targets, network.loads) == ("t", ["a", "b", "c"], ["c"])
    assert only(wkt_tables({"cables": cables})).lengths_m == pytest.approx([40, 10, 401**0.5])


def test_services_without_ids_tee_off_mains_with_them():
    ends = [{"from": "t", "to": "a"}, {"from": "b", "to": "t"}]
    mains = [(shape, ids) for (shape, _), ids in zip(STREET["mains"], ends, strict=True)]
    assert_street(geojson(STREET | {"mains": mains}))


def test_networks_that_name_themselves_may_overlap():
    cables = [line((0, 0), (0, y), substation=name) for name, y in [("A", 5), ("B", 7), ("b", -3)]]
    assert result(geojson({"cables": cables}))[0] == [(1, 1, 0), (3, 2, 1)]


def test_a_misspelt_network_is_named_as_the_cause():
    names = ["North", "Nrth", "North"]
    cables = [
        line((x, 0), (x + 20, 0), substation=n) for x, n in zip((0, 20, 40), names, strict=True)
    ]
    assert "'North', 'Nrth' meet" in refusal(geojson({"cables": cables})).msg
    layers = {"cables": cables, "transformers": [point(0, 0)]}
    assert "'Nrth', 'North' meet" in " ".join(read(geojson(layers)).warnings)


def test_feeders_of_one_transformer_are_one_network():
    mains = [(shape, {"feeder": n}) for n, (shape, _) in enumerate(STREET["mains"])]
    assert_street(geojson(STREET | {"mains": mains}))


def test_a_missing_transformer_is_refused_with_the_cause():
    files = geojson({"cables": STREET["mains"] + STREET["services"]})
    assert "not all drawn away from one place" in refusal(files).msg
    assert_street(files, root="512000 6210000")
    gap = geojson({"cables": [line((0, 0), (9, 0)), line((10, 0), (20, 0))]})
    assert "gaps such as that of 1 m" in refusal(gap).msg


def test_without_transformers_each_file_may_be_a_network():
    layers = {
        name: [line((x, 0), (x, 5)), line((x, 0), (x, -5))] for name, x in [("a", 0), ("b", 99)]
    }
    assert [network.name for network in read(wkt_tables(layers)).networks] == ["a", "b"]


def test_a_transformers_voltage_may_be_that_of_either_side():
    assert_street(geojson(STREET | {"transformers": [point(0, 0, voltage_kv=11)]}))
    both = [point(0, 0, voltage_kv="11/0.4"), point(60, 0, voltage_kv="33/11")]
    assert_street(geojson(STREET | {"transformers": both}))


def test_a_teed_line_shares_its_length_and_keeps_its_cable_and_its_consumers():
    main = line((0, 0), (100, 0), length_m=120, r_ohm_per_km=0.2, customers=3)
    service = line((25, 5), (25, 0), r_ohm_per_km=1.1, customers=1)
    network = only(geojson({"cables": [main, service], "transformers": [point(0, 0, kva=250)]}))
    assert network.lengths_m == pytest.approx([30, 90, 5])
    assert [cable.r1 for cable in network.cables] == [0.2, 0.2, 1.1]
    assert sorted(network.loads) == ["512025.00 6210005.00", *["512100.00 6210000.00"] * 3]
    assert network.transformer.kva == 250


@pytest.mark.parametrize(
    ("attributes", "metres"),
    [
        ({"length": 0.105}, 105),
        ({"LEN": 350}, 106.68),
        ({"Shape_Length": 0.001}, 100),
        ({"length_m": 0}, 100),
    ],
)
def test_a_length_column_is_checked_against_the_drawing(attributes, metres):
    network = only(geojson({"cables": [line((0, 0), (100, 0), **attributes)]}))
    assert network.lengths_m == pytest.approx([metres])


def test_a_crowd_in_one_spot_is_one_bus_and_a_tangle_is_refused(monkeypatch):
    monkeypatch.setattr(proximity, "_FREE_STEPS", 0)
    rng = np.random.default_rng(0)
    crowd = [line(*rng.random((2, 2)) / 1000) for _ in range(1000)]
    assert_street(street(mains=crowd))
    tangle = [line(*rng.random((2, 2)) * 10) for _ in range(2000)]
    assert refusal(street(mains=tangle), TooLargeError).type == "crowded_geometry"


@settings(max_examples=25, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(
    st.integers(0, 2**32),
    st.sampled_from(FORMATS),
    st.sampled_from(["EPSG:25832", "EPSG:4326", "EPSG:3857"]),
    st.sampled_from([0, 0.07]),
)
def test_a_random_tree_is_found_again_however_it_is_drawn(seed, write, crs, jitter):
    """Each line starts in the middle of an earlier one, and is too short to meet any other."""
    rng = np.random.default_rng(seed)
    lines, depths = [(0j, 900 + 0j), (0j, -50 + 0j)], {(0, slot): 0 for slot in (1, 2, 3)}
    for _ in range(rng.integers(1, 13)):
        parent, slot = list(depths)[rng.integers(len(depths))]
        depth, (a, b) = depths.pop((parent, slot)), lines[parent]
        start = a + (b - a) * slot / 4
        lines.append((start, start + (b - a) * rng.choice([1j, -1j]) / 6))
        depths |= {(len(lines) - 1, slot): 1 for slot in (1, 2, 3) if not depth}
    drawn = [[(z.real, z.imag) for z in ends][:: rng.choice([1, -1])] for ends in lines]
    layers = {
        "cables": [
            line(*(drawn[at] + rng.uniform(-jitter, jitter, (2, 2))))
            for at in rng.permutation(len(lines))
        ],
        "transformers": [point(0, 0)],
        "customers": [point(end.real, end.imag) for _, end in lines],
    }
    (size,), metres, _ = result(write(projected(layers, crs), crs))
    assert size[:2] == (2 * len(lines) - 1, len(lines))
    assert metres == pytest.approx(sum(abs(b - a) for a, b in lines), rel=2e-3)
