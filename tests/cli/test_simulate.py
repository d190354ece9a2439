"""What `gridgrove simulate` writes, and where."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import pytest

from app.schemas.simulate import FORMATS
from gridgrove_client import Client
from tests.calls import RARELY_HUGE


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("count", [None, 3])
def test_command_client_and_http_give_the_same_bytes(api, run, format, count):
    request = {"model": "france-lv", "seed": 5, "start": 2, "format": format, "count": count}
    line = " ".join(f"--{name} {value}" for name, value in request.items() if value)
    expected = api.post("/simulate", json=request).raise_for_status().content
    assert run(f"simulate {line}").stdout_bytes == expected
    with Client(str(api.base_url), trust_env=False) as client:
        assert client.download("saved", **request).path.read_bytes() == expected


def test_they_give_the_same_grids_with_a_size_and_electrical_options(api, run):
    electrical = {"pv_share": 0.5, "frequency_hz": 60, "phasing": "random"}
    request = {"count": 4, "seed": 0, "consumers": {"min": 9, "max": 12}, "electrical": electrical}
    expected = api.post("/simulate", json=request).json()
    flags = "--consumers 9-12 --pv-share 0.5 --frequency-hz 60 --phasing random"
    assert json.loads(run(f"simulate --count 4 --seed 0 {flags} --json").stdout) == expected
    with Client(str(api.base_url), trust_env=False) as client:
        grids = [(g.index, g.parents, g.electrical) for g in client.simulate(**request)]
    assert grids == [tuple(grid.values()) for grid in expected["grids"]]


@pytest.mark.parametrize("output", ["new/grids/", "grids"])
def test_a_folder_gets_what_the_zip_holds(run, output):
    line = "simulate --count 6 --seed 1 --format opendss --ev-share 1 --ev-kw 30"
    run(f"{line} -o grids.zip")
    result = run(f"{line} -o {output}")
    with zipfile.ZipFile("grids.zip") as archive:
        assert files(output) == {name: archive.read(name) for name in archive.namelist()}
    missed = json.loads(Path(output, "manifest.json").read_text())["limits_missed"]
    assert f"Warning: {len(missed)} grid(s) miss a limit" in result.stderr
    assert not result.stdout


@pytest.mark.parametrize(
    ("flags", "path", "start"),
    [
        ("-o a.csv", "a.csv", b"network,from,to"),
        ("-o a.SVG", "a.SVG", b"<svg"),
        ("-o a/b/c.json", "a/b/c.json", b'{"model_id"'),
        ("-o a.json --format pandapower", "a.json", b'{"_module"'),
        ("-o a.zip --format svg", "a.zip", b"PK"),
        ("-o a/ --format ndjson", "a/grids.ndjson", b'{"index"'),
        ("-o a/ --format svg --start 7", "a/grid_000007.svg", b"<svg"),
    ],
)
def test_what_the_output_path_means(run, flags, path, start):
    run(f"simulate {flags}")
    assert Path(path).read_bytes().startswith(start)


def test_a_drawn_seed_is_shown_and_repeats_the_run(run):
    first = run("simulate --count 3 --format csv")
    [seed] = re.findall(r"seed (\d+)", first.stderr)
    again = run(f"simulate --count 3 --format csv --seed {seed}")
    assert (again.stdout, again.stderr) == (first.stdout, "")


def test_json_says_what_was_written(run):
    written = json.loads(run("simulate --count 2 --format svg -o grids/ --json").stdout)
    manifest = json.loads(Path(written["output"], "manifest.json").read_text())
    assert all(written[key] == manifest[key] for key in ("model_id", "seed", "count", "format"))


def test_files_of_an_earlier_run_are_kept_and_pointed_out(run):
    run("simulate --count 5 --format svg -o grids/")
    assert (
        "holds 3 grid files from before" in run("simulate --count 2 --format svg -o grids").stderr
    )
    assert len(files("grids")) == 6


def test_a_link_is_written_through_and_a_mode_is_kept(run, folder):
    (folder / "real.csv").touch(0o600)
    (folder / "link.csv").symlink_to("real.csv")
    run("simulate -o link.csv")
    assert (folder / "real.csv").read_text().startswith("network")
    assert (folder / "real.csv").stat().st_mode & 0o777 == 0o600


def test_a_servers_limits_on_streams_and_its_redis_do_not_apply(run, monkeypatch):
    monkeypatch.setenv("GRIDGROVE_MAX_ZIP_FILES", "2")
    monkeypatch.setenv("GRIDGROVE_MAX_STREAM_VERTICES", "1")
    monkeypatch.setenv("GRIDGROVE_REDIS_URL", "not a URL")
    content = run("simulate --count 3 --format svg").stdout_bytes
    assert len(zipfile.ZipFile(io.BytesIO(content)).namelist()) == 4


def test_a_failure_midway_leaves_no_half_of_anything(run, refused, folder, monkeypatch):
    monkeypatch.setenv("GRIDGROVE_MAX_GRID_VERTICES", "14000")
    Path("model.json").write_text(json.dumps(RARELY_HUGE))
    Path("old.csv").write_text("old")
    before = files(folder)
    line = "simulate --model model.json --count 5000 --seed 2"
    *grids, last = run(f"{line} --format ndjson", code=1).stdout.splitlines()
    assert grids
    assert "error" in json.loads(last)
    for output in "old.csv", "new/deep/grids.ndjson":
        assert "--consumers or --vertices" in refused(f"{line} -o {output}")
    assert files(folder) == before


def test_an_unknown_extension_is_not_taken_for_json(refused):
    assert "Add --format" in refused("simulate -o grids.xlsx", code=2)


def test_the_first_missed_limit_is_shown(run):
    result = run("simulate --seed 1 --consumers 100 --pv-share 1 --pv-kw 20 -o pv.dss")
    assert "1 grid(s) miss a limit. Grid 0: The highest voltage" in result.stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--where reach_m>=300 --where reach_m<=400 --where height<6",
        "--where reach_m=300..400,height=..5",
        '--where {"reach_m":{"min":300,"max":400},"height":{"max":5}}',
    ],
)
def test_ways_to_write_conditions(api, run, flags):
    where = {"reach_m": {"min": 300, "max": 400}, "height": {"max": 5}}
    expected = api.post("/simulate", json={"seed": 1, "count": 9, "where": where})
    result = run(f"simulate --seed 1 --count 9 {flags}")
    assert result.stdout_bytes == expected.content
    assert f"Examined {expected.json()['examined']} grids to find 9" in result.stderr


@pytest.mark.parametrize("condition", ["height", "height=tall", "{", "height>1,height>2"])
def test_a_condition_that_cannot_be_read(refused, condition):
    assert "--where" in refused("simulate --where", condition, code=2)


def test_the_weakest_grid_is_named_with_its_worst_bus(run):
    table = run("simulate --seed 1 --count 200 --format summary").stdout
    weakest = min(csv.DictReader(io.StringIO(table)), key=lambda row: float(row["min_voltage_pu"]))
    said = run("simulate --seed 1 --weakest-of 200 -o weakest.svg").stderr
    assert f"grid {weakest['index']}, with min_voltage_pu {weakest['min_voltage_pu']}." in said
    assert f"worst bus is {weakest['worst_bus']}," in said
    assert "The weakest is" in said
    said = run("simulate --seed 1 --ev-share 1 --ev-kw 22 --weakest-of 40 --format summary").stderr
    assert "The weakest that converges is" in said


def test_flags_reach_the_nested_options(api, run):
    flags = "--hosting-max-voltage-pu 1.1 --no-hosting-balanced --start-date 2025-06-01 --days 2"
    request = {
        "hosting_capacity": {"max_voltage_pu": 1.1, "balanced": False},
        "profiles": {"start": "2025-06-01", "days": 2},
    }
    expected = api.post("/simulate", json=request | {"seed": 2, "format": "summary"})
    run(f"simulate --seed 2 --format summary {flags} -o study/")
    assert Path("study/summary.csv").read_bytes() == expected.content
