"""Searches, against a filter or a sort of the whole summary."""

import io
import json
import zipfile

import pytest

from app.schemas.simulate import FORMATS
from app.services import finding
from app.writers.summary import Step
from tests.calls import ok, post, refusal
from tests.routers.test_summary import rows

WEAK = {"min_voltage_pu": {"max": 0.95}}


@pytest.fixture(scope="module")
def survey(api):
    """The first grids of seed 1, with numbers as numbers."""
    texts = "worst_bus", "worst_phase", "hosting_limit"
    table = rows(api, count=1500, hosting_capacity=True)
    return [{k: v if k in texts else float(v) for k, v in row.items()} for row in table]


def meeting(survey, where):
    return [
        int(row["index"])
        for row in survey
        if all(e.get("min", row[n]) <= row[n] <= e.get("max", row[n]) for n, e in where.items())
    ]


def found(api, **request):
    response = api.post("/simulate", json={"seed": 1, **request})
    body = ok(response)
    assert response.headers["x-examined"] == str(body["examined"])
    return [grid["index"] for grid in body["grids"]], body["examined"]


@pytest.mark.parametrize(
    "where",
    [
        WEAK,
        {"consumers": {"min": 7, "max": 7}},
        {"hosting_capacity_kw": {"max": 3}, "height": {"max": 9}, "reach_m": {"min": 300}},
    ],
)
def test_the_first_grids_that_meet_the_conditions(api, survey, where):
    expected = meeting(survey[100:], where)[:12]
    assert len(expected) == 12
    assert found(api, where=where, count=12, start=100) == (expected, expected[-1] - 99)


def test_a_bound_copied_from_a_summary_finds_its_grid(api, survey):
    row = survey[17]
    names = "cable_m", "min_voltage_pu", "losses_percent"
    assert found(api, where={n: {"min": row[n], "max": row[n]} for n in names}) == ([17], 18)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_holds_the_grids_under_their_own_indices(api, survey, name):
    asked = {"seed": 1, "format": name, "electrical": name != "csv"}
    indices = meeting(survey, WEAK)[:2]
    alone = [api.post("/simulate", json=asked | {"start": index}) for index in indices]
    first = api.post("/simulate", json=asked | {"where": WEAK})
    both = api.post("/simulate", json=asked | {"where": WEAK, "count": 2})
    assert both.headers["x-examined"] == str(indices[1] + 1)
    if name == "json":
        assert ok(both)["grids"] == [ok(response)["grids"][0] for response in alone]
        return
    assert first.content == alone[0].content
    assert first.headers["content-disposition"] == alone[0].headers["content-disposition"]
    if both.headers["content-type"] == "application/zip":
        archive = zipfile.ZipFile(io.BytesIO(both.content))
        *files, manifest = map(archive.read, archive.namelist())
        assert files == [response.content for response in alone]
        assert json.loads(manifest)["examined"] == indices[1] + 1
    else:
        second = alone[1].content if name == "ndjson" else alone[1].content.partition(b"\n")[2]
        assert both.content == alone[0].content + second


def test_areas_divide_the_grids_of_two_or_more_consumers(api, survey):
    early = [row for row in survey[:300] if row["consumers"] > 1]
    for area, low, high in ("urban", 0, 20), ("suburban", 20, 40), ("rural", 40, 1e9):
        expected = [row["index"] for row in early if low <= row["cable_per_consumer_m"] < high]
        assert found(api, area=area, count=len(expected))[0] == expected
    both = meeting(
        survey, {"cable_per_consumer_m": {"min": 40, "max": 45}, "consumers": {"min": 2}}
    )
    assert (
        found(api, area="rural", where={"cable_per_consumer_m": {"max": 45}}, count=5)[0]
        == both[:5]
    )


@pytest.mark.parametrize(
    ("column", "sign"), [(None, 1), ("hosting_capacity_kw", 1), ("height", -1), ("reach_m", -1)]
)
def test_the_weakest_come_first_and_ties_go_by_index(api, survey, column, sign):
    small = [row for row in survey[50:1450] if row["consumers"] <= 60]
    small.sort(key=lambda row: sign * row[column or "min_voltage_pu"])
    asked = {"start": 50, "weakest_of": 1400, "where": {"consumers": {"max": 60}}, "count": 8}
    assert found(api, **asked, weakest_by=column) == ([row["index"] for row in small[:8]], 1400)


