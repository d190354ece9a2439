"""Fits from totals, from sizes, and from networks that are surveyed only in part."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from app.core.igwt.model import Igwt
from app.services.presets import PRESETS
from tests.calls import DANISH, PAPER, ok, post, refusal, upload
from tests.core.igwt.examples import process

TOTALS = [[1, 4, 9, 3], [1, 2], [1], [1, 3, 5], [1, 5, 4, 2, 2]]
SIZES = [1, 4, 9, 12, 17, 20, 25, 33, 41, 56, 60, 88]
POISSON = {"offspring": ["poisson"], "mean": "constant"}
SIMPLE = {"offspring": ["geometric_zero"], "mean": "constant", "variance": "constant"}
WHOLE = {"name": "whole", "parents": [-1, 0, 0, 1, 1]}
PARTIAL = {
    "name": "partial",
    "edges": [["r", "a"], ["r", "b"], ["b", "c"], ["r", "idle"]],
    "loads": ["a", "a"],
    "unsurveyed": ["c"],
}


def as_file(*networks):
    return {"networks.json": json.dumps({"networks": networks})}


def warned(response, *words):
    return any(all(word in warning for word in words) for warning in response["warnings"])


def test_totals_have_their_own_likelihood_and_summary(api):
    fit = post(api, "/fit", totals=TOTALS, spec=POISSON)
    mean = fit["parameters"][0]["estimate"]
    expected = sum(stats.poisson.logpmf([*t[1:], 0], mean * np.array(t)).sum() for t in TOTALS)
    assert fit["log_likelihood"] == pytest.approx(expected)
    assert fit["data"]["vertices"]["mean"] == np.mean(list(map(sum, TOTALS)))
    assert (fit["data"]["height"]["mean"], fit["data"]["consumers"]["mean"]) == (2, None)
    padded = [[*totals, 0, 0] for totals in reversed(TOTALS)]
    assert post(api, "/fit", totals=padded, spec=POISSON) == fit


@pytest.mark.parametrize("totals", [TOTALS[:1], [[1]], [[1, 1, 1]], [[1, 100_000]]])
def test_few_totals_give_a_usable_model_and_a_warning(api, totals):
    fit = post(
        api, "/fit", totals=totals, spec={"mean": "root_exponential", "variance": "constant"}
    )
    assert fit["warnings"]
    assert {candidate["spec"]["kind"] for candidate in fit["candidates"]} == {"igwt"}
    assert post(api, "/moments", model=fit["model"])["vertices"]["mean"] >= 1


def test_tables_of_totals_and_sizes_give_the_same_models(api):
    rows = [f"n{i},{n},{total}" for i, t in enumerate(TOTALS) for n, total in enumerate(t)]
    for field, values, table, options in (
        ("totals", TOTALS, ["network,generation,vertices", *rows], {"spec": SIMPLE}),
        (
            "sizes",
            SIZES,
            ["transformer,consumers", *(f"t{i},{size}" for i, size in enumerate(SIZES))],
            {"base": "france-lv-2"},
        ),
    ):
        files = {"table.csv": "\n".join(table)}
        read = ok(upload(api, "/networks/read", files))
        assert (read[field], read["networks"], read["counts"]) == (values, [], [])
        fit = ok(upload(api, "/fit/files", files, **options))
        assert fit["model_id"] == post(api, "/fit", **{field: values}, **options)["model_id"]
        saved = {"read.json": json.dumps(read)}
        assert ok(upload(api, "/fit/files", saved, **options))["model_id"] == fit["model_id"]
        beside = ok(upload(api, "/networks/read", saved | as_file(WHOLE)))
        assert field not in beside
        assert warned(beside, "left out")
        assert refusal(upload(api, "/check/files", files))["type"] == "needs_networks"
        export = upload(api, "/networks/read", files, format="opendss")
        assert refusal(export)["type"] == "needs_networks"
    assert refusal(upload(api, "/fit/files", files))["type"] == "needs_base"


def test_sizes_change_the_law_of_sizes_and_nothing_else(api):
    sizes = (2 + np.random.default_rng(1).negative_binomial(4, 0.1, 500)).tolist()
    base = ok(api.get("/models/france-lv-2"))
    fit = post(api, "/fit", sizes=sizes, base="france-lv-2")
    assert fit["model"] | {"size": None} == base["model"] | {"size": None}
    assert fit["warnings"] == []
    (part,) = fit["model"]["size"]["components"]
    chance = part["shape"] / (part["shape"] + part["mean"] - 2)
    expected = stats.nbinom.logpmf(np.array(sizes) - 2, part["shape"], chance).sum()
    assert fit["log_likelihood"] == pytest.approx(expected, abs=0.01)
    consumers = post(api, "/moments", model=fit["model_id"])["consumers"]
    assert consumers["mean"] == pytest.approx(np.mean(sizes), rel=0.01)
    for same in base["model_id"], base["model"]:
        assert post(api, "/fit", sizes=sizes[::-1], base=same) == fit
    assert ok(api.get("/models/france-lv-2")) == base
    bare = post(api, "/fit", sizes=sizes, base="france-lv-2", wiring=False)
    assert (bare["wiring"], "wiring" in bare["model"]) == (None, False)


def test_sizes_that_the_base_has_not_seen_get_a_warning(api):
    reach = PRESETS["brazil-lv-2"].reach
    large = post(api, "/fit", sizes=[*SIZES, reach + 1], base="brazil-lv-2")
    assert warned(large, "1 of the 13", "reach")
    assert warned(large, "1 of the 13", "wiring")
    assert warned(post(api, "/fit", sizes=SIZES, base="england-lv-2"), "8 of the 12", "wiring")
    assert warned(post(api, "/fit", sizes=SIZES, base="spain-lv"), "lie below")


def test_sizes_that_the_law_cannot_follow_get_a_warning(api):
    assert warned(post(api, "/fit", sizes=[50] * 30, base="france-lv"), "cannot follow")


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        ({"totals": []}, ["totals"], "one list a network"),
        ({"totals": [[1], []]}, ["totals", 1], "is [1]"),
        ({"totals": [1, 4, 9]}, ["totals", 0], "list"),
        ({"totals": [[4, 9]]}, ["totals", 0, 0], "Begin with 1"),
        ({"totals": [[1, 0, 3]]}, ["totals", 0, 1], "at least one"),
        ({"totals": [[1, 2, -3]]}, ["totals", 0, 2], "at least one"),
        ({"totals": [[1, 2.5]]}, ["totals", 0, 1], "integer"),
        ({"totals": [[1, 10**30]]}, ["totals", 0, 1], "100,000"),
        ({"totals": [[1] * 1001]}, ["totals", 0], "1,000"),
        ({"totals": TOTALS, "sizes": SIZES}, [], "exactly one"),
        ({"totals": TOTALS, "base": "france-lv-2"}, ["base"], "Leave it out"),
        ({"totals": TOTALS, "spec": {"kind": "splitting"}}, ["spec", "kind"], "totals do not"),
        ({"totals": [[1, 1]], "spec": PAPER}, ["spec", "offspring", 0], "after cleaning"),
        ({"sizes": SIZES}, ["base"], "france-lv-2"),
        ({"sizes": SIZES, "base": "danish-lv"}, ["base"], "is an IGWT"),
        ({"sizes": SIZES, "base": DANISH}, ["base"], "is an IGWT"),
        ({"sizes": SIZES, "base": "france-lv", "spec": PAPER}, ["spec"], 'Leave "spec" out'),
        ({"sizes": [], "base": "france-lv"}, ["sizes"], "no sizes"),
        ({"sizes": [3, 0], "base": "france-lv"}, ["sizes", 1], "at least 1"),
        ({"sizes": [10**30], "base": "france-lv"}, ["sizes", 0], "100,000"),
        ({"networks": [PARTIAL | {"unsurveyed": ["x"]}]}, ["networks", 0], "'x'"),
        ({"networks": [WHOLE | {"unsurveyed": [0]}]}, ["networks"], "Nothing is known"),
        ({"networks": [PARTIAL], "spec": {"kind": "splitting"}}, ["spec", "kind"], "'partial'"),
    ],
)
def test_bad_input_is_refused_with_its_place(api, body, place, words):
    problem = refusal(api.post("/fit", json=body))
    assert [part for part in problem["loc"] if part != "body"] == place
    assert words in problem["msg"]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"totals": [[1, 2], [3]]}, "Network 1 has 3"),
        ({"totals": [1, 2]}, "not a list"),
        ({"sizes": [3, "many"]}, "whole number"),
        ({"sizes": [10**6]}, "100,000"),
        ({"sizes": [16, 32], "icon": "a.png"}, "gave no network"),
    ],
)
def test_a_bad_file_of_totals_or_sizes_is_refused(api, document, words):
    problem = refusal(upload(api, "/networks/read", {"a.json": json.dumps(document)}))
    assert "files" in problem["loc"]
    assert words in problem["msg"]


def test_an_unknown_base_and_too_much_work_are_refused(api):
    unknown = api.post("/fit", json={"sizes": SIZES, "base": "atlantis"})
    assert refusal(unknown, 404)["loc"][-1] == "base"
    many = api.post("/fit", json={"totals": [[1, 200 + n, 900] for n in range(2000)]})
    assert "random sample" in refusal(many, 413)["msg"]


def test_cleaning_keeps_a_mark_and_the_listing_and_counts_fit_alike(api):
    read = ok(upload(api, "/networks/read", as_file(PARTIAL, WHOLE)))
    assert read["networks"] == [
        {"name": "partial", "parents": [-1, 0, 0, 1, 1], "unsurveyed": [2]},
        WHOLE,
    ]
    assert warned(read, "not consumers", "'partial'")
    cells = {(row["generation"], row["offspring"]): row["count"] for row in read["counts"]}
    assert cells == {(0, 2): 2, (1, 0): 1, (1, 2): 2, (2, 0): 4}
    fit = post(api, "/fit", networks=[PARTIAL, WHOLE], spec=SIMPLE)
    assert fit["data"]["consumers"]["mean"] == 2.5
    assert warned(fit, "1 bus(es) in 1 of the 2")
    for field in "networks", "counts":
        assert post(api, "/fit", **{field: read[field]}, spec=SIMPLE)["model"] == fit["model"]


def test_a_column_marks_buses_and_sizes_beside_networks_are_left_out(api):
    files = {
        "edges.csv": "from,to,unsurveyed\nr,a,\nr,b,\nb,c,\nb,d,yes\n",
        "sizes.csv": "size,count\n3,5\n4,2\n",
    }
    read = ok(upload(api, "/networks/read", files))
    assert [(n["parents"], n["unsurveyed"]) for n in read["networks"]] == [([-1, 0, 0, 2, 2], [4])]
    assert "sizes" not in read
    assert warned(read, "Left out", "sizes.csv")


@pytest.mark.parametrize("clean", [True, False])
def test_what_a_marked_bus_feeds_is_left_out_with_a_warning(api, clean):
    network = {
        "edges": [["r", "a"], ["r", "b"], ["b", "c"], ["r", "d"]],
        "loads": ["a", "b", "c", "d"],
        "lengths_m": [1, 2, 3, 4],
        "unsurveyed": ["b"],
    }
    read = ok(upload(api, "/networks/read", as_file(network), clean=clean))
    (found,) = read["networks"]
    assert (found["parents"], found["unsurveyed"]) == ([-1, 0, 0, 0], [2])
    assert found["lengths_m"] == [None, 1, 2, 4]
    assert warned(read, "1 bus(es) and 2 load(s)", "'b'")


def test_whatever_needs_whole_networks_leaves_the_others_out_and_says_so(api):
    fit = post(api, "/fit", networks=[PARTIAL, {"parents": [-1]}] * 5)
    assert warned(fit, '"splitting" was not tried', "'partial'")
    check = post(api, "/check", networks=[PARTIAL, WHOLE], runs=100, seed=1)
    assert check["networks"] == 1
    assert warned(check, "Left out 1 of the 2", "'partial'")
    export = upload(api, "/networks/read", as_file(PARTIAL, WHOLE), format="summary")
    assert ("whole" in export.text, "partial" in export.text) == (True, False)
    assert "'partial'" in export.headers["x-warnings"]
    assert refusal(api.post("/check", json={"networks": [PARTIAL]}))["type"] == "needs_networks"


def test_wiring_comes_from_the_whole_networks_alone(api):
    grids = post(api, "/simulate", model="france-lv-2", count=12, seed=1, electrical=True)["grids"]
    whole = [{key: grid[key] for key in ("parents", "electrical")} for grid in grids]
    marked = PARTIAL | {"lengths_m": [900.0] * 4}
    alone, beside = (post(api, "/fit", networks=n, spec=SIMPLE) for n in (whole, [*whole, marked]))
    assert beside["model"]["wiring"] == alone["model"]["wiring"]
    assert warned(beside, "12 whole network(s)")
    only = post(api, "/fit", networks=[marked], spec=SIMPLE)
    assert only["wiring"] is None
    assert warned(only, "No wiring was learned")


def test_the_fit_is_unbiased_where_ignoring_the_marks_is_not(api):
    """A survey stops at a fifth of the buses, whatever lies below them."""
    model = Igwt(process("geometric_zero", (0.9,), (2.5,)))
    random, networks = np.random.default_rng(1), []
    for tree in model.sampler(None, 10**6).sample(1, np.arange(3000)):
        seen, parents, marks = {0: 0}, [-1], []
        for vertex, parent in enumerate(tree.tolist()):
            if parent in seen and seen[parent] not in marks:
                seen[vertex] = len(parents)
                marks += [len(parents)] * (random.random() < 0.2)
                parents.append(seen[parent])
        networks.append({"parents": parents, "unsurveyed": marks})

    def errors(networks):
        found = post(api, "/fit", networks=networks, spec=SIMPLE)["parameters"]
        pairs = zip(found, (0.9, 2.5), strict=True)
        return [(p["estimate"] - truth) / p["std_error"] for p, truth in pairs]

    assert math.hypot(*errors(networks)) < 3
    assert errors([{"parents": network["parents"]} for network in networks])[0] < -6
