"""Errors and help speak of flags, on one line, and keep users' text harmless."""

import json
import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from app import __version__
from app.cli import options
from app.cli.main import main
from app.cli.wording import flag, reword
from app.schemas.check import CheckFilesOptions
from app.schemas.conversion import ReadFilesOptions
from app.schemas.electrical import ElectricalOptions
from app.schemas.export import ExportOptions
from app.schemas.finding import HostingOptions
from app.schemas.fit import FitFilesOptions, FitSpec, WiringOptions
from app.schemas.grid_profiles import GridProfileOptions
from app.schemas.moments import MomentsRequest
from app.schemas.simulate import FORMATS, SimulateRequest
from tests.realdata import ROOT

SCHEMAS = {
    "fit": [FitFilesOptions, FitSpec, WiringOptions],
    "read": [ReadFilesOptions, ElectricalOptions, ExportOptions],
    "simulate": [SimulateRequest, ElectricalOptions, ExportOptions],
    "moments": [MomentsRequest],
    "check": [CheckFilesOptions, FitSpec, WiringOptions],
}
FILES = {
    "ring.csv": "from,to\na,b\nb,c\nb,d\nc,d\n",
    "odd.csv": "Øvre,Nedre\na,b\na,c\n",
    "list.json": "[1]",
    "wrong.json": '{"offspring": ["poisson"], "mean": {"form": "constant", "params": [-1]}}',
}


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("simulat", 2, "No such command"),
        ("simulate --cuont 3", 2, "--count"),
        ("simulate --count many", 2, "'many' is not a valid integer"),
        ("simulate --profiles --start 2025-06-21", 2, "--start-date 2025-06-21"),
        ("simulate --start first", 2, "'--start': 'first' is not a valid integer"),
        ("simulate --count 0", 1, "--count: "),
        ("simulate --format xml", 1, "--format: .*'pandapower'"),
        ("simulate --consumers lots", 2, "40-60"),
        ("simulate --consumers 9-3", 1, r"--consumers: min \(9\) is over"),
        ("simulate --consumers 3 --vertices 5", 1, "Give --consumers or --vertices"),
        ("simulate --vertices 2", 1, "--vertices: No grid"),
        ("simulate --model spain-lv --vertices 9", 1, "Ask for --consumers"),
        ("simulate --pv-share 2", 1, "--pv-share: "),
        ("simulate --load-scale nan", 1, "--load-scale: .*finite"),
        ("simulate --electrical --format csv", 1, "Leave the electrical options out"),
        ("simulate --count 100000000", 1, "stream with --format ndjson"),
        ("simulate --format csv --json", 2, "Add -o"),
        ("simulate -o a.zip", 2, "A zip needs"),
        ("simulate --count 2 -o a.svg", 2, "one file a grid"),
        ("simulate --seed 1 -o ring.csv/a.json", 1, "'ring.csv/a.json': Not a directory"),
        ("simulate --output=", 2, "empty"),
        ("simulate --model dansk", 1, "--model 'dansk': .*danish-lv"),
        ("simulate --model ring.csv", 1, "--model 'ring.csv': This is not valid JSON"),
        ("simulate --model wrong.json -o wrong.json", 2, "overwrite"),
        ("moments --model list.json", 1, "holds no model"),
        ("moments --model wrong.json", 1, r"--model 'wrong.json' \(mean.params.0\): "),
        ("fit", 2, "Missing argument"),
        ("fit nowhere", 1, "nowhere': No such file"),
        ("fit ring.csv -o model.json", 1, "give --loops open"),
        ("fit ring.csv -o ring.csv", 2, "overwrite"),
        ("fit ring.csv -o .", 2, "is a folder"),
        ("fit odd.csv", 1, 'set --columns to {"from"'),
        ("fit odd.csv --columns Øvre", 2, "from=Upper"),
        ("fit odd.csv --columns {from", 2, "not valid JSON"),
        ("fit odd.csv --columns form=Øvre", 1, r"--columns \(form\): "),
        ("fit odd.csv --columns to=1 --columns to=2", 2, "twice"),
        ("fit odd.csv --mean linear", 1, "--mean: .*'exponential'"),
        ("check ring.csv --runs 1000000", 1, "--runs: .*Lower --runs"),
        ("models dansk", 1, "danish-lv"),
    ],
)
def test_an_error_is_one_line_and_changes_no_file(refused, folder, line, code, message):
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    assert re.search(message, refused(line, code=code))
    assert {path.name: path.read_text("utf-8") for path in folder.iterdir()} == FILES


