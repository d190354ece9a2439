"""Any forest reads back from any layout, and any table gives a result or a refusal."""

import csv
import io
from dataclasses import asdict
from typing import get_args

import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.errors import GridgroveError
from app.readers import ReadLimits, ReadOptions, Upload, preview_files
from app.readers.options import Kind, Role, TableOptions
from tests.readers.helpers import edges, read, unzipped, zipped
from tests.readers.layouts import TRIALS
from tests.readers.layouts.grid import EDGES, HEADER, excel_2003, html, sheet
from tests.readers.test_mutations import assert_read_or_refused, mutated
from tests.readers.workbook_formats import ods, xlsb

TEXTS = [t for t in TRIALS.values() if all(isinstance(data, str) for data in t.files.values())]
HEADERS = st.sampled_from(
    [
        "from",
        "to",
        "from",
        "to",
        "bus",
        "bus",
        "network",
        "Feeder",
        "Transformer",
        "substation",
        "length_m",
        "Length",
        "units",
        "status",
        "open",
        "root",
        "hv_bus",
        "type",
        "To type",
        "customers",
        "load",
        "name",
        "cable",
        "R (ohm/km)",
        "R",
        "x",
        "y",
        "phase",
        "kW",
        "kVA",
        "kV",
        "uk",
        "parent",
        "id",
        "generation",
        "vertices",
        "count",
        "g0",
        "g1",
        "unsurveyed",
        "parallel",
        "Szó",
        "",
    ]
)
CELLS = st.sampled_from(
    [
        "r",
        "r",
        "a",
        "a",
        "b",
        "c",
        "A",
        "a.1",
        "0",
        "1",
        "1",
        "2",
        "3",
        "08",
        "-",
        "?",
        "",
        "",
        "",
        "1,5",
        "1.234",
        "-3",
        "1e99",
        "²",
        "12 m",
        "20/0.4 kV",
        "open",
        "closed",
        "yes",
        "transformer",
        "switch",
        "service",
        "customer",
        "#N/A",
        "Total",
        "abc",
        "MV",
        "2024-01-01",
        '"',
        "spare way",
    ]
)
TITLES = st.sampled_from(
    [
        "edges",
        "lines",
        "services",
        "switches",
        "transformers",
        "loads",
        "nodes",
        "cable_types",
        "open_points",
        "x",
    ]
)
OPTIONS = st.sampled_from(
    [{}, {}, {"root": "r"}, {"split_roots": True}, {"phase_suffixes": True, "length_unit": "m"}]
)
CORRECTIONS = st.builds(
    TableOptions,
    use=st.none() | st.booleans(),
    kind=st.none() | st.sampled_from(get_args(Kind)),
    header_row=st.none() | st.integers(0, 4),
    columns=st.dictionaries(
        st.sampled_from(get_args(Role)), st.none() | st.integers(1, 6) | HEADERS, max_size=3
    ),
)


def written(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


@st.composite
def any_table(draw):
    header = draw(st.sampled_from([[], ["from", "to"], ["bus"]]))
    header = draw(st.permutations(header + draw(st.lists(HEADERS, max_size=4, unique=True))))
    row = st.lists(CELLS, min_size=len(header), max_size=len(header))
    return written([header, *draw(st.lists(row, max_size=6))])


@settings(max_examples=200)
@given(tables=st.dictionaries(TITLES, any_table(), min_size=1, max_size=3), options=OPTIONS)
def test_any_tables(tables, options):
    files = {"cables.csv": "from,to\nr,a\na,b\na,c\n"}
    assert_read_or_refused(files | {f"{n}.csv": text for n, text in tables.items()}, options)


@settings(max_examples=150)
@given(data=st.data(), trial=st.sampled_from(TEXTS), options=OPTIONS)
def test_mutated_layouts(data, trial, options):
    victim = data.draw(st.sampled_from(list(trial.files)))
    assert_read_or_refused(trial.files | {victim: mutated(data, trial.files[victim])}, options)


@settings(max_examples=150)
@given(data=st.data(), trial=st.sampled_from(TEXTS), correction=CORRECTIONS)
def test_any_correction(data, trial, correction):
    tables = {data.draw(st.sampled_from(list(trial.files))): correction}
    assert_read_or_refused(trial.files, {"tables": tables})
    uploads = [Upload(name, text.encode()) for name, text in trial.files.items()]
    try:
        reports = preview_files(uploads, ReadOptions(tables=tables), ReadLimits())
    except GridgroveError:
        pytest.fail("A preview is given whatever the options.")
    assert all(orjson.dumps(asdict(report)) and report.tables for report in reports)


@pytest.mark.parametrize("write", [html, excel_2003])
@given(data=st.data())
def test_mutated_markup(write, data):
    assert_read_or_refused({"a.xls": mutated(data, write(sheet(HEADER, EDGES[:3])))}, {})


@pytest.mark.parametrize("write", [ods, xlsb])
@settings(max_examples=20)
@given(data=st.data())
def test_mutated_parts_of_workbooks(write, data):
    parts = unzipped(write(Cables=sheet(HEADER, EDGES[:3])))
    victim = data.draw(st.sampled_from(list(parts)[2:]))
    assert_read_or_refused({"a": zipped(parts | {victim: mutated(data, parts[victim])})}, {})


@st.composite
def forests(draw):
    """Rows of network, from, to and length. Each tree forks at its root and below it."""
    rows = []
    for net in range(draw(st.integers(2, 3))):
        parents = [0, 0, 1, 1]
        parents += [draw(st.integers(0, 4 + at)) for at in range(draw(st.integers(0, 8)))]
        rows += [
            (f"S{net}", f"n{net}_{parent}", f"n{net}_{at}", 3.25 + at + net)
            for at, parent in enumerate(parents, 1)
        ]
    return draw(st.permutations(rows))


def by_network(reading):
    return {
        network.name: sorted(zip(edges(network), network.lengths_m, strict=True))
        for network in reading.networks
    }


def expected(rows):
    return {net: sorted(((a, b), m) for n, a, b, m in rows if n == net) for net, *_ in rows}


@given(rows=forests(), order=st.permutations(range(4)), separator=st.sampled_from(",;\t"))
def test_columns_in_any_order_are_found_under_unknown_words(rows, order, separator):
    table = [[row[at] for at in order] for row in [("Ka", "Lo", "Mi", "Vy (m)"), *rows]]
    assert by_network(read({"a.csv": written(table, separator)})) == expected(rows)


@given(rows=forests(), data=st.data())
def test_edges_shared_out_among_tables_join_again(rows, data):
    homes = [data.draw(st.sampled_from(["overhead", "underground", "services"])) for _ in rows]
    files = {
        f"{home}.csv": written(
            [HEADER, *(r for r, h in zip(rows, homes, strict=True) if h == home)]
        )
        for home in homes
    }
    assert by_network(read(files)) == expected(rows)
