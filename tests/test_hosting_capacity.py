"""The hosting-capacity example: its answer, and the same answer from a Dask cluster."""

import csv
import importlib.util
import os
import subprocess
import sys

import numpy as np
import pytest

from gridgrove_client import Client
from tests.realdata import ROOT, country_files, needs_data

SCRIPT = ROOT / "examples/hosting_capacity.py"
ON_A_CLUSTER = """
import subprocess, sys
from distributed import Client, LocalCluster

if __name__ == "__main__":
    quiet = {"dashboard_address": "127.0.0.1:0"}  # its health routes listen even with no dashboard
    with LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, **quiet,
        worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False},
    ) as cluster, Client(cluster) as client:
        subprocess.run([*sys.argv[1:], "--scheduler", cluster.scheduler_address], check=True)
        print(sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()))
"""


@pytest.fixture(scope="module")
def example():
    spec = importlib.util.spec_from_file_location("hosting_capacity", SCRIPT)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def client(api):
    with Client(str(api.base_url), trust_env=False) as client:
        yield client


def test_the_capacity_is_where_the_servers_own_power_flow_reaches_a_limit(example, client):
    limits = set()
    for index, row in enumerate(example.study_grids(client, example.MODEL, {"seed": 1}, range(25))):
        electrical = example.ELECTRICAL | {"pv_kw": row["kw"]}
        [grid] = client.simulate(example.MODEL, seed=1, start=index, electrical=electrical)
        flow = grid.electrical["power_flow"]
        used = {
            "voltage": (flow["max_voltage_pu"] - 1) / (example.MAX_VOLTAGE_PU - 1),
            "line": flow["cable_loading_percent"] / 100,
        }
        if row["limit"] == "transformer":
            rating_kva = grid.electrical["transformer"]["rating_kva"]
            # The solver adds up the phases' apparent powers. On uneven phases that is more than the
            # power fed in, and less than three times the worst phase, which is our loading.
            assert 0.85 < row["kw"] * row["consumers"] / rating_kva < 1.1
            assert flow["transformer_loading_percent"] > 97
        else:
            assert used[row["limit"]] == pytest.approx(1, abs=0.03)
        assert max(used.values()) < 1.03
        limits.add(row["limit"])
    assert len(limits) > 1


def test_grids_that_are_read_back_as_networks_host_the_same(example, client, tmp_path):
    client.download(tmp_path / "grids.zip", example.MODEL, format="opendss", count=8, seed=1)
    read_back = example.study_networks(client, [tmp_path / "grids.zip"])
    generated = example.study_grids(client, example.MODEL, {"seed": 1}, range(8))
    assert [r["kw"] for r in read_back] == pytest.approx([r["kw"] for r in generated], rel=0.005)


@needs_data
def test_brazils_grids_host_what_its_networks_do(example, client):
    real = example.study_networks(client, country_files("brazil", wiring=True))
    generated = example.study_grids(client, "brazil-lv-2", {"seed": 1}, range(300))
    found = [
        np.percentile([r["kw"] for r in rows], [10, 50, 90])
        for rows in example.by_source(generated + real).values()
    ]
    assert found[0] == pytest.approx(found[1], rel=0.25)


def test_a_dask_cluster_gets_the_same_result_as_the_serial_run(api, tmp_path):
    def run(*command):
        environment = os.environ | {"no_proxy": "*", "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        return subprocess.check_output(command, text=True, env=environment, timeout=300)

    study = [sys.executable, SCRIPT, "--url", str(api.base_url), "--count", "23", "--output"]
    (launcher := tmp_path / "on_a_cluster.py").write_text(ON_A_CLUSTER)
    serial = run(*study, tmp_path / "serial.png")
    *sharded, tasks = run(sys.executable, launcher, *study, tmp_path / "dask.png").splitlines()
    assert (sharded, int(tasks)) == (serial.splitlines(), 3)
    table = (tmp_path / "serial.csv").read_text()
    assert (tmp_path / "dask.csv").read_text() == table
    assert [row["file"] for row in csv.DictReader(table.splitlines())] == [
        f"grid_{i:06d}.json" for i in range(23)
    ]
    assert (tmp_path / "dask.png").read_bytes().startswith(b"\x89PNG")
