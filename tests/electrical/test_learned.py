"""Fitting wiring and drawing from it, through the API."""

import copy
import csv
import io
import json
import random
from collections import Counter

import networkx
import numpy as np
import pytest

from app.core.forest import Forest
from app.electrical import Options
from app.electrical.learned.drawing import draw_wiring
from app.services.presets import PRESETS
from benchmarks import solvers, wiring_realism
from benchmarks.wiring import LEARNED, gap_to_solvers
from tests.calls import ok, post, refusal, upload
from tests.electrical.grids import PAIR, SINGLE, bushy, chain, comb, star
from tests.realdata import ROOT, needs_data

TABLES = {path.name: path.read_text() for path in (ROOT / "examples/wired").iterdir()}
QUICK = {"offspring": ["poisson_zero"], "mean": "table"}
FIELDS = {
    "lengths": ["lengths_m"],
    "cables": ["cables", "cable_types"],
    "transformers": ["transformer"],
    "phases": ["load_phases"],
    "sizes": ["load_kw"],
}


@pytest.fixture(scope="module")
def networks(api):
    return ok(upload(api, "/networks/read", TABLES))["networks"]


@pytest.fixture(scope="module")
def fitted(api):
    return ok(upload(api, "/fit/files", TABLES, spec={"kind": "splitting"}))


def grids(api, model, count=20, consumers=30, **electrical):
    request = {"model": model, "count": count, "seed": 1, "consumers": consumers}
    return [
        g["electrical"] for g in post(api, "/simulate", **request, electrical=electrical)["grids"]
    ]


def only(networks, *parts):
    kept = {"name", "parents", *(field for part in parts for field in FIELDS[part])}
    return [{k: v for k, v in network.items() if k in kept} for network in networks]


def sources(fit):
    return {part["part"]: part["source"] for part in fit["wiring"]}


def test_grids_have_the_operators_own_equipment(api, fitted):
    cables = {row["cable"]: row for row in csv.DictReader(io.StringIO(TABLES["cables.csv"]))}
    ratings = {float(row["kva"]) for row in csv.DictReader(io.StringIO(TABLES["transformers.csv"]))}
    for grid in grids(api, fitted["model"]):
        assert grid["voltage_v"] == 380
        assert grid["transformer"]["rating_kva"] in ratings
        for cable in grid["cables"]:
            assert cable["r1_ohm_per_km"] == float(cables[cable["name"]]["r_ohm_per_km"])
            assert cable["area_mm2"] is None
    assumed = {part for part, source in sources(fitted).items() if source == "assumed"}
    assert assumed == {
        *("zero_sequence", "transformer_losses", "medium_voltage", "frequency"),
        *("peak_load", "power_factor"),
    }


def test_the_order_of_rows_changes_no_fit_and_json_gives_the_same_wiring(api, fitted, networks):
    def shuffled(text):
        head, *rows = text.splitlines()
        return "\n".join([head, *random.Random(1).sample(rows, len(rows))])

    other = ok(upload(api, "/fit/files", {k: shuffled(t) for k, t in TABLES.items()}, spec=QUICK))
    assert other["model"]["wiring"] == fitted["model"]["wiring"]
    assert post(api, "/fit", networks=networks, spec=QUICK)["model"] == other["model"]


@pytest.mark.parametrize("part", FIELDS)
@pytest.mark.parametrize("alone", [True, False])
def test_any_part_can_be_learned_alone_or_be_missing(api, networks, part, alone):
    parts = [part] if alone else [other for other in FIELDS if other != part]
    fit = post(api, "/fit", networks=only(networks[:3], *parts), spec=QUICK)
    assert fit["model"]["wiring"].keys() - {"defaults", "consumers_seen"} == set(parts)
    name = part.replace("sizes", "consumer_sizes")
    assert sources(fit)[name] == ("learned" if alone else "assumed")
    for grid in grids(api, fit["model"], count=5):
        assert grid["power_flow"]["min_voltage_pu"] > 0.8
        assert grid["cables"][0]["name"].startswith("NAYY") == ("cables" not in parts)


def test_wiring_can_be_left_out_and_bare_trees_have_none(api, networks):
    for fields in {"networks": networks, "wiring": False}, {"networks": only(networks)}:
        fit = post(api, "/fit", **fields, spec=QUICK)
        assert (fit["wiring"], "wiring" in fit["model"]) == (None, False)


