import json

import pytest
from scipy import stats

from app.schemas.check import CheckResponse
from tests.realdata import ROOT, country_files, needs_data
from tests.servers import serving

NETWORKS = [{"parents": [-1, 0, 0, 1, 1]}, {"parents": [-1, 0, 0, 0]}, {"parents": [-1]}]
RING = {"edges": [["a", "b"], ["b", "c"], ["c", "a"]], "root": "a"}


def check(api, **fields):
    return api.post("/check", json={"networks": NETWORKS, "runs": 200, "seed": 1} | fields)


def upload(api, files, **options):
    parts = [("files", (name, content)) for name, content in files.items()]
    return api.post("/check/files", files=parts, data={"options": json.dumps(options)})


def problem(response, status):
    assert response.status_code == status, response.text
    return response.json()["detail"][0]


def test_the_documented_example_succeeds(api):
    schemas = api.get("/openapi.json").json()["components"]["schemas"]
    response = api.post("/check", json=schemas["CheckRequest"]["examples"][0])
    assert response.status_code == 200
    result = CheckResponse.model_validate(response.json())
    assert (result.networks, len(result.statistics)) == (3, 7)
    assert result.model_dump() == response.json()
    assert response.headers["X-Model-Id"] == result.model_id


def test_a_drawn_seed_repeats_the_check(api):
    first = check(api, seed=None)
    assert check(api, seed=int(first.headers["X-Seed"])).content == first.content
    assert check(api).json()["statistics"] != first.json()["statistics"]


@pytest.mark.parametrize("model", ["danish-lv", "france-lv"])
def test_the_grids_are_those_of_simulate(api, model):
    result = check(api, model=model).json()
    request = {"model": model, "seed": 1, "start": result["start"], "count": result["runs"]}
    sizes = [len(grid["parents"]) for grid in api.post("/simulate", json=request).json()["grids"]]
    vertices = result["statistics"][0]
    assert vertices["data"] == {"mean": pytest.approx(10 / 3), "variance": pytest.approx(13 / 3)}
    assert vertices["model"]["mean"] == pytest.approx(sum(sizes) / 200)
    assert vertices["ks"] == pytest.approx(stats.ks_2samp([5, 4, 1], sizes).statistic)


def test_a_model_by_name_by_id_and_inline(api):
    stored = api.get("/models/danish-lv").json()
    bodies = {check(api, model=m).content for m in (stored["model"], stored["model_id"])}
    assert bodies == {check(api).content}


def test_an_upload_is_checked_as_its_json_is(api):
    table = {"networks.csv": (ROOT / "examples" / "networks.csv").read_bytes()}
    networks = api.post("/networks/read", files={"files": table["networks.csv"]}).json()["networks"]
    uploaded = upload(api, table, runs=200, seed=1).json()
    assert [file["name"] for file in uploaded["files"]] == ["networks.csv"]
    assert uploaded | {"files": []} == check(api, networks=networks).json()


def test_cleaning_options_apply(api):
    path = [{"parents": [-1, 0, 1, 2]}]
    heights = [check(api, networks=path, clean=c).json()["statistics"][2] for c in (True, False)]
    assert [height["data"] for height in heights] == [{"mean": h, "variance": None} for h in (0, 3)]
    assert problem(check(api, networks=[RING]), 422)["loc"][:3] == ["body", "networks", 0]
    opened = check(api, networks=[RING], loops="open").json()
    assert opened["cleaning"]["loops_opened"] == 1
    assert "opened 1 loop" in opened["warnings"][0]


def test_the_report(api):
    table = {"<b>grid<b>.csv": b"network,from,to\n$x^$<i>,a,b\n$x^$<i>,a,c\n"}
    response = upload(api, table, runs=50, seed=7, format="html")
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert response.headers["X-Seed"] == "7"
    assert "<h1>Model check: danish-lv</h1>" in response.text
    assert "&lt;b&gt;grid&lt;b&gt;.csv" in response.text
    assert "$x^$&lt;i&gt;" in response.text


def test_a_name_that_utf8_cannot_hold_is_no_server_error(api):
    body = b'{"networks": [{"name": "a\\ud800", "parents": [-1]}], "runs": 5}'
    response = api.post("/check", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code in (200, 422)


def test_a_count_table_is_refused(api):
    table = {"counts.csv": b"generation,offspring,count\n0,2,1\n1,0,2\n"}
    assert problem(upload(api, table), 422)["type"] == "needs_networks"
    counts = [{"generation": 0, "offspring": 0, "count": 1}]
    assert "count table" in problem(api.post("/check", json={"counts": counts}), 422)["msg"]


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"networks": []}, 422),
        ({"runs": 0}, 422),
        ({"seed": -1}, 422),
        ({"format": "pdf"}, 422),
        ({"model": "nowhere-lv"}, 404),
        ({"runs": 1_000_000}, 413),
    ],
)
def test_a_refusal_names_its_field(api, fields, status):
    assert problem(check(api, **fields), status)["loc"][-1] in fields


def test_limits():
    large = {"offspring": ["poisson"], "mean": {"form": "table", "params": [200, 200, 0]}}
    with serving(max_response_vertices=5000, max_grid_vertices=10_000) as api:
        assert check(api, runs=None).json()["runs"] == 134  # of 37.08 vertices each
        assert "may draw 134" in problem(check(api, runs=135), 413)["msg"]
        assert problem(check(api, model=large), 413)["type"] == "grid_too_large"


@needs_data
def test_france_tells_its_own_model_from_the_danish_one(api):
    files = {path.name: path.read_bytes() for path in country_files("france")}
    own, other = (upload(api, files, model=m, seed=1).json() for m in ("france-lv", "danish-lv"))
    assert own["networks"] == 5283
    assert own["statistics"][0]["data"]["mean"] == pytest.approx(16.041, abs=1e-3)
    assert max(statistic["ks"] for statistic in own["statistics"][:7]) < 0.05
    assert all(statistic["rejected"] for statistic in other["statistics"])
