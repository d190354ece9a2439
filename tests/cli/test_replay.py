"""gridgrove replay. The folder `released` was written by the first release, from a fitted model."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.calls import poisson, post
from tests.cli.test_simulate import files

RELEASED = Path(__file__).parent / "released"
SAME = "byte for byte"


@pytest.mark.parametrize(
    "options",
    [
        {"format": "graphml", "vertices": {"min": 4, "max": 9}},
        {"format": "opendss", "electrical": {"pv_share": 0.5}, "export": {"balanced": True}},
        {"format": "pandapower", "where": {"reach_m": {"min": 90}}, "start": 7},
        {"format": "power_grid_model", "weakest_of": 9, "profiles": {"start": "2024-02-29"}},
    ],
)
def test_a_servers_zip_of_a_cached_model_is_made_again(api, run, options):
    model_id = post(api, "/simulate", model=poisson(3, 1.5, 0))["model_id"]
    content = api.post("/simulate", json={"model": model_id, "count": 3, **options}).content
    Path("theirs.zip").write_bytes(content)
    manifest = zipfile.Path("theirs.zip", "manifest.json").read_bytes()
    for result in run("replay theirs.zip"), run("replay -", stdin=manifest):
        assert result.stdout_bytes == content
        assert SAME in result.stderr


def test_a_folder_of_the_first_release_is_made_again(run):
    assert SAME in run("replay -o again/", str(RELEASED)).stderr
    assert files("again") == files(RELEASED)
    alone = run("replay -o alone/ --json", str(RELEASED / "manifest.json"))
    assert json.loads(alone.stdout)["same_files"] is None
    assert "no checksum" in alone.stderr
    assert files("alone") == files(RELEASED)


def test_a_folder_that_was_zipped_by_hand(run):
    shutil.make_archive("theirs", "zip", RELEASED.parent, RELEASED.name)
    assert SAME in run("replay theirs.zip -o again.zip").stderr
    model_id = json.loads((RELEASED / "manifest.json").read_text())["model_id"]
    assert json.loads(run("simulate --model theirs.zip").stdout)["model_id"] == model_id


def test_files_that_differ_are_pointed_out(run):
    shutil.copytree(RELEASED, "old")
    next(Path("old").glob("*.svg")).write_text("as another release wrote it")
    assert "the first release wrote" in run("replay old -o new/").stderr
    manifest = json.loads(Path("new/manifest.json").read_text())
    Path("edited.json").write_text(json.dumps(manifest | {"seed": 10}))
    result = run("replay edited.json -o other.zip --json")
    assert json.loads(result.stdout)["same_files"] is False
    assert "were edited" in result.stderr


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda m: m.pop("seed"), "lacks 'seed'"),
        (lambda m: m.update(options=[]), "lacks 'options'"),
        (lambda m: m["model"]["mean"]["params"].reverse(), "edited or damaged"),
        (lambda m: m["options"].update(format="csv", electrical=None), "make no zip"),
        (lambda m: m.update(gridgrove="9.0", options={"later": 1}), "'later' cannot be used"),
        (lambda m: m.update(gridgrove="9.0", model={"kind": "later"}), "gridgrove '9.0'"),
    ],
)
def test_a_manifest_that_cannot_be_replayed_says_why(refused, folder, edit, words):
    manifest = json.loads((RELEASED / "manifest.json").read_text())
    edit(manifest)
    Path("manifest.json").write_text(json.dumps(manifest))
    assert words in refused("replay manifest.json -o again/")
    assert not (folder / "again").exists()


def test_what_is_no_manifest(run, refused):
    run("simulate --count 2 --format svg -o whole.zip")
    Path("cut.zip").write_bytes(Path("whole.zip").read_bytes()[:-30])
    zipfile.ZipFile("empty.zip", "w").close()
    assert "incomplete" in refused("replay cut.zip")
    assert "no manifest.json" in refused("replay empty.zip")
    assert "no manifest.json" in refused("replay .")
    assert "No such file" in refused("replay missing.zip")
    assert "overwrite" in refused("replay whole.zip -o whole.zip", code=2)
