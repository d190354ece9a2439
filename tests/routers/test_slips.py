"""Requests that are nearly right are refused with their fix, and never half obeyed."""

import pytest

from tests.calls import DANISH, PAPER, ok, post, refusal, upload

EDGES = b"from,to,length_m\nT,a,10\nT,b,20\na,c,5\n"


@pytest.mark.parametrize("path", ["/fit/files", "/check/files", "/networks/read"])
@pytest.mark.parametrize("field", ["loads", "options"])
def test_no_field_of_a_form_is_dropped(api, path, field):
    parts = [("files", ("a.csv", EDGES)), ("options", (None, "{}")), (field, (None, "{}"))]
    assert refusal(api.post(path, files=parts))["loc"] == ["body", field]


def test_a_query_on_a_post_is_refused(api):
    assert refusal(api.post("/simulate?count=3", json={}))["loc"] == ["query", "count"]
    response = api.post("/fit/files?loops=open", files={"files": ("a.csv", EDGES)})
    assert refusal(response)["loc"] == ["query", "loops"]


@pytest.mark.parametrize(
    ("path", "body", "fix"),
    [
        ("/simulate", {"model_id": "danish-lv"}, 'as "model"'),
        ("/simulate", {"consumers": "40-60"}, '{"min": 40, "max": 60}'),
        ("/simulate", {"pv_share": 0.3}, '"electrical": {"pv_share"'),
        ("/fit", {"networks": [[-1, 0, 0]]}, '{"parents"'),
        ("/fit", {"networks": [{"edges": [["a", "b", 12]]}]}, "lengths_m"),
    ],
)
def test_a_slip_gets_its_fix(api, path, body, fix):
    assert fix in refusal(api.post(path, json=body))["msg"]


def test_a_wrong_method_and_a_file_sent_as_text(api):
    assert "Use POST" in refusal(api.get("/simulate"), 405)["msg"]
    assert "files=@" in refusal(api.post("/fit/files", files={"files": (None, "a.csv")}))["msg"]


def test_counts_that_lack_their_leaves_are_named_as_the_cause(api):
    rows = [(0, 3, 50), (1, 3, 60), (2, 3, 40)]
    counts = [{"generation": n, "offspring": k, "count": c} for n, k, c in rows]
    response = api.post("/fit", json={"counts": counts, "spec": PAPER})
    assert "whole trees" in refusal(response)["msg"]


def test_a_loop_in_a_file_names_the_file(api):
    response = upload(api, "/fit/files", {"ring.csv": b"network,from,to\n1,T,a\n1,a,b\n1,T,b"})
    assert refusal(response)["msg"].startswith("'ring.csv': Network '1' has a loop")


def test_lengths_survive_being_read_and_sent_back(api):
    read = upload(api, "/networks/read", {"a.csv": EDGES})
    assert ok(read)["networks"] == [
        {"name": "a", "parents": [-1, 0, 0], "lengths_m": [None, 15, 20]}
    ]
    again = upload(api, "/networks/read", {"read.json": read.content})
    assert ok(again)["networks"] == ok(read)["networks"]
    networks = [{"parents": [-1, 0, 0, 1, 1], "lengths_m": [None, 50, 8, 8, 8]}] * 10
    lengths = post(api, "/fit", networks=networks, spec=PAPER)["model"]["lengths"]
    assert (lengths["mains"]["median_m"], lengths["services"]["median_m"]) == (50, 8)


def test_a_generation_with_no_offspring_gets_no_warning_about_its_variance(api):
    model = DANISH | {"mean": {"form": "table", "params": [3, 0]}}
    assert post(api, "/moments", model=model)["warnings"] == []
