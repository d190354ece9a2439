"""The hosting-capacity example: its answer, and the same answer from a Dask cluster."""

import csv
import importlib.util
import os
import subprocess
import sys

import pytest

from gridgrove_client import Client
from tests.realdata import ROOT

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
    for row in example.study(client, 1, 20, range(12)):
        electrical = example.ELECTRICAL | {"pv_kw": row["drawn_kw"]}
        [grid] = client.simulate(seed=1, start=row["index"], consumers=20, electrical=electrical)
        flow = grid.electrical["power_flow"]
        used = {
            "voltage": (flow["max_voltage_pu"] - 1) / (example.MAX_VOLTAGE_PU - 1),
            "line": flow["cable_loading_percent"] / 100,
            "transformer": flow["transformer_loading_percent"] / 100,
        }
        assert used[row["drawn_limit"]] == pytest.approx(1, abs=0.02)
        assert max(used.values()) < 1.02
        limits.add(row["drawn_limit"])
    assert len(limits) > 1


def test_equal_lengths_change_no_tree_and_leave_one_transformer(example, client):
    request = {"count": 30, "seed": 1, "consumers": 30, "electrical": example.ELECTRICAL}
    model = client.models()[0]["model"] | {"lengths": example.EQUAL_LENGTHS}
    equal, drawn = (list(client.simulate(m, **request)) for m in (model, example.MODEL))
    assert [grid.parents for grid in equal] == [grid.parents for grid in drawn]
    lengths = {line["length_m"] for grid in equal for line in grid.electrical["lines"]}
    assert lengths == {law["median_m"] for law in example.EQUAL_LENGTHS.values()}
    assert len({str(grid.electrical["transformer"]) for grid in equal + drawn}) == 1


def test_mean_consumer_depth(example):
    assert example.mean_consumer_depth([-1, 0, 0, 1, 1, 1]) == (1 + 3 * 2) / 4
    assert example.mean_consumer_depth([-1]) == 0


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
    assert [int(row["index"]) for row in csv.DictReader(table.splitlines())] == list(range(23))
    assert (tmp_path / "dask.png").read_bytes().startswith(b"\x89PNG")