def test_a_wrong_setting_is_named(refused, monkeypatch):
    monkeypatch.setenv("GRIDGROVE_MAX_EDGES", "many")
    assert "GRIDGROVE_MAX_EDGES" in refused("moments")
    assert "GRIDGROVE_MAX_EDGES" in refused("serve")


def test_rewording_leaves_users_text_and_json_values_alone():
    context = click.Context(main.commands["fit"])
    kept = """The grid's bus 'Send "root" length_unit' and "o'length_unit" in {"root": "x"}."""
    assert reword(f'{kept} Set "root".', context) == f"{kept} Set --root."


def test_control_characters_in_names_do_not_reach_the_terminal(run, refused):
    name = "\x1b]0;title\x07\x9b2J\u202e\x7f"
    network = {"name": name + "\r\n", "edges": [["a", name], ["a", "b"], ["x", "y"]], "root": "a"}
    Path(f"{name}\n.json").write_text(json.dumps([network]))
    Path("key.json").write_text(json.dumps({"kind": "igwt", name: 1}))
    fit = "fit . --offspring poisson --mean table"
    outputs = [
        run(fit).output,
        run(f"{fit} --json").output,
        run("check . --runs 20").output,
        refused("fit", f"no {name}"),
        refused("moments", f"--{name}", code=2),
        refused("moments", name, code=2),
        refused("moments --model", name),
    ]
    for output in outputs:
        assert "title" in output
        assert output.replace("\n", "").isprintable()


@pytest.mark.parametrize(("name", "schemas"), SCHEMAS.items())
def test_flags_are_the_apis_fields_with_their_defaults(name, schemas):
    fields = {flag(n): field for schema in schemas for n, field in schema.model_fields.items()}
    if "--hosting-capacity" in fields:
        fields |= {flag(f"hosting_{n}"): f for n, f in HostingOptions.model_fields.items()}
    if name == "simulate":
        timed = GridProfileOptions.model_fields.items()
        fields |= {"--start-date" if n == "start" else flag(n): f for n, f in timed}
    for group in "--spec", "--export", *(("--electrical", "--equipment") if name == "read" else ()):
        fields.pop(group, None)
    flags = {p.opts[-1]: p for p in main.commands[name].params if isinstance(p, click.Option)}
    assert (
        flags.keys() - {"--output", "--json", "--jobs", "--preview", "--holdout-share"}
        == fields.keys()
    )
    for option in flags.keys() & fields.keys() - {"--clean", "--count"}:
        for shown in re.findall(r"\[default: (.*)\]", flags[option].help):
            assert flags[option].type(shown) == fields[option].default


def test_help_lists_every_format_and_electrical_option(run):
    words = set(re.findall(r"[\w-]+", run("simulate --help").stdout))
    assert words >= {*FORMATS, *map(flag, options.ELECTRICAL)}


def test_version(run):
    assert run("--version").stdout == f"gridgrove, version {__version__}\n"


def test_the_examples_in_help_run(run):
    shutil.copytree(ROOT / "examples", "examples")
    Path("model.json").write_text(run("models danish-lv --json").stdout)
    for name in ["", *main.commands]:
        text = run(f"{name} --help").stdout.partition("Example")[2]
        lines = re.findall(r"gridgrove (.*)", text)
        assert lines
        for line in lines:
            words = shlex.split(re.split("[|>]", line)[0])
            if words[0] == "fit":  # one quick candidate, in place of the search among them all
                words += [] if "--kind" in words else ["--offspring", "poisson", "--mean", "table"]
            if words[0] == "check":
                words += ["--runs", "50"]
            if "--count" in words:
                words += ["--count", "2"]
            if words[0] != "serve":
                run("", *words)
