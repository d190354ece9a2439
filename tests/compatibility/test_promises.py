"""What a release has stored or drawn stays as it is.

Add entries to the pins. Edit one only for a solver's file that gains a field or is corrected, and
keeps its names, element types, row order and power-flow results. A summary may gain a column.
"""

import hashlib
import json
from pathlib import Path

import pytest

from app.schemas.simulate import FORMATS
from tests.calls import ok, post, upload

STORED = Path(__file__).parent / "v1"
PINS = json.loads((STORED / "pins.json").read_text())


def model(name):
    return json.loads((STORED / name).read_text()) if name.endswith(".json") else name


def digest(api, request):
    """Of the first five grids, each asked for alone."""
    bodies = []
    for start in range(5):
        fields = request | {"model": model(request["model"]), "seed": 1, "start": start}
        bodies.append(api.post("/simulate", json=fields).raise_for_status().content)
    return hashlib.sha256(b"".join(bodies)).hexdigest()[:24]


def digest_of_homes(api, request):
    fields = request | {"demand": model(request["demand"]), "seed": 1, "homes": 5, "days": 3}
    body = api.post("/profiles", json=fields | {"format": "csv"}).raise_for_status().content
    return hashlib.sha256(body).hexdigest()[:24]


@pytest.mark.parametrize(("name", "model_id"), PINS["ids"].items())
def test_a_model_opens_whole_and_keeps_its_id(api, name, model_id):
    assert post(api, "/simulate", model=model(name))["model_id"] == model_id
    if name.endswith(".json"):
        served = ok(api.get(f"/models/{model_id}"))["model"]
        assert {field: served[field] for field in model(name)} == model(name)


@pytest.mark.parametrize("pin", PINS["grids"], ids=lambda pin: pin["digest"][:8])
def test_the_first_grids_stay_the_same(api, pin):
    assert digest(api, pin["request"]) == pin["digest"], pin["request"]


@pytest.mark.parametrize(("name", "model_id"), PINS["demand_ids"].items())
def test_a_demand_model_opens_whole_and_keeps_its_id(api, name, model_id):
    assert post(api, "/profiles", demand=model(name), homes=1)["model_id"] == model_id
    if name.endswith(".json"):
        served = ok(api.get(f"/profiles/models/{model_id}"))["model"]
        assert {field: served[field] for field in model(name)} == model(name)


@pytest.mark.parametrize("pin", PINS["profiles"], ids=lambda pin: pin["digest"][:8])
def test_the_first_homes_stay_the_same(api, pin):
    assert digest_of_homes(api, pin["request"]) == pin["digest"], pin["request"]


def test_every_preset_kind_and_format_is_pinned(api):
    presets = ok(api.get("/models"))["models"]
    requests = [pin["request"] for pin in PINS["grids"]]
    assert {preset["name"] for preset in presets} <= {request["model"] for request in requests}
    of_demand = {preset["name"] for preset in ok(api.get("/profiles/models"))["models"]}
    assert of_demand <= {pin["request"]["demand"] for pin in PINS["profiles"]}
    for kind in {preset["model"]["kind"] for preset in presets}:
        assert {r["format"] for r in requests if r["model"] == f"{kind}.json"} == set(FORMATS)


@pytest.mark.parametrize("name", ["counts.csv", "counts.json"])
def test_a_count_table_opens_whole(api, name):
    read = ok(upload(api, "/networks/read", {name: (STORED / name).read_bytes()}))
    assert read["counts"] == json.loads((STORED / "counts.json").read_text())["counts"]
