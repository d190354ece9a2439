import json

import pytest

from app.core.errors import TooLargeError
from app.core.nameplates import CableData, LoadData, TransformerData
from app.readers import ReadLimits
from tests.readers.helpers import only, read, refusal, trees

COUNTS = [
    {"generation": 0, "offspring": 2, "count": 1},
    {"generation": 1, "offspring": 0, "count": 2},
]
GRIDS = [{"index": 7, "parents": [-1, 0, 0]}, {"index": 8, "parents": [-1]}]
NDJSON = "".join(json.dumps(grid) + "\n" for grid in GRIDS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [json.dumps({"seed": 1, "grids": GRIDS}, indent=2), json.dumps(GRIDS), NDJSON + "\r\n"],
    ids=["response", "list", "ndjson"],
)
def test_exported_grids(text, encoding):
    assert trees(read({"a": text.encode(encoding)})) == {"7": [-1, 0, 0], "8": [-1]}


def test_networks_in_the_shapes_of_the_api_outrank_counts():
    networks = [
        {"name": "p", "parents": [2, 2, -1]},
        {"edges": [["a", 1], [1, "b"]], "root": "1", "loads": ["a", "b", "b"]},
    ]
    reading = read({"a": json.dumps({"networks": networks, "counts": COUNTS})})
    assert trees(reading) == {"p": [-1, 0, 0], "1": [-1, 0, 0, 2, 2]}
    assert reading.counts is None


def test_counts():
    assert read({"a": json.dumps({"counts": COUNTS})}).counts.rows() == [(0, 2, 1), (1, 0, 2)]


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        (NDJSON + '{"error": "out of time"}', "failed_stream", ("line", 3)),
        ('{"error": {"msg": "out of time"}}', "failed_stream", ("line", 1)),
        (NDJSON + '{"index": 9, "par', "json_syntax", ("line", 3)),
        ('{"grids": [\n,]}', "json_syntax", ("line", 2, "column", 1)),
        ('{"parents": [-1, true]}', "bad_number", ("field", "parents")),
        ('{"grids": [{"parents": [-1, 5]}]}', "parent_out_of_range", ("grids", 0, "parents", 1)),
        ('{"edges": [["a", "b", "c"]]}', "bad_shape", ("edge", 0)),
        ('{"edges": [["a", null]]}', "bad_id", ("edge", 0)),
        ('{"type": "Invoice"}', "no_networks", ()),
        pytest.param("[" * 100_000, "json_syntax", (), id="deep"),
    ],
)
def test_refusals_name_their_place(text, code, place):
    problem = refusal({"a.json": text})
    assert (problem.type, problem.loc) == (code, ("files", "a.json", *place))


def test_a_misspelt_field_is_reported():
    assert "'load'" in read({"a": '{"edges": [[1, 2]], "load": [2]}'}).warnings[0]


def test_json_that_would_fill_the_memory_is_refused_unparsed():
    text = "[" + "[]," * 100_000
    assert refusal({"a": text}, TooLargeError, limits=ReadLimits(max_edges=10)).type == "max_edges"


WIRED = {
    "parents": [2, 2, -1],
    "cable_types": {"k": {"r1_ohm_per_km": 0.6, "rating_a": 140, "parallel": 2}},
    "cables": [None, "k", None],
    "load_kw": [1.5, None, 99],
    "load_phases": ["b", "abc", None],
    "transformer": {"kva": 75, "phases": 3, "no_load_loss_w": 0},
}


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"parents": None, "edges": [[2, 0], [2, 1]], "loads": [0, 1], "cables": [None, "k"]}
        | {"load_kw": [1.5, None], "load_phases": ["b", "abc"]},
    ],
    ids=["parents", "edges"],
)
def test_wiring(shape):
    network = only({"a": json.dumps(WIRED | shape)})
    assert network.cables == [None, CableData(name="k", r1=0.6, rating_a=140, parallel=2)]
    assert network.loads == ["0", "1"]
    assert network.load_data == [LoadData(kw=1.5, phases="b"), LoadData(phases="abc")]
    assert network.transformer == TransformerData(kva=75, phases=3, no_load_loss_w=0)


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"cables": [None, "j", None]}, ("cables", 1)),
        ({"cables": ["k"]}, ("cables",)),
        ({"cable_types": {"k": {"r1_ohm_per_km": -1}}}, ("cable_types", "k", "r1_ohm_per_km")),
        ({"load_kw": ["much", 1, 1]}, ("load_kw", 0)),
        ({"load_phases": ["a", "d", None]}, ("load_phases", 1)),
        ({"transformer": {"kVA": 75}}, ("transformer",)),
        ({"transformer": {"parallel": 1.5}}, ("transformer", "parallel")),
        ({"electrical": {"buses": [], "lines": [], "loads": []}}, ("electrical",)),
    ],
)
def test_wrong_wiring_is_refused_at_its_place(change, place):
    assert refusal({"a": json.dumps(WIRED | change)}).loc == ("files", "a", *place)
