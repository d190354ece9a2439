import csv
import json

import numpy as np
import pytest

from tests.calls import PAPER, ok, post, upload
from tests.realdata import DATA, ROOT, country_files, needs_data
from tests.trees import generations_of, offspring_of

NETWORKS = json.loads((ROOT / "examples" / "networks.json").read_text())["networks"]
BEST_KNOWN = {"brazil": -18830.368, "spain": -6977.384, "france": -78508.567, "england": -12694.665}


def test_trees_files_and_counts_give_one_model(api):
    fit = post(api, "/fit", networks=NETWORKS, spec=PAPER)
    files = {"networks.csv": (ROOT / "examples" / "networks.csv").read_bytes()}
    counts = ok(upload(api, "/networks/read", files))["counts"]
    assert post(api, "/fit", counts=counts, spec=PAPER)["model_id"] == fit["model_id"]
    assert ok(upload(api, "/fit/files", files, spec=PAPER))["model_id"] == fit["model_id"]
    sizes = [len(network["parents"]) for network in NETWORKS]
    summary = {"mean": np.mean(sizes), "variance": np.var(sizes, ddof=1)}
    assert fit["data"]["vertices"] == pytest.approx(summary)
    assert fit["aic"] == 12 - 2 * fit["log_likelihood"]
    assert post(api, "/moments", model=fit["model"])["model_id"] == fit["model_id"]


def test_order_and_names_never_change_a_fit(api):
    random = np.random.default_rng(1)
    networks = [network for network in NETWORKS if len(network["parents"]) > 1]
    mixed = []
    for network in reversed(networks):
        names = [f"bus {n}" for n in random.permutation(len(network["parents"]))]
        edges = [[names[v], names[p]] for v, p in enumerate(network["parents"]) if v]
        mixed.append({"edges": random.permutation(edges).tolist(), "root": names[0]})
    for spec in PAPER, {"kind": "splitting"}:
        first, second = (post(api, "/fit", networks=n, spec=spec) for n in (networks, mixed))
        assert first == second


def test_without_a_spec_both_kinds_are_ranked_and_a_rival_can_be_had(api):
    fit = post(api, "/fit", networks=NETWORKS)
    candidates = fit["candidates"]
    assert {c["spec"]["kind"] for c in candidates} == {"igwt", "splitting"}
    assert [c["aic"] for c in candidates] == sorted(c["aic"] for c in candidates)
    assert fit["aic"] == candidates[0]["aic"]
    for rival in candidates[1], candidates[-1]:
        assert post(api, "/fit", networks=NETWORKS, spec=rival["spec"])["aic"] == rival["aic"]


@pytest.mark.parametrize("parents", [[-1], [-1, 0, 0], [-1, 0, 1, 2], [-1, 0, 0, 1, 1]])
@pytest.mark.parametrize("clean", [True, False])
def test_one_tiny_network_gives_a_usable_model_and_a_warning(api, parents, clean):
    fit = post(api, "/fit", networks=[{"parents": parents}], clean=clean)
    assert fit["warnings"]
    assert fit["data"]["vertices"]["variance"] is None
    assert len(post(api, "/simulate", model=fit["model_id"], count=5)["grids"]) == 5


def test_a_count_table_with_missing_rows_is_fitted_with_a_warning(api):
    rows = [(0, 3, 10), (1, 0, 20)]
    counts = [{"generation": n, "offspring": k, "count": count} for n, k, count in rows]
    assert "30 offspring" in post(api, "/fit", counts=counts, spec=PAPER)["warnings"][0]


@needs_data
@pytest.mark.parametrize("country", BEST_KNOWN)
def test_the_main_job_on_real_grids(api, country):
    files = {path.name: path.read_bytes() for path in country_files(country)}
    with (DATA / country / "cleaned.csv").open() as table:
        expected = {name: list(map(int, sizes)) for name, *sizes in list(csv.reader(table))[1:]}
    read = ok(upload(api, "/networks/read", files))["networks"]
    assert {n["name"]: measures(n["parents"]) for n in read} == expected

    fit = ok(upload(api, "/fit/files", files, spec=PAPER))
    assert fit["log_likelihood"] == pytest.approx(BEST_KNOWN[country], abs=1e-3)
    assert (fit["converged"], fit["data"]["networks"]) == (True, len(expected))

    moments = post(api, "/moments", model=fit["model_id"])
    grids = post(api, "/simulate", model=fit["model_id"], seed=1, count=2000)["grids"]
    means = np.mean([measures(grid["parents"]) for grid in grids], axis=0)
    for name, mean in zip(("vertices", "consumers", "height"), means, strict=True):
        assert abs(mean - moments[name]["mean"]) < 4 * (moments[name]["variance"] / 2000) ** 0.5


def measures(parents):
    return [len(parents), offspring_of(parents).count(0), generations_of(parents)[-1]]
