"""What holds for the export of every tool."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.cleaning import clean_networks
from app.core.errors import TooLargeError
from app.readers import ReadLimits
from app.readers.options import TableOptions
from tests.readers.helpers import read, refusal, size, trees, zipped
from tests.readers.test_mutations import VALUES, assert_read_or_refused, mutated
from tests.readers.tools import exports
from tests.readers.tools.exports import STREET, TABLES, TEXTS, WORKBOOKS, Grid, as_csv

ALL = TEXTS | WORKBOOKS
OPTIONS = st.sampled_from([{}, {"root": "n1"}, {"low_voltage_kv": 30}, {"decimal": ","}])
CELLS = st.sampled_from(
    [
        *[
            "0",
            "1",
            "-1",
            "2",
            "0.5",
            "1e-320",
            "1e308",
            "-1e308",
            "inf",
            "nan",
            "NULL",
            "n1",
            "hv",
            "1,5",
            "#REF!",
            "²",
        ],
        "",
        "9" * 400,
    ]
)


def assert_is_the_street(reading):
    assert reading.warnings == []
    (network,) = reading.networks
    assert [size(parents) for parents in trees(reading).values()] == [(5, 3, 2)]
    plate = network.transformer
    assert (plate.kva, plate.voltage_v, plate.medium_voltage_kv) == (400, 400, 20)
    assert (plate.uk_percent, plate.load_loss_w) == pytest.approx((4, 4800))
    assert plate.source_pu == pytest.approx(1 / 0.975)
    for cable in network.cables:
        assert (cable.r1, cable.x1, cable.rating_a) == pytest.approx((0.25, 0.08, 270))
        assert cable.per_km
    assert [load.kw for load in network.load_data] == pytest.approx([3, 3, 3])
    assert {15, 20, 25, 40, 50} <= {round(metres, 6) for metres in network.lengths_m}


@pytest.mark.parametrize("name", ALL)
def test_it_is_read_with_its_wiring_and_no_warning(name):
    reading = read(ALL[name](STREET))
    assert_is_the_street(reading)
    assert {file.format for file in reading.files} == {name.split()[0]}


@st.composite
def grids(draw):
    """A tree whose lines point either way, with open lines across it. Its leaves have loads."""
    parents = {bus: draw(st.integers(1, bus - 1)) for bus in range(2, draw(st.integers(3, 12)))}
    lines = [
        (*draw(st.permutations([bus, parent])), draw(st.integers(1, 99)) / 1000, True)
        for bus, parent in parents.items()
    ]
    ends = st.lists(st.integers(1, len(parents) + 1), min_size=2, max_size=2, unique=True)
    ties = [(a, b, 0.01, False) for a, b in draw(st.lists(ends, max_size=2))]
    leaves = [bus for bus in parents if bus not in parents.values()]
    return Grid(draw(st.permutations(lines + ties)), leaves), parents


@settings(max_examples=15)
@given(drawn=grids())
def test_any_tree_is_read_as_it_was_written(drawn):
    grid, parents = drawn
    metres = sum(1000 * km for _, _, km, closed in grid.lines if closed)
    forks = {bus for bus in parents if list(parents.values()).count(bus) > 1}
    for name, make in TEXTS.items():
        cleaned = clean_networks(read(make(grid)).networks)
        ((vertices, consumers, _),) = (size(tree.tolist()) for tree in cleaned.forest)
        assert consumers == len(grid.loads), name
        if consumers > 1:
            assert vertices == consumers + len(forks) + (list(parents.values()).count(1) > 1), name
        if list(parents.values()).count(1) > 1:
            assert sum(cleaned.lengths_m[1:]) == pytest.approx(metres), name


@pytest.mark.parametrize("name", TABLES)
def test_a_spreadsheet_with_decimal_commas_has_saved_it_under_a_title(name):
    files = {
        title.upper(): "Export of 3 May\n\n" + re.sub(r"(?<=\d)\.(?=\d)", ",", text)
        for title, text in TEXTS[name](STREET).items()
    }
    assert_is_the_street(read(files))


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("pattern", ["{grid}/{file}", "{grid}_{file}"])
def test_several_grids_in_one_zip(name, pattern):
    lane = Grid([(1, 2, 0.01, True), (1, 3, 0.02, True)], [2, 3])
    files = {
        pattern.format(grid=title, file=file): text
        for title, grid in (("street", STREET), ("lane", lane))
        for file, text in TEXTS[name](grid).items()
    }
    reading = read({"all.zip": zipped(files)})
    found = {"lane" in title: size(parents) for title, parents in trees(reading).items()}
    assert (found, reading.warnings) == ({False: (5, 3, 2), True: (3, 2, 1)}, [])


def test_copies_from_several_tools_count_once():
    grid = Grid([(bus // 2, bus, bus / 1000, True) for bus in range(2, 64)], list(range(32, 64)))
    names = ("simbench", "pypsa", "matpower case", "roseau 5")
    reading = read({f"{n}/{file}": text for n in names for file, text in TEXTS[n](grid).items()})
    assert len(reading.networks) == 1
    assert sum("holds too" in warning for warning in reading.warnings) == 3


@pytest.mark.parametrize("name", TEXTS)
def test_a_load_on_a_bus_that_is_not_listed_or_a_line_to_one_is_refused(name):
    class Short(Grid):
        buses = STREET.buses[:-1]

    problem = refusal(TEXTS[name](Short(STREET.lines, [3, 5])))
    assert problem.type == "unknown_bus"


@pytest.mark.parametrize("name", TEXTS)
def test_the_limit_on_edges_holds(name):
    with pytest.raises(TooLargeError, match="MAX_EDGES"):
        read(TEXTS[name](STREET), ReadLimits(max_edges=4))


def test_a_cell_that_is_no_number_is_refused_with_its_place():
    tables = exports.simbench_tables(STREET)
    tables["Line"][2][4] = "#REF!"
    problem = refusal(as_csv(tables))
    assert problem.loc == ("files", "Line.csv", "line", 3, "column", "length")


@pytest.mark.parametrize("name", TABLES)
def test_tables_with_an_empty_margin(name):
    tables = {title: [["", *row] for row in rows] for title, rows in TABLES[name](STREET).items()}
    assert_is_the_street(read(as_csv(tables)))


def test_a_last_row_of_totals_is_no_line():
    tables = exports.simbench_tables(STREET)
    tables["Line"].append(["Total", "", "", "", 0.18])
    assert_is_the_street(read(as_csv(tables)))


def test_roseau_with_its_numbers_as_text():
    document = json.loads(TEXTS["roseau 5"](STREET)["street.json"], parse_float=str)
    assert_is_the_street(read({"a.json": json.dumps(document)}))


def test_correcting_a_table_makes_the_export_ordinary_tables():
    files = as_csv({title: exports.pypsa_tables(STREET)[title] for title in ("network", "buses")})
    files["lines.csv"] = "name,bus0,bus1,span\nl0,n1,n2,12\nl1,n1,n3,14\n"
    correction = {"lines.csv": TableOptions(columns={"length": "span"})}
    reading = read(files, tables=correction, length_unit="m")
    assert reading.networks[0].lengths_m == [12, 14]


@pytest.mark.parametrize("name", ["grid.mat", "grid.nc", "grid.vnf"])
def test_a_file_that_only_its_tool_reads_is_answered_with_what_to_send(name):
    assert ", send " in refusal({name: b"\x89\x01\x02\x03"}).msg


@pytest.mark.parametrize("name", TEXTS)
@settings(max_examples=25)
@given(data=st.data(), options=OPTIONS)
def test_mutated_bytes(name, data, options):
    files = TEXTS[name](STREET)
    victim = data.draw(st.sampled_from(list(files)))
    assert_read_or_refused(files | {victim: mutated(data, files[victim])}, options)


@pytest.mark.parametrize("name", TABLES)
@settings(max_examples=30)
@given(data=st.data(), options=OPTIONS)
def test_tables_with_any_value_in_any_cell(name, data, options):
    tables = TABLES[name](STREET)
    for _ in range(3):
        row = data.draw(st.sampled_from(data.draw(st.sampled_from(list(tables.values())))))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(CELLS)
    assert_read_or_refused(as_csv(tables, ";"), options)


@pytest.mark.parametrize("version", [0, 1, 5])
@given(data=st.data(), value=VALUES, options=OPTIONS)
def test_roseau_with_any_value_in_any_place(version, data, value, options):
    document = container = json.loads(json.dumps(exports.roseau_document(STREET, version)))
    while True:
        keys = list(container) if isinstance(container, dict) else range(len(container))
        key = data.draw(st.sampled_from(keys))
        inner = container[key]
        if not (inner and isinstance(inner, dict | list) and data.draw(st.integers(0, 4))):
            break
        container = inner
    container[key] = value
    assert_read_or_refused({"a.json": json.dumps(document)}, options)
