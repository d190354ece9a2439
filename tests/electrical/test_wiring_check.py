"""Comparing wiring with that of networks."""

import pytest

from benchmarks import wiring_realism
from tests.calls import post, refusal, upload
from tests.electrical.grids import PAIR
from tests.electrical.wired_examples import QUICK, TABLES, only
from tests.realdata import needs_data


def test_a_check_tells_learned_wiring_from_designed(api, networks):
    own, designed = (
        post(api, "/check", model=model, networks=networks, runs=400, seed=1)
        for model in ("brazil-lv-2", "brazil-lv")
    )
    by_name = [{row["name"]: row for row in check["statistics"]} for check in (own, designed)]
    assert len(by_name[0]) == len(own["figures"]["ecdfs"]) == 14
    assert [rows["largest_resistance_ohm"]["rejected"] for rows in by_name] == [False, True]
    assert "Of the 7 electrical statistics," in designed["verdict"]
    lengths = post(api, "/check", networks=only(networks, "lengths"), runs=50)["statistics"]
    assert [row["name"] for row in lengths[7:]] == ["cable_per_consumer_m", "reach_m"]


def test_a_held_out_test_fits_one_part_and_judges_on_the_rest(api, networks):
    request = {"holdout": 0.4, "seed": 1, "runs": 200, "spec": QUICK}
    check = post(api, "/check", networks=networks, **request)
    holdout = check["holdout"]
    assert (holdout["fitted_networks"], holdout["judged_networks"], check["networks"]) == (
        18,
        12,
        12,
    )
    assert "fair test" in check["verdict"]
    assert "flatter" not in check["verdict"]
    assert post(api, "/check", networks=networks[::-1], **request) == check
    # Were any network on both sides, or on neither, the feeders would not add up.
    fitted_mean = post(api, "/moments", model=holdout["model"], generations=1)["generations"]
    roots = sum(network["parents"].count(0) for network in networks)
    judged = next(row for row in check["statistics"] if row["name"] == "root_degree")["data"][
        "mean"
    ]
    assert 18 * fitted_mean[0]["offspring"]["mean"] + 12 * judged == pytest.approx(roots, abs=0.05)
    page = upload(api, "/check/files", TABLES, **request, format="html").text
    for words in "fitted to 18 other networks", 'id="drops"', "kVA per consumer":
        assert words in page


@pytest.mark.parametrize(
    "fields",
    [{"holdout": True, "model": "danish-lv"}, {"wiring": False}, {"holdout": 1}, {"holdout": True}],
)
def test_a_held_out_test_that_cannot_be_is_refused(api, fields):
    refusal(api.post("/check", json={"networks": [{"parents": PAIR}], **fields}))


@needs_data
def test_wiring_learned_from_half_of_brazil_is_as_close_to_the_rest_as_that_half(monkeypatch):
    monkeypatch.setattr(wiring_realism, "GRID_VERTICES", 80_000)
    data = wiring_realism.load("brazil")
    first, second = data.take(range(0, data.count, 2)), data.take(range(1, data.count, 2))
    judge, drawn = wiring_realism.of_networks(second), wiring_realism.of_grids(first)
    assert (
        judge.distance(drawn["learned"]) < judge.distance(wiring_realism.of_networks(first)) + 0.03
    )
    assert judge.distance(drawn["designed"]) > 0.3