def test_a_condition_that_nothing_meets_gives_the_nearest_value(api, survey):
    asked = {"seed": 1, "where": {"min_voltage_pu": {"max": 0.5}}, "search_limit": 700}
    problem = refusal(api.post("/simulate", json=asked | {"count": 10**5, "format": "summary"}))
    nearest = min(survey[:700], key=lambda row: row["min_voltage_pu"])
    assert (problem["type"], problem["loc"]) == ("too_few_found", ["body", "where"])
    assert "None of the 700 grids examined" in problem["msg"]
    assert f"{nearest['min_voltage_pu']}, in grid {nearest['index']:.0f}." in problem["msg"]


def test_a_search_is_bounded_without_being_told(api):
    asked = {"seed": 1, "where": {"height": {"min": 10**6}}}
    assert "None of the 200,000 grids" in refusal(api.post("/simulate", json=asked))["msg"]


@pytest.mark.parametrize("chunk_vertices", [300, 120_000])
@pytest.mark.parametrize("limit", [1, 4, 9, 15, 40])
def test_each_grid_found_extends_the_search(api, survey, monkeypatch, limit, chunk_vertices):
    monkeypatch.setattr(finding, "_CHUNK_VERTICES", chunk_vertices)
    where = {"consumers": {"min": 3, "max": 5}}
    indices = meeting(survey, where)[:20]
    due = next((k for k, index in enumerate(indices) if index >= limit * (k + 1)), None)
    asked = {"where": where, "count": 20, "search_limit": limit}
    if due is None:
        assert found(api, **asked)[0] == indices
    else:
        message = refusal(api.post("/simulate", json=asked | {"seed": 1}))["msg"]
        some = f"Only {due}" if due else "None"
        assert message.startswith(f"{some} of the {limit * (due + 1)} grids")


def test_a_long_search_streams_and_says_if_it_gives_up(api, survey, monkeypatch):
    monkeypatch.setitem(finding._DEFAULT_VERTICES, Step.TREE, 1000)
    where = {"consumers": {"min": 3, "max": 5}, "index": {"max": 999}}
    indices = meeting(survey, where)
    asked = {"seed": 1, "where": where, "format": "ndjson", "search_limit": 100}
    whole = api.post("/simulate", json=asked | {"count": len(indices)})
    assert "x-examined" not in whole.headers
    assert [json.loads(line)["index"] for line in whole.iter_lines()] == indices


def test_grids_that_do_not_converge_are_counted_and_can_be_found(api):
    asked = {"seed": 1, "electrical": {"ev_share": 1, "ev_kw": 22}}
    unsolved = [int(r["index"]) for r in rows(api, **asked, count=40) if r["converged"] == "0"]
    weakest = post(api, "/simulate", **asked, weakest_of=40)
    assert weakest["grids"][0]["electrical"]["power_flow"]
    assert weakest["warnings"][0].startswith(f"{len(unsolved)} of the grids examined")
    [one] = post(api, "/simulate", **asked, weakest_of=unsolved[1])["warnings"][:1]
    assert f"grid {unsolved[0]}, was left out" in one
    assert found(api, **asked, where={"converged": {"max": 0}}, count=2)[0] == unsolved[:2]


def test_a_search_over_time(api):
    asked = {"consumers": 6, "profiles": {"step_minutes": 60}}
    losses = [float(row["profiles_losses_kwh"]) for row in rows(api, **asked, count=6)]
    by = {"weakest_of": 6, "weakest_by": "profiles_losses_kwh"}
    assert found(api, **asked, **by) == ([losses.index(max(losses))], 6)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"where": {"min_voltage": {"max": 1}}}, "closest is 'min_voltage_pu'"),
        ({"where": {"worst_bus": {"max": 1}}}, "cannot be used"),
        ({"where": {"height": 3}}, '{"min": 1}'),
        ({"where": {"height": {}}}, "no end"),
        ({"where": {"height": {"min": 3, "max": 2}}}, "Swap"),
        ({"area": "urban", "where": {"cable_per_consumer_m": {"min": 30}}}, "No urban grid"),
        ({"weakest_of": 3, "count": 4}, "to choose from"),
        ({"weakest_by": "height"}, "needs"),
        ({"weakest_of": 3, "weakest_by": "index"}, "cannot be used"),
        ({"search_limit": 5}, "Leave it out"),
        ({"weakest_of": 5, "where": {"height": {"min": 99}}}, 'raise "weakest_of"'),
        ({"where": {"index": {"min": 1e308}}, "search_limit": 50}, "value was 49, in grid 49"),
        ({"start": 2**53 - 3, "where": {"height": {"min": 99}}}, "None of the 3 grids"),
    ],
)
def test_mistakes(api, request_, words):
    assert words in refusal(api.post("/simulate", json=request_))["msg"]


def test_too_many_to_rank_is_refused_before_the_work(api):
    problem = refusal(api.post("/simulate", json={"weakest_of": 10**12}), 413)
    assert problem["loc"] == ["body", "weakest_of"]
