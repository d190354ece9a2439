"""Each refusal names the place, and says the cause and the fix."""

import json
import re

import pytest

from tests.calls import DANISH, PAPER, poisson, refusal, upload
from tests.servers import serving

GOOD = {"parents": [-1, 0, 0]}
RING = [["r", "a"], ["a", "b"], ["b", "r"]]


def networks(*bad, **fields):
    return "/fit", {"networks": [GOOD, *bad], **fields}


def mean(*params):
    return "/moments", {"model": DANISH | {"mean": {**DANISH["mean"], "params": list(params)}}}


def simulate(**fields):
    return "/simulate", fields


CASES = [
    (networks({"name": "x", "edges": RING, "root": "r"}), "networks.1", "'x'.*loop.*'b'.*open"),
    (networks({"parents": [-1, 2, 1]}), "networks.1.parents", "loop.*'1', '2'"),
    (networks({"parents": [-1, -1, 0]}), "networks.1.parents", "2 roots.*Keep"),
    (networks({"edges": [["a", "c"], ["b", "c"]]}), "networks.1", "'a', 'b'.*root"),
    (networks({"parents": [-1, 0, 7]}), "networks.1.parents.2", "vertex 2 is 7.*0 to 2"),
    (networks({"edges": RING[:2], "root": "z"}), "networks.1", "'z'"),
    (networks({"parents": []}), "networks.1.parents", r"empty.*\[-1\]"),
    (networks({"parents": [-1, 0.5]}), "networks.1.parents.1", "integer, not 0.5"),
    (networks({"edges": [["a", True]]}), "networks.1.edges.0.1", "string or an integer"),
    (networks({"parents": [-1], "edges": []}), "networks.1", "exactly one"),
    (("/fit", {"networks": []}), "networks", "no networks.*at least one"),
    (("/fit", {}), "", '"networks" or "counts"'),
    (
        ("/fit", {"counts": [{"generation": 1, "offspring": 0, "count": 1}]}),
        "counts",
        "generation 0",
    ),
    (
        networks({"parents": [-1, 0]}, clean=False, spec=PAPER),
        "spec.offspring.0",
        "poisson_zero allows.*Clean",
    ),
    (networks(spec={"offspring": ["normal"]}), "spec.offspring.0", "poisson.*not 'normal'"),
    (mean(3, float("nan"), 0.5, 0.5), "model.mean.params.1", "NaN.*finite"),
    (mean(3, -1, 0.5, 0.5), "model.mean.params.1", "0, not -1"),
    (mean(3, 1), "model.mean.params", "4 parameter.*not 2.*r, a, b, c"),
    (mean(3, 1, 0.5, 1.2), "model.mean.params.3", r"infinite.*params\[3\].*less than 1"),
    (simulate(model=poisson(0.9999999)), "model.mean.params", "too close to infinite.*Lower"),
    (simulate(model=DANISH | {"variance": None}), "model", 'needs a "variance"'),
    (simulate(model={"kind": "forest"}), "model", "igwt.*splitting"),
    (simulate(model=DANISH | {"version": 2}), "model.version", "1, not 2"),
    (simulate(cuont=3), "cuont", "no such field.*spelling"),
    (simulate(seed=2**53), "seed", "9007199254740991"),
    (simulate(count=True), "count", "integer"),
    (simulate(vertices=2), "vertices", "exactly one offspring.*Try 1 or 3"),
    (simulate(model="france-lv", vertices=20), "vertices", "consumers"),
    (simulate(consumers={"min": 5, "max": 3}), "consumers", "Swap"),
    (simulate(consumers=5, vertices=9), "", "one size"),
    (simulate(model="\ud800"), "model", "string"),
]


@pytest.mark.parametrize(("call", "place", "words"), CASES, ids=[case[2] for case in CASES])
def test_wrong_json(api, call, place, words):
    path, body = call
    headers = {"Content-Type": "application/json"}
    problem = refusal(api.post(path, content=json.dumps(body), headers=headers))
    assert ".".join(map(str, problem["loc"])).startswith(f"body.{place}".rstrip("."))
    assert re.search(words, problem["msg"]), problem["msg"]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[" * 100_000, b"\xff\xfe{", b'{"seed":1,"seed":2}', b"9" * 5000, b"[]"]
)
def test_a_body_that_is_no_json_object(api, body):
    response = api.post("/simulate", content=body, headers={"Content-Type": "application/json"})
    assert "JSON object" in refusal(response)["msg"]


def test_the_wrong_kind_of_body(api):
    assert "application/json" in refusal(api.post("/simulate", data={"seed": "1"}))["msg"]
    assert refusal(api.post("/fit/files", json={}))["loc"] == ["body", "files"]
    broken = api.post("/fit/files", content=b"x", headers={"Content-Type": "multipart/form-data"})
    assert "multipart" in refusal(broken)["msg"]
    problem = refusal(upload(api, "/fit/files", {"a.csv": b"from,to\na,b"}, lops="open"))
    assert problem["loc"] == ["body", "options", "lops"]


def test_a_wrong_url(api):
    assert refusal(api.get("/models/danish-lv/grids/1/0?consumers=x"))["loc"][0] == "query"
    assert refusal(api.get("/models/danish-lv/grids/-1/0"))["loc"] == ["path", "seed"]
    assert "/docs" in refusal(api.get("/simulation"), 404)["msg"]
    assert refusal(api.get("/simulate"), 405)


def test_every_bad_network_is_reported_at_once(api):
    path, body = networks({"parents": [0]}, GOOD, {"parents": [-1, 9]})
    assert [p["loc"][2] for p in api.post(path, json=body).json()["detail"]] == [1, 3]


@pytest.mark.parametrize(
    ("setting", "value", "call"),
    [
        ("max_edges", 2, networks()),
        ("max_count_cells", 1, networks()),
        ("max_json_bytes", 10, networks()),
        ("max_seconds", 1e-3, ("/moments", {"distribution_up_to": 5000})),
        ("max_grid_vertices", 10_000, simulate(model=poisson(1e5, 0))),
        ("max_response_vertices", 100, simulate(count=10)),
        ("max_stream_vertices", 100, simulate(count=10, format="csv")),
        ("max_zip_files", 5, simulate(count=6, format="svg")),
    ],
)
def test_a_limit_names_its_setting(setting, value, call):
    with serving(**{setting: value}) as api:
        problem = refusal(api.post(call[0], json=call[1]), 413)
    assert f"GRIDGROVE_{setting.upper()}" in problem["msg"]
