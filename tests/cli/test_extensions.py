"""A file's name never promises another format in silence."""

import pytest


@pytest.mark.parametrize(
    "line",
    [
        "profiles simulate -o out.xlsx",
        "profiles simulate -o out.csv.GZ",
        "profiles fit networks.csv -o out.csv",
        "simulate -o out.xlsx",
        "read networks.csv -o out.xlsx",
    ],
)
def test_another_formats_extension_is_refused(networks, refused, folder, line):
    assert line.rpartition(".")[2].lower() in refused(line, code=2)
    assert not list(folder.glob("out*"))


@pytest.mark.parametrize(
    ("line", "warns"),
    [
        ("profiles simulate --format csv -o out.xlsx", True),
        ("profiles simulate -o out.txt", False),
        ("simulate --format csv -o out.json", True),
        ("simulate --format summary -o out.csv", False),
        ("simulate --format summary -o out.json", True),
        ("simulate --format ndjson -o out.jsonl", False),
        ("simulate --format pandapower -o out.json", False),
        ("read networks.csv --format json -o out.xlsx", True),
        ("fit networks.csv --kind igwt -o out.csv", True),
    ],
)
def test_a_chosen_format_is_written_under_any_name(networks, run, folder, line, warns):
    assert ("End -o in" in run(line).stderr) == warns
    assert (folder / line.split()[-1]).stat().st_size
