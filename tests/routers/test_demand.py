"""/profiles and /profiles/fit, and the command that does the same."""

import io
import json
import random

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from app.cli.main import main
from app.cli.profiles import METERS, SERIES
from app.schemas.demand_fit import DemandFitOptions
from app.schemas.profiles import ProfilesRequest
from app.services import demand_profiles
from tests.calls import ok, post, upload
from tests.servers import serving


@pytest.fixture(scope="module")
def week(api):
    body = {"homes": 30, "days": 7, "step_minutes": 60, "seed": 1, "format": "csv"}
    return api.post("/profiles", json=body).content


@pytest.fixture(scope="module")
def fit(api, week):
    return ok(upload(api, "/profiles/fit", {"week.csv": week}, unit="kW"))


def problem(response, status=422):
    assert response.status_code == status, response.text[:500]
    return response.json()["detail"][0]


def test_csv_in_blocks_is_the_json(api, monkeypatch):
    monkeypatch.setattr(demand_profiles, "_BLOCK_VALUES", 600)
    body = {"homes": 3, "days": 5, "step_minutes": 15, "seed": 7, "start": "2024-02-27"}
    response, whole = (
        api.post("/profiles", json=body | {"format": "csv"}),
        post(api, "/profiles", **body),
    )
    table = pd.read_csv(io.BytesIO(response.content), index_col="timestamp", parse_dates=True)
    assert table.to_dict("list") == whole["load_kw"]
    assert list(table.index) == list(pd.date_range(whole["start"], periods=480, freq="15min"))
    assert response.headers["x-model-id"] == whole["model_id"]
    assert json.loads(response.headers["x-warnings"]) == whole["warnings"] != []


def test_a_drawn_seed_gives_the_same_home_among_more(api):
    one = post(api, "/profiles")
    more = post(api, "/profiles", seed=one["seed"], homes=600, start=one["start"])
    assert one["load_kw"]["home_0"] == more["load_kw"]["home_0"] != more["load_kw"]["home_1"]


def test_a_fit_reports_its_data(fit, week):
    expected = {"homes": 30, "start": "2025-01-15", "days": 7, "step_minutes": 60}
    assert fit["data"] == expected | {"missing_share": 0}
    median = next(row for row in fit["comparison"] if row["name"] == "kwh_a_day_p50")
    table = pd.read_csv(io.BytesIO(week), index_col=0)
    assert median["data"] == pytest.approx(24 * table.mean().median(), rel=1e-4)
    assert median["close"]
    assert "only 7 days" in fit["warnings"][0]


def test_a_fitted_model_works_by_id_and_inline(api, fit):
    by_id = post(api, "/profiles", demand=fit["model_id"], seed=1)
    assert ok(api.get(f"/profiles/models/{fit['model_id']}"))["model"] == fit["model"]
    with serving() as other:
        unknown = problem(other.post("/profiles", json={"demand": fit["model_id"]}), 404)
        assert (unknown["loc"][-1], "london" in unknown["msg"]) == ("demand", True)
        assert post(other, "/profiles", demand=fit["model"], seed=1) == by_id


def test_the_preset_has_its_credit(api):
    [preset] = ok(api.get("/profiles/models"))["models"]
    assert "UK Power Networks" in preset["credit"]
    assert post(api, "/profiles")["model_id"] == preset["model_id"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"homes": 10_001}, 422, "10000"),
        ({"days": 2000}, 422, "1098"),
        ({"homes": 10_000, "days": 365}, 413, "GRIDGROVE_MAX_PROFILE_VALUES"),
        ({"step_minutes": 20}, 422, "15, 30 or 60"),
        ({"start": "15/01/2025"}, 422, "2025-01-15"),
        ({"start": "9999-12-31"}, 422, "1900 to 2200"),
        ({"demand": {"kind": "igwt"}}, 422, "/profiles/fit"),
        ({"demand": "danish-lv"}, 404, "london"),
    ],
)
def test_a_bad_request(api, body, status, words):
    assert words in problem(api.post("/profiles", json=body), status)["msg"]


@pytest.mark.parametrize(
    ("options", "words"), [({}, '"unit"'), ({"unit": "kW", "timezone": "Mars"}, "time zone")]
)
def test_a_bad_fit(api, week, options, words):
    assert words in problem(upload(api, "/profiles/fit", {"week.csv": week}, **options))["msg"]


def test_a_damaged_model_is_refused_or_gives_numbers(api, fit):
    chance, statuses = random.Random(1), set()
    for _ in range(40):
        part = model = json.loads(json.dumps(fit["model"]))
        while True:
            key = chance.choice(list(part) if isinstance(part, dict) else range(len(part)))
            if not isinstance(part[key], dict | list) or chance.random() < 0.1:
                break
            part = part[key]
        part[key] = chance.choice([0, 1, -1, 1000, -1000, 1e300, None, []])
        response = api.post("/profiles", json={"demand": model, "homes": 20, "step_minutes": 15})
        statuses.add(response.status_code)
        if response.status_code == 200:
            assert np.array(list(response.json()["load_kw"].values()), float).min() >= 0
    assert statuses == {200, 422}


def test_the_command_does_the_same(api, week, fit, tmp_path, monkeypatch):
    def run(line):
        result = CliRunner().invoke(main, ["profiles", *line.split()])
        assert result.exit_code == 0, result.output
        return result.stdout

    monkeypatch.chdir(tmp_path)
    run("simulate --homes 30 --days 7 --step-minutes 60 --seed 1 -o week.csv")
    assert (tmp_path / "week.csv").read_bytes() == week
    assert fit["model_id"] in run("fit week.csv --unit kW -o demand.json")
    drawn = json.loads(run("simulate --demand demand.json --seed 2 --format json"))
    assert drawn == post(api, "/profiles", demand=fit["model"], seed=2)
    assert "UK Power Networks" in run("models")


def test_every_field_has_a_flag():
    assert {*METERS, "columns"} == set(DemandFitOptions.model_fields)
    assert {*SERIES, "seed"} == set(ProfilesRequest.model_fields)
