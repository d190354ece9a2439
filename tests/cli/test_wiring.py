"""Real networks and their wiring: read, convert, fit, and draw from."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest

from gridgrove_client import Client
from tests.calls import ok, post, upload
from tests.cli.test_simulate import files

QUICK = "--offspring poisson --mean table"


@pytest.fixture
def real(run):
    """A zip of OpenDSS scripts, which stand in for real networks."""
    run("simulate --seed 1 --count 6 --consumers 8-20 --format opendss -o real.zip")
    return {"real.zip": Path("real.zip").read_bytes()}


@pytest.fixture
def client(api):
    with Client(str(api.base_url), trust_env=False) as client:
        yield client


def test_read_shows_what_the_api_gives(api, run, client, real):
    expected = ok(upload(api, "/networks/read", real))
    assert json.loads(run("read real.zip --json").stdout) == client.read("real.zip") == expected
    first = expected["networks"][0]
    rows = [line.split() for line in run("read real.zip").stdout.splitlines()]
    assert [first["name"], str(len(first["parents"]))] in [row[:2] for row in rows]


def test_a_preview_shows_the_columns_of_tables_that_make_no_network(run, refused, client):
    Path("ring.csv").write_text("from,to,colour\na,b,red\nb,c,tan\nb,d,blue\nc,d,pink\n")
    refused("read ring.csv")
    assert "(from)  (to)  (unused)" in run("read ring.csv --preview").stdout
    assert json.loads(run("read ring.csv --preview --json").stdout) == {
        "files": client.tables("ring.csv")
    }


@pytest.mark.parametrize(("format", "name"), [("pandapower", "a.zip"), ("summary", "a.csv")])
def test_command_client_and_http_convert_alike(api, run, client, real, format, name):
    options = {"format": format, "seed": 4, "electrical": {"pv_share": 0.5}}
    expected = upload(api, "/networks/read", real, **options).raise_for_status().content
    run(f"read real.zip --format {format} --seed 4 --pv-share 0.5 -o {name}")
    assert Path(name).read_bytes() == expected
    assert client.convert("real.zip", f"b{name}", **options).path.read_bytes() == expected


def test_real_networks_have_the_hosting_capacity_of_the_grids_they_were_written_from(run, real):
    flags = "--format summary --hosting-max-voltage-pu 1.05"
    tables = f"read real.zip {flags}", f"simulate --seed 1 --count 6 --consumers 8-20 {flags}"
    read, drawn = (
        [float(row["hosting_capacity_kw"]) for row in csv.DictReader(io.StringIO(run(t).stdout))]
        for t in tables
    )
    assert read == pytest.approx(drawn, rel=0.005)


def test_networks_go_to_a_folder_or_one_to_a_file(run, refused, real):
    content = run("read real.zip --format matpower").stdout_bytes
    run("read real.zip --format matpower -o cases/")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert files("cases") == {name: archive.read(name) for name in archive.namelist()}
    assert "There are 6 networks" in refused("read real.zip -o one.m", code=2)
    assert "needs a --format" in refused("read real.zip -o other/", code=2)
    run("simulate --seed 1 --consumers 5 -o one.dss")
    run("read one.dss -o one.m")
    assert "mpc.branch" in Path("one.m").read_text()


@pytest.mark.usefixtures("networks")
def test_what_a_conversion_assumed_is_said(run, client):
    said = run("read networks.csv --format opendss -o a.zip").stderr
    warnings = client.convert("networks.csv", "b.zip", format="opendss").warnings
    assert any("no transformer" in warning for warning in warnings)
    assert "no transformer" in said


def test_a_fit_says_what_it_learned_and_takes_what_the_user_knows(run, refused, real):
    text = run(f"fit real.zip {QUICK} --medium-voltage-kv 11 -o model.json").stdout
    assert ["cables", "learned"] in [line.split()[:2] for line in text.splitlines()]
    [grid] = json.loads(run("simulate --model model.json --electrical").stdout)["grids"]
    assert grid["electrical"]["source"]["voltage_kv"] == 11
    assert "wiring" not in json.loads(run(f"fit real.zip {QUICK} --no-wiring -o -").stdout)
    assert "--no-wiring" in refused("fit real.zip --no-wiring --voltage-v 400", code=2)
    assert refused("fit real.zip --voltage-v 1").startswith("Error: --voltage-v: ")


def test_borrowed_wiring_goes_into_the_manifest(api, run, client, real):
    run(f"fit real.zip {QUICK} -o model.json")
    model_id = post(api, "/simulate", model=json.loads(Path("model.json").read_text()))["model_id"]
    asked = {"count": 2, "seed": 1, "format": "opendss"}
    content = api.post("/simulate", json=asked | {"electrical": {"equipment": model_id}}).content
    line = "simulate --count 2 --seed 1 --format opendss --equipment"
    assert run(f"{line} model.json").stdout_bytes == content
    assert run(f"{line} designed").stdout_bytes != content
    assert run("replay -", stdin=content).stdout_bytes == content
    saved = client.download("c.zip", **asked, electrical={"equipment": "model.json"})
    assert saved.path.read_bytes() == content


@pytest.mark.parametrize("line", [f"fit {QUICK}", "check --runs 20", "read"])
def test_an_implausible_reading_is_said_first(run, line):
    rows = "".join(f"{n},a,b\n" for n in range(200))
    Path("edges.csv").write_text(f"network,from,to\n{rows}x,a,b\nx,a,c\n")
    assert run(f"{line} edges.csv").output.startswith("Warning: The result is implausible")


def test_a_held_out_check(api, run, refused, client, real):
    options = {"seed": 1, "runs": 30, "spec": {"offspring": ["poisson"], "mean": "table"}}
    expected = ok(upload(api, "/check/files", real, **options, holdout=0.3))
    line = f"check real.zip --seed 1 --runs 30 {QUICK}"
    assert json.loads(run(f"{line} --holdout-share 0.3 --json").stdout) == expected
    assert client.check("real.zip", **options, holdout=0.3) == expected
    text = run(f"{line} --holdout").stdout
    assert "fitted to 3 other networks" in text
    assert "reach_m" in text
    assert "Set --holdout" in refused(line)


def test_grids_with_wiring_are_fitted_with_it(client):
    grids = client.simulate(count=5, seed=1, consumers=9, electrical={"voltage_v": 415})
    fit = client.fit(networks=grids, spec={"offspring": ["poisson"], "mean": "table"})
    assert next(client.simulate(fit, electrical=True)).electrical["voltage_v"] == 415
