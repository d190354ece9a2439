import io
import json
import zipfile

import pytest

from app.schemas.simulate import FORMATS
from tests.calls import ok, post, upload
from tests.trees import offspring_of

kinds = pytest.mark.parametrize("model", ["danish-lv", "france-lv"])


@kinds
def test_json_ndjson_and_the_url_hold_the_same_grids(api, model):
    asked = {"model": model, "seed": 2**53 - 1}
    grids = post(api, "/simulate", **asked, count=30)["grids"]
    assert [grid["index"] for grid in grids] == list(range(30))
    assert all(grid["parents"] == sorted(grid["parents"]) for grid in grids)
    stream = api.post("/simulate", json=asked | {"start": 10, "count": 20, "format": "ndjson"})
    assert [json.loads(line) for line in stream.iter_lines()] == grids[10:]
    cited = api.get(f"/models/{model}/grids/{2**53 - 1}/7")
    assert ok(cited)["grids"] == [grids[7]]
    assert "public" in cited.headers["cache-control"]
    powered = post(api, "/simulate", **asked, count=30, electrical=True)["grids"]
    assert [grid["parents"] for grid in powered] == [grid["parents"] for grid in grids]


def test_a_stream_of_many_batches_has_each_grid_once(api):
    stream = api.post("/simulate", json={"seed": 1, "count": 20_000, "format": "ndjson"})
    grids = [json.loads(line) for line in stream.iter_lines()]
    assert stream.headers["transfer-encoding"] == "chunked"
    assert [grid["index"] for grid in grids] == list(range(20_000))
    assert post(api, "/simulate", seed=1, start=19_999)["grids"] == grids[-1:]


def test_csv_reads_back_whole_with_its_one_vertex_grids(api):
    grids = post(api, "/simulate", seed=1, count=60)["grids"]
    table = api.post("/simulate", json={"seed": 1, "count": 60, "format": "csv"}).content
    assert table.startswith(b"network,from,to\n")
    assert [-1] in [grid["parents"] for grid in grids]
    networks = ok(upload(api, "/networks/read", {"grids.csv": table}))["networks"]
    assert networks == [{"name": str(g["index"]), "parents": g["parents"]} for g in grids]


@pytest.mark.parametrize("name", FORMATS)
def test_a_drawn_seed_is_returned_and_repeats_the_body(api, name):
    first = api.post("/simulate", json={"format": name, "count": 2})
    again = {"model": first.headers["x-model-id"], "seed": int(first.headers["x-seed"])}
    assert (
        api.post("/simulate", json={"format": name, "count": 2, **again}).content == first.content
    )


def test_a_zips_manifest_makes_the_same_zip(api):
    asked = {"format": "opendss", "count": 3, "start": 5, "consumers": {"min": 4, "max": 9}}
    content = api.post("/simulate", json=asked).content
    archive = zipfile.ZipFile(io.BytesIO(content))
    manifest = json.loads(archive.read("manifest.json"))
    assert len(archive.namelist()) == 4
    again = {"model": manifest["model"], "seed": manifest["seed"], **manifest["options"]}
    assert api.post("/simulate", json=again).content == content


@kinds
def test_sizes_on_request(api, model):
    (large,) = post(api, "/simulate", model=model, seed=1, consumers=2000)["grids"]
    assert offspring_of(large["parents"]).count(0) == 2000
    asked = {"model": model, "seed": 1, "count": 50, "consumers": {"min": 8, "max": 10}}
    grids = post(api, "/simulate", **asked)["grids"]
    assert {offspring_of(grid["parents"]).count(0) for grid in grids} == {8, 9, 10}
    assert ok(api.get(f"/models/{model}/grids/1/3?consumers=8-10"))["grids"] == [grids[3]]
