import json

import pytest

from app.core.errors import TooLargeError
from app.readers import ReadLimits
from tests.readers.helpers import read, refusal, trees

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
        ('{"type": "FeatureCollection"}', "no_networks", ()),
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