def test_the_default_peak_is_the_largest_that_the_networks_carry(api, fitted):
    def within_limits(peak_kw):
        options = {"format": "summary", "electrical": {"peak_kw": peak_kw}}
        rows = list(
            csv.DictReader(io.StringIO(upload(api, "/networks/read", TABLES, **options).text))
        )
        loading = np.median([float(row["transformer_loading_percent"]) for row in rows])
        return loading <= 60 and np.mean([float(r["min_voltage_pu"]) >= 0.9 for r in rows]) >= 0.9

    peak_kw = fitted["model"]["wiring"]["defaults"]["peak_kw"]
    assert within_limits(peak_kw)
    assert not within_limits(1.06 * peak_kw)


def test_the_user_can_say_what_the_powers_mean(api, networks):
    """The example's loads are a peak of the grids of brazil-lv-2."""
    stated = {"load_meaning": "coincident", "frequency_hz": 60}
    fit = post(api, "/fit", networks=networks, wiring=stated, spec=QUICK)
    defaults = fit["model"]["wiring"]["defaults"]
    assert defaults["peak_kw"] == pytest.approx(
        PRESETS["brazil-lv-2"].wiring.defaults.peak_kw, rel=0.03
    )
    assert (defaults["frequency_hz"], sources(fit)["peak_load"]) == (60, "learned")


def test_placeholders_and_single_phase_transformers_are_warned_of(api, networks):
    doubtful = copy.deepcopy(networks)
    for network in doubtful:
        network["transformer"] = {"kva": 800, "phases": 1}
        network["load_kw"] = [1] * len(network["parents"])
    fit = post(api, "/fit", networks=doubtful, spec=QUICK)
    for words in "800 kVA, which looks like a placeholder", "1 kW, which looks", "single-phase":
        assert words in " ".join(fit["warnings"])
    assert sources(fit)["consumer_sizes"] == "assumed"
    assert "placeholder" not in " ".join(
        post(api, "/fit", networks=networks, spec=QUICK)["warnings"]
    )


def test_a_model_does_not_grow_with_its_networks(api):
    def size(count):
        drawn = post(api, "/simulate", model="france-lv-2", count=count, seed=1, electrical=True)
        return len(json.dumps(post(api, "/fit", networks=drawn["grids"], spec=QUICK)["model"]))

    assert size(1200) < 1.3 * size(300)


def test_equipment_is_learned_unless_a_design_limit_is_set(api):
    learned, designed = grids(api, "brazil-lv-2"), grids(api, "brazil-lv")
    assert grids(api, "brazil-lv-2", equipment="learned") == learned != designed
    assert grids(api, "brazil-lv-2", equipment="designed") == designed
    assert grids(api, "brazil-lv-2", max_drop_percent=6) == designed
    assert grids(api, "brazil-lv", equipment="brazil-lv-2") == learned


@pytest.mark.parametrize(
    ("model", "electrical", "status", "words"),
    [
        ("brazil-lv-2", {"equipment": "learned", "max_parallel": 2}, 422, "max_parallel"),
        ("danish-lv", {"equipment": "learned"}, 422, "no learned wiring"),
        ("brazil-lv-2", {"equipment": "spain-lv"}, 422, "'spain-lv' has no learned wiring"),
        ("brazil-lv-2", {"equipment": "lerned"}, 404, '"learned" or "designed"'),
    ],
)
def test_equipment_that_cannot_be_had_is_refused(api, model, electrical, status, words):
    problem = refusal(
        api.post("/simulate", json={"model": model, "electrical": electrical}), status
    )
    assert words in problem["msg"]
    assert problem["loc"][:2] == ["body", "electrical"]


def test_options_override_the_model_and_change_no_cable(api):
    options = {"voltage_v": 400, "frequency_hz": 50, "peak_kw": 1, "three_phase_share": 1}
    for own, other in zip(
        grids(api, "brazil-lv-2"), grids(api, "brazil-lv-2", **options), strict=True
    ):
        assert (own["voltage_v"], own["frequency_hz"], other["voltage_v"]) == (380, 60, 400)
        assert (other["lines"], other["transformer"]) == (own["lines"], own["transformer"])
        assert {load["phases"] for load in other["loads"]} == {"abc"}
        assert sum(load["p_kw"] for load in other["loads"]) == pytest.approx(
            3 + 0.9 * 30**0.5, abs=0.02
        )
        reactances = [grid["cables"][0]["x1_ohm_per_km"] for grid in (own, other)]
        assert reactances[0] / reactances[1] == pytest.approx(1.2, rel=1e-4)
    for grid in grids(api, "brazil-lv-2", three_phase_share=0, phasing="rotating"):
        counts = Counter(load["phases"] for load in grid["loads"])
        assert np.ptp([counts[phase] for phase in "abc"]) <= 1


