"""fit, moments, check and models."""

import json
import re
from pathlib import Path

import pytest

from app.services.presets import PRESETS
from tests import calls

QUICK = "--offspring poisson --mean root_exponential"
SPEC = {"offspring": ["poisson"], "mean": "root_exponential"}


def upload(api, route, **options):
    files = {"networks.csv": Path("networks.csv").read_bytes()}
    return calls.upload(api, route, files, **options).raise_for_status()


def row(text, name):
    """The numbers in the table row that starts with this name."""
    [cells] = re.findall(rf"^{name} +(.*)$", text, re.MULTILINE)
    return [float(cell.replace(",", "")) for cell in cells.split()]


@pytest.mark.usefixtures("networks")
def test_fit_saves_the_apis_model_and_prints_a_summary(api, run):
    expected = upload(api, "/fit/files", spec=SPEC).json()
    assert json.loads(run(f"fit networks.csv {QUICK} --json").stdout) == expected
    assert json.loads(run(f"fit networks.csv {QUICK} -o -").stdout) == expected["model"]
    result = run(f"fit networks.csv {QUICK} -o model.json")
    assert json.loads(Path("model.json").read_text()) == expected["model"]
    assert expected["model_id"] in result.stdout
    vertices = expected["data"]["vertices"]
    assert row(result.stdout, "vertices") == pytest.approx(list(vertices.values()), rel=1e-3)
    assert "model.json" in result.stderr


@pytest.mark.usefixtures("networks")
def test_a_candidate_is_shown_as_the_flags_that_fit_it(run):
    summary = run("fit networks.csv --offspring poisson").stdout
    behind, flags = summary.splitlines()[-1].split(maxsplit=1)
    best, other = (
        json.loads(run(f"fit networks.csv {spec} --json").stdout)["aic"]
        for spec in ("--offspring poisson", flags)
    )
    assert other - best == pytest.approx(float(behind), abs=0.06)


def test_folders_are_read_recursively_and_each_file_once(run, folder):
    for town, loads in ("north", "b\nc\nc\n"), ("south/deep", "b\nb\nb\nc\nc\n"):
        (place := folder / "data" / town).mkdir(parents=True)
        (place / "edges.csv").write_text("from,to\na,b\na,c\n")
        (place / "loads.csv").write_text("bus\n" + loads)
    (folder / "data/.hidden.csv").write_text("from,to\na,b\na,c\n")
    (folder / "data/north/loop").symlink_to(folder / "data")
    run(f"fit data {QUICK} -o data/model.json")
    fit = json.loads(run(f"fit data data/north/edges.csv {QUICK} -o data/model.json --json").stdout)
    assert fit["data"]["consumers"] == {"mean": 4, "variance": 2}
    assert len(fit["files"]) == 4


def test_grids_and_models_go_through_pipes(run):
    grids = run("simulate --count 20 --seed 1 --format csv").stdout
    fit = run(f"fit - {QUICK} --json", stdin=grids).stdout
    assert json.loads(fit)["data"]["networks"] == 20
    assert json.loads(fit)["model_id"] in run("moments --model -", stdin=fit).stdout


@pytest.mark.parametrize(
    "columns",
    [
        ["from=Øvre", "to=Nedre"],
        ['{"from": "Øvre", "to": "Nedre"}'],
        ["from=Øvre", "to=Nedre", "length="],
    ],
)
def test_reading_options_reach_the_readers(run, columns):
    Path("a.txt").write_text("Øvre!Nedre\nb!a\nb!c\nc!a\nb!d\na!e\n", encoding="cp865")
    flags = "--encoding cp865 --separator ! --root a --loops open --no-clean"
    result = run(f"fit a.txt {QUICK} {flags} --json", *(f"--columns={text}" for text in columns))
    data = json.loads(result.stdout)["data"]
    assert (data["vertices"]["mean"], data["height"]["mean"]) == (5, 2)
    assert result.stderr.startswith("Warning: ")


def test_columns_by_position(run):
    Path("a.csv").write_text("b,a\nc,a\n")
    fit = json.loads(run(f"fit a.csv {QUICK} --columns from=2 --columns to=1 --json").stdout)
    assert fit["data"]["consumers"]["mean"] == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_model_file_in_any_wrapping_and_encoding(api, run, encoding):
    stored = api.get("/models/france-lv").json()
    expected = run("simulate --model france-lv --seed 1").stdout
    for document in stored["model"], stored | {"aic": 1, "warnings": ["ø"]}:
        text = json.dumps(document, indent=1, ensure_ascii=False)
        Path("my model").write_text(text, encoding=encoding, newline="\r\n")
        assert run("simulate --seed 1 --model", "my model").stdout == expected


def test_moments(api, run):
    request = {"generations": 3, "covariance": True, "distribution_up_to": 4}
    expected = api.post("/moments", json=request).json()
    line = "moments --generations 3 --covariance --distribution-up-to 4"
    assert json.loads(run(f"{line} --json").stdout) == expected
    summary = run(line).stdout
    mean, variance = expected["consumers"].values()
    assert row(summary, "consumers") == pytest.approx([mean, variance, variance**0.5], rel=1e-3)
    assert row(summary, "4") == pytest.approx(
        [law[4] for law in expected["distribution"].values()], rel=1e-3
    )
    assert "Covariance of consumers" in summary


@pytest.mark.usefixtures("networks")
def test_check(api, run):
    options = {"model": "france-lv", "runs": 100, "seed": 2}
    expected = upload(api, "/check/files", **options).json()
    line = "check networks.csv --model france-lv --runs 100 --seed 2"
    assert json.loads(run(f"{line} --json").stdout) == expected
    assert json.loads(run(f"{line} --format json").stdout) == expected
    summary = run(f"{line} -o report.html").stdout
    assert expected["verdict"].replace(" ", "") in "".join(summary.split())
    height = next(s for s in expected["statistics"] if s["name"] == "height")
    assert row(summary, "height")[-2:] == pytest.approx([height["ks"], height["p_value"]], rel=1e-3)
    report = upload(api, "/check/files", format="html", **options).content
    assert Path("report.html").read_bytes() == report


def test_models(api, run):
    presets = api.get("/models").json()
    assert json.loads(run("models --json").stdout) == presets
    listed = {line.split()[0]: line for line in run("models").stdout.splitlines()[1:]}
    assert listed.keys() == PRESETS.keys()
    assert list(listed).index("spain-lv-2") < list(listed).index("brazil-lv")
    assert "Superseded by brazil-lv-2" in listed["brazil-lv"]
    assert "Superseded by brazil-lv-2" in run("models brazil-lv").stdout
    last = presets["models"][-1]
    assert json.loads(run(f"models {last['name']} --json").stdout) == last
    details = run(f"models {last['name']}").stdout
    assert all(text in details for text in (last["credit"], *last["caveats"]))
