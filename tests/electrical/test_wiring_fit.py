"""Fitting wiring, through the API."""

import copy
import csv
import io
import json
import random

import networkx
import numpy as np
import pytest

from app.services.presets import PRESETS
from benchmarks import solvers
from tests.calls import ok, post, upload
from tests.electrical.wired_examples import FIELDS, QUICK, TABLES, grids, only


@pytest.fixture(scope="module")
def fitted(api):
    return ok(upload(api, "/fit/files", TABLES, spec={"kind": "splitting"}))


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
