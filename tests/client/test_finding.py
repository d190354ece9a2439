"""Searches and summaries through the client, also when the connection breaks."""

import json
import zipfile
from datetime import date

import pytest

from app.schemas.simulate import SimulateRequest
from app.services import finding
from app.writers.summary import Step
from gridgrove_client import ApiError, Client
from gridgrove_client._types import GridOptions
from tests.calls import post
from tests.client.proxy import lines, proxy, relay

pytestmark = pytest.mark.usefixtures("pauses")

SEARCHES = [
    {"where": {"min_voltage_pu": {"max": 0.955}}},
    {"area": "urban"},
    {"weakest_of": 60},
]


def test_keywords_are_the_apis_fields(client):
    fields = SimulateRequest.model_fields.keys() - {"model", "count", "format"}
    assert GridOptions.__annotations__.keys() == fields
    with pytest.raises(TypeError, match="no keyword 'were'"):
        client.simulate(were={})


@pytest.mark.parametrize("search", [{}, *SEARCHES])
def test_a_broken_search_or_summary_loses_and_repeats_nothing(api, search):
    request = {"count": 6, "seed": 3, "start": 10, **search}
    expected = post(api, "/simulate", **request, details=True)
    faults = [relay(lines(3, 7), complete=False), relay(lines(2))]
    with proxy(api, *faults) as way:
        grids = Client(way.url).simulate(**request)
        assert [(g.index, g.parents) for g in grids] == [
            (grid["index"], grid["parents"]) for grid in expected["grids"]
        ]
    with proxy(api, *faults) as way:
        rows = Client(way.url).summary(**request)
        assert list(rows) == [grid["summary"] for grid in expected["grids"]]
    assert len(way.requests) == 3
    assert grids.examined == rows.examined == expected.get("examined", 6)
    assert (rows.model_id, rows.seed) == (expected["model_id"], 3)


def test_a_resumed_search_is_as_patient_as_the_whole(api, client):
    request = {"seed": 1, "count": 8, "where": {"consumers": (3, 5)}}
    indices = [grid.index for grid in client.simulate(**request)]
    limit = max(index // k for k, index in enumerate(indices, 1)) + 1
    assert max(b - a for a, b in zip(indices, indices[1:], strict=False)) > limit  # noqa: RUF007
    with proxy(api, *[relay(lines(1))] * 8) as way:
        assert [g.index for g in Client(way.url).simulate(**request, search_limit=limit)] == indices


@pytest.mark.parametrize("method", [Client.simulate, Client.summary])
def test_a_search_that_gives_up_midway_raises_after_its_grids(client, monkeypatch, pauses, method):
    monkeypatch.setitem(finding._DEFAULT_VERTICES, Step.TREE, 500)
    received = []
    with pytest.raises(ApiError, match=r'Only 100 of .* lower "count" to 100') as failure:
        received.extend(method(client, count=200, where={"index": (None, 99)}, search_limit=2))
    assert (len(received), failure.value.status, pauses) == (100, 200, [])


@pytest.mark.parametrize("format", ["csv", "ndjson", "summary", "svg"])
@pytest.mark.parametrize("search", SEARCHES[1:])
def test_a_download_of_a_search_that_ends_early_starts_again(api, tmp_path, format, search):
    request = {"format": format, "count": 3, "seed": 1, **search}
    expected = api.post("/simulate", json=request)
    with proxy(api, relay(lambda body: body[: body.rindex(b"\n", 0, -2) + 1])) as way:
        saved = Client(way.url).download(tmp_path / "grids", **request)
    assert saved.path.read_bytes() == expected.content
    assert saved.examined == int(expected.headers["x-examined"])


@pytest.mark.parametrize("format", ["summary", "svg"])
def test_a_long_download_knows_how_many_were_examined(client, tmp_path, monkeypatch, format):
    monkeypatch.setitem(finding._DEFAULT_VERTICES, Step.TREE, 100)
    request = {"count": 12, "start": 5, "where": {"index": (6, None)}}
    assert client.download(tmp_path / "grids", format=format, **request).examined == 13


def test_a_found_grid_is_exported_as_itself(api, client):
    profiles = {"start": date(2025, 6, 1)}
    *_, grid = client.simulate(count=2, weakest_of=30, consumers=8, details=True, profiles=profiles)
    assert grid.profiles["start"].startswith("2025-06-01")
    assert min(map(min, grid.details["voltage_pu"].values())) == grid.summary["min_voltage_pu"]
    alone = {"seed": grid.seed, "start": grid.index, "consumers": 8, "electrical": True}
    assert grid.export("svg") == api.post("/simulate", json=alone | {"format": "svg"}).content
    asked = {"format": "opendss", "export": {"balanced": True}}
    timed = api.post("/simulate", json=alone | asked | {"profiles": {"start": "2025-06-01"}})
    assert grid.export(**asked) == timed.content
    assert grid.export(**asked, profiles=False) == api.post("/simulate", json=alone | asked).content


def test_replay(client, tmp_path):
    original = client.download(tmp_path / "a.zip", format="svg", count=3, area="rural").path
    manifest = json.loads(zipfile.Path(original, "manifest.json").read_bytes())
    for source in original, manifest:
        again = client.replay(source, tmp_path / "b.zip")
        assert (again.path.read_bytes(), again.same_files) == (original.read_bytes(), True)
    assert client.replay(manifest | {"seed": 1}, tmp_path / "b.zip").same_files is False
    with pytest.raises(ValueError, match="no manifest"):
        client.replay({"model": "danish-lv"}, tmp_path / "b.zip")


def test_streams_and_downloads_have_the_warnings_of_a_search(api, client, tmp_path):
    asked = {"seed": 1, "weakest_of": 40, "electrical": {"ev_share": 1, "ev_kw": 22}}
    warning = post(api, "/simulate", **asked)["warnings"][0]
    rows = client.summary(**asked)
    assert next(rows)["converged"]
    saved = client.download(tmp_path / "weakest.dss", format="opendss", **asked)
    assert rows.warnings == saved.warnings == (warning,)
