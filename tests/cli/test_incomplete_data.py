"""Totals and sizes reach a fit through the command and the client alike."""

import json
from pathlib import Path

import numpy as np

from gridgrove_client import Client
from tests.calls import post

SIZES = [12, 30, 45, 8, 60, 22, 75, 18]
TOTALS = [[1, 4, 9, 3], [1, 2], [1, 3, 5], [1, 5, 4, 2]]


def test_sizes_with_a_base_from_a_file(api, run, refused):
    expected = post(api, "/fit", sizes=SIZES, base="brazil-lv")["model"]
    rows = "".join(f"T{number},{size}\n" for number, size in enumerate(SIZES))
    Path("sizes.csv").write_text(f"transformer,consumers\n{rows}")
    Path("base.json").write_text(run("models brazil-lv --json").stdout)
    assert "8 networks" in run("fit sizes.csv --base base.json -o model.json").stdout
    assert json.loads(Path("model.json").read_text()) == expected
    assert "The sizes of 8 networks" in run("read sizes.csv").stdout
    assert refused("fit sizes.csv").startswith("Error: --base")
    with Client(str(api.base_url), trust_env=False) as client:
        assert client.fit(sizes=np.array(SIZES), base="base.json")["model"] == expected


def test_totals(api, run):
    spec = {"offspring": ["poisson"], "mean": "table"}
    expected = post(api, "/fit", totals=TOTALS, spec=spec)
    rows = [f"{n},{g},{size}\n" for n, sizes in enumerate(TOTALS) for g, size in enumerate(sizes)]
    Path("totals.csv").write_text("network,generation,vertices\n" + "".join(rows))
    assert expected["model_id"] in run("fit totals.csv --offspring poisson --mean table").stdout
    with Client(str(api.base_url), trust_env=False) as client:
        assert client.fit(totals=iter(TOTALS), spec=spec) == expected


def test_a_bus_that_was_not_surveyed_is_no_consumer(run):
    network = {"name": "part", "parents": [-1, 0, 0, 0], "unsurveyed": [3]}
    Path("networks.json").write_text(json.dumps([network]))
    rows = [line.split()[:3] for line in run("read networks.json").stdout.splitlines()]
    assert ["part", "4", "2"] in rows
