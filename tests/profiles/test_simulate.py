"""The `profiles` field of /simulate, over HTTP."""

import csv
import io
import json
import zipfile
from datetime import datetime

import numpy as np
import pytest

from app.schemas.simulate import SimulateResponse
from app.services import grid_profiles
from tests.calls import ok, post, refusal
from tests.servers import serving

GRID = {"seed": 4, "consumers": 12, "electrical": {"pv_share": 0.5, "ev_share": 0.75}}
KINDS = ("load_kw", "pv_kw", "ev_kw")


def profiles_of(api, **options):
    return post(api, "/simulate", **GRID, profiles=options)["grids"][0]["profiles"]


def test_true_is_a_winter_day_for_the_grids_own_units_and_changes_nothing_else(api):
    response = api.post("/simulate", json=GRID | {"count": 3, "profiles": True})
    SimulateResponse.model_validate_json(response.content)
    grids = ok(response)["grids"]
    for grid in grids:
        profiles = grid.pop("profiles")
        assert (profiles["start"], profiles["step_minutes"]) == ("2025-01-15T00:00:00", 30)
        for kind, units in zip(KINDS, ("loads", "pv", "ev"), strict=True):
            names = [u["bus"].replace("bus", kind[:-3]) for u in grid["electrical"][units]]
            assert list(profiles[kind]) == names
            assert np.shape(list(profiles[kind].values())) == (len(names), 48)
    assert grids == post(api, "/simulate", **GRID, count=3)["grids"]


def test_a_day_is_the_same_within_a_year_and_at_a_longer_step(api):
    year = profiles_of(api, start="2025-01-01", days=365, step_minutes=15)
    day, hours = (profiles_of(api, start="2025-07-20", step_minutes=step) for step in (15, 60))
    own = slice(200 * 96, 201 * 96)
    for kind in KINDS:
        assert day[kind] == {name: kw[own] for name, kw in year[kind].items()}
        means = np.reshape(list(day[kind].values()), (-1, 24, 4)).mean(axis=2)
        assert np.array(list(hours[kind].values())) == pytest.approx(means, abs=0.0011)
    series = year["power_flow"]["series"]
    assert day["power_flow"]["series"] == {name: values[own] for name, values in series.items()}
    assert day["charges"] == hours["charges"]


def test_the_listed_charges_give_the_chargers_power(api):
    profiles = profiles_of(api, days=10)
    start, edges = datetime.fromisoformat(profiles["start"]), np.arange(481) / 2
    assert sum(map(len, profiles["charges"].values())) > 20
    for name, kw in profiles["ev_kw"].items():
        taken = np.zeros(481)
        for charge in profiles["charges"][name]:
            hours = (datetime.fromisoformat(charge["arrival"]) - start).total_seconds() / 3600
            taken += np.clip(7.4 * (edges - hours), 0, charge["kwh"])
        assert kw == pytest.approx(2 * np.diff(taken), abs=0.00051)


def test_a_stream_a_summary_a_zip_and_a_url_have_the_same_profiles(api):
    request = GRID | {"count": 2, "profiles": {"start": "2025-06-01"}}
    grids = post(api, "/simulate", **request)["grids"]
    ndjson, summary, files = (
        api.post("/simulate", json=request | {"format": name})
        for name in ("ndjson", "summary", "power_grid_model")
    )
    assert [json.loads(line) for line in ndjson.iter_lines()] == grids
    query = {name: json.dumps(request[name]) for name in ("consumers", "electrical", "profiles")}
    assert ok(api.get("/models/danish-lv/grids/4/1", params=query))["grids"] == grids[1:]
    profiles, row = grids[1]["profiles"], list(csv.DictReader(summary.iter_lines()))[1]
    del profiles["power_flow"]["series"]
    for name, value in profiles["power_flow"].items():
        assert type(value)(row[f"profiles_{name}"]) == value
    model = json.loads(zipfile.ZipFile(io.BytesIO(files.content)).read("grid_000001.json"))
    assert model["gridgrove"]["profiles"]["power_flow"] == profiles["power_flow"]
    for column, load in enumerate(model["data"]["asym_load"]):
        kw = [sum(step["asym_load"][column][1]) / 1000 for step in model["update"]["data"]]
        assert kw == pytest.approx(
            (profiles["load_kw"] | profiles["ev_kw"])[load["name"]], abs=2e-5
        )


def test_doubts_and_missed_limits_are_warnings(api):
    stress = {"pv_share": 1, "pv_kw": 25}
    options = {"start": "2025-06-21", "step_minutes": 15, "clear_sky_index": 1}
    response = post(api, "/simulate", **GRID | {"electrical": stress}, profiles=options)
    doubt, *misses = response["grids"][0]["profiles"]["warnings"]
    assert "steps of 30 minutes" in doubt
    assert doubt in response["warnings"]
    assert misses[-1].startswith("At 2025-06-21T")
    assert any("profiles.warnings" in warning for warning in response["warnings"])