def test_a_grid_far_beyond_the_sizes_seen_says_so(api):
    for model, consumers, said in (
        ("brazil-lv-2", 2000, 1),
        ("england-lv-2", 5, 1),
        ("spain-lv-2", 200, 0),
    ):
        [grid] = grids(api, model, count=1, consumers=consumers)
        assert sum("far beyond the" in w and "learned" in w for w in grid["warnings"]) == said


@pytest.mark.parametrize("preset", LEARNED)
def test_a_grid_is_the_same_in_any_batch(preset):
    trees = [bushy(150), SINGLE, comb(300), PAIR, chain(40), star(30), bushy(9)]
    wiring = PRESETS[preset].wiring.to_core()
    whole = draw_wiring(wiring, Forest.from_parents(trees), 3, np.arange(len(trees)), Options())
    for row, tree in enumerate(trees):
        alone = draw_wiring(wiring, Forest.from_parents([tree]), 3, np.array([row]), Options())
        within = whole.take(np.array([row]))
        for part in "lengths_m", "cable", "supply":
            assert np.array_equal(getattr(alone, part), getattr(within, part))
        assert np.array_equal(alone.consumers.net_va(), within.consumers.net_va())


def test_the_solvers_agree_with_us_on_weak_grids_with_two_phase_loads():
    model = PRESETS["brazil-lv-2"]
    forest = model.build().sampler(None, 10**6).sample(1, np.arange(200))
    wired = draw_wiring(model.wiring.to_core(), forest, 1, np.arange(200), Options(pv_share=0.2))
    lowest = solvers.Electrical(wired).power_flow.min_voltage_pu
    weak = wired.take(np.argsort(lowest)[:2])
    assert lowest.min() < 0.9
    assert weak.consumers.phases.max() > 3
    assert gap_to_solvers(weak) < 0.002


def test_cable_names_stay_text_in_every_export(api, networks):
    names = [
        'a"\nNew Load.evil bus1=bus_0 kw=9e9',
        "</data><b>&",
        "=x'; %{ !",
        "A.B",
        "a.b",
        "ø 4×50",
    ]
    hostile = copy.deepcopy(networks)
    for network in hostile:
        kept = network["cable_types"]
        new = {old: names[int(old.split("_")[1]) % len(names)] + old[0] * len(old) for old in kept}
        network["cable_types"] = {new[old]: figures for old, figures in kept.items()}
        network["cables"] = [new.get(old) for old in network["cables"]]
    model = post(api, "/fit", networks=hostile, spec=QUICK)["model"]
    [grid] = grids(api, model, count=1, consumers=60)
    assert len(grid["cables"]) > 5

    def exported(name):
        request = {"model": model, "seed": 1, "consumers": 60, "format": name, "electrical": True}
        return api.post("/simulate", json=request).raise_for_status().content

    lowest = grid["power_flow"]["min_voltage_pu"]
    assert solvers.solve_opendss(exported("opendss")).voltages_pu.min() == pytest.approx(
        lowest, abs=0.002
    )
    graph = networkx.read_graphml(io.BytesIO(exported("graphml")))
    assert {cable for *_, cable in graph.edges(data="cable")} == {c["name"] for c in grid["cables"]}


def test_an_edited_model_gives_grids_or_a_refusal(api):
    def places(value, path=()):
        yield path
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(min(len(value), 2)):
                yield from places(value[key], (*path, key))

    original, rng, statuses = PRESETS["spain-lv-2"].model_dump(), random.Random(1), Counter()
    for *path, last in rng.sample(list(places(original["wiring"]))[1:], 120):
        model = copy.deepcopy(original)
        holder = model["wiring"]
        for key in path:
            holder = holder[key]
        holder[last] = rng.choice([0, 1, -1, 0.99, 20, -20, 1000, 1e300, None, [], {}, "x"])
        request = {"model": model, "consumers": 20, "seed": 1, "format": "summary"}
        statuses[api.post("/simulate", json=request).status_code] += 1
    assert statuses.keys() == {200, 422}


def test_a_check_tells_learned_wiring_from_designed(api, networks):
    own, designed = (
        post(api, "/check", model=model, networks=networks, runs=400, seed=1)
        for model in ("brazil-lv-2", "brazil-lv")
    )
    by_name = [{row["name"]: row for row in check["statistics"]} for check in (own, designed)]
    assert len(by_name[0]) == len(own["figures"]["ecdfs"]) == 14
    assert [rows["largest_resistance_ohm"]["rejected"] for rows in by_name] == [False, True]
    assert "Of the 7 electrical statistic(s)" in designed["verdict"]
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