@pytest.mark.parametrize(
    ("fields", "status", "word"),
    [
        ({"profiles": {"latitude": 91}}, 422, "latitude"),
        ({"profiles": {"clear_sky_index": 0}}, 422, "clear_sky_index"),
        ({"profiles": {"step_minutes": 20}}, 422, "step_minutes"),
        ({"profiles": {"start": "2025-02-30"}}, 422, "start"),
        ({"profiles": {"days": 5000}}, 422, "days"),
        ({"profiles": {"demand": "nowhere"}}, 404, "'profiles', 'demand'"),
        *(
            ({"profiles": True, "format": name}, 422, "opendss")
            for name in ("csv", "svg", "matpower")
        ),
    ],
)
def test_refusals(api, fields, status, word):
    assert word in str(refusal(api.post("/simulate", json=fields), status))


def test_limits_are_checked_before_any_profile_is_drawn(monkeypatch):
    grid = {"seed": 1, "consumers": 19, "profiles": {"days": 10}}
    with serving(max_grid_profile_values=12_000, max_stream_profile_values=200_000) as api:
        assert post(api, "/simulate", **grid)["grids"][0]["profiles"]["steps"] == 480
        long = {"format": "summary", "profiles": {"days": 80}}
        assert api.post("/simulate", json=grid | long).is_success
        monkeypatch.delattr(grid_profiles, "grid_profiles")
        for more, word in (
            ({"profiles": {"days": 25}}, 'up to 10 "days"'),
            ({"format": "pandapower"}, 'up to 3 "days"'),
            ({"format": "summary", "profiles": {"days": 81}}, 'up to 80 "days"'),
            ({"consumers": 300}, "smaller grids"),
            ({"count": 2}, "ndjson"),
            ({"count": 17, "format": "ndjson"}, "GRIDGROVE_MAX_STREAM_PROFILE_VALUES"),
        ):
            problem = refusal(api.post("/simulate", json=grid | more), 413)
            assert word in problem["msg"]
            assert problem["loc"][-1] == "profiles"


def test_peak_kw_leaves_the_profiles_and_says_so(api):
    request = GRID | {"electrical": GRID["electrical"] | {"peak_kw": 30}, "profiles": True}
    response = post(api, "/simulate", **request)
    assert response["grids"][0]["profiles"]["load_kw"] == profiles_of(api)["load_kw"]
    assert "load_scale" in response["warnings"][0]


@pytest.mark.parametrize(
    ("model", "electrical", "word"),
    [
        ("france-lv-2", {}, "far less"),
        ("brazil-lv-2", {"coincidence": 1}, "far less"),
        ("brazil-lv-2", {"coincidence": 0.01}, "far more"),
        ("brazil-lv-2", {"load_scale": 3}, None),
        ("france-lv-2", {"equipment": "designed"}, None),
    ],
)
def test_a_models_peak_that_is_far_from_the_homes_is_a_warning(api, model, electrical, word):
    request = {"seed": 1, "consumers": 50, "electrical": electrical or True, "profiles": True}
    response = post(api, "/simulate", model=model, **request)
    said = [text for text in response["warnings"] if '"demand"' in text and '"load_scale"' in text]
    assert len(said) == bool(word)
    if word:
        [grid] = response["grids"]
        snapshot_kw = sum(load["p_kw"] for load in grid["electrical"]["loads"]) / 50
        assert word in said[0]
        assert f"consumers at {snapshot_kw:.2g} kW" in said[0]


def test_a_models_own_power_factor_holds_over_time(api):
    [preset] = [m for m in ok(api.get("/models"))["models"] if m["name"] == "england-lv-2"]
    model = preset["model"]
    model["wiring"]["defaults"] = {"power_factor": 0.8}
    request = {"seed": 1, "consumers": 10, "profiles": True, "format": "power_grid_model"}
    _, p, q = post(api, "/simulate", model=model, **request)["update"]["data"][40]["asym_load"][0]
    assert sum(q) / sum(p) == pytest.approx(0.75, abs=0.001)


def test_a_grid_with_profiles_has_a_limit_on_its_consumers():
    body = {"model": "france-lv", "profiles": {"step_minutes": 60}, "format": "summary", "seed": 1}
    with serving(max_grid_vertices=10_000) as api:
        assert api.post("/simulate", json=body | {"consumers": 500}).status_code == 200
        refused = api.post("/simulate", json=body | {"consumers": 501})
    assert refused.status_code == 413
    assert "500 consumers" in refused.text
