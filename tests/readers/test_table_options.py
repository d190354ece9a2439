"""The preview of each table, and the options that correct it."""

import io

import openpyxl
import pytest

from app.readers import ReadLimits, ReadOptions, Upload, preview_files
from app.readers.options import TableOptions
from tests.readers.helpers import edges, only, read, refusal, xlsx

LINES = [["From", "To", "Length (m)"], ["T", "a", 1.5], ["T", "b", 2], ["a", "c", 3]]


def preview(files, **options):
    uploads = [Upload(n, d if isinstance(d, bytes) else d.encode()) for n, d in files.items()]
    reports = preview_files(uploads, ReadOptions(**options), ReadLimits())
    return [table for report in reports for table in report.tables]


def test_each_sheet_is_shown_with_its_roles():
    book = xlsx(Cables=[["Survey"], [], *LINES], Stock=[["Part", "Price"], ["Fuse", 3]])
    _empty, cables, stock = read({"a.xlsx": book}).files[0].tables
    assert (cables.id, cables.kind, cables.header_row) == ("a.xlsx#Cables", "edges", 3)
    assert [(column.header, column.role) for column in cables.columns] == [
        ("From", "from"),
        ("To", "to"),
        ("Length (m)", "length"),
    ]
    assert cables.rows == [["T", "a", "1.5"], ["T", "b", "2"], ["a", "c", "3"]]
    assert (stock.kind, stock.columns[1].header, stock.rows) == (None, "Price", [["Fuse", "3"]])


def test_tables_are_shown_although_reading_is_refused():
    files = {"a.csv": "from,to,length_m\nr,a,long\n", "b.json": "{"}
    (table,) = preview(files)
    assert (table.kind, table.rows) == ("edges", [["r", "a", "long"]])


def test_roles_are_corrected_for_one_table_by_header_or_position():
    files = {"x/a.csv": "from,to\na,r\n", "y/b.csv": "from,to\ns,b\n"}
    for columns in ({"from": "to", "to": "from"}, {"from": 2, "to": 1}):
        networks = read(files, tables={"a.csv": TableOptions(columns=columns)}).networks
        assert list(map(edges, networks)) == [[("r", "a")], [("s", "b")]]


def test_what_the_preview_shows_can_be_sent_back_as_options():
    files = {"a.xlsx": xlsx(Cables=[["Survey"], *LINES], Meters=[["Node", "kW"], ["c", 2]])}
    options = {
        table.id: TableOptions(
            kind=table.kind,
            header_row=table.header_row,
            columns={c.role: at for at, c in enumerate(table.columns, 1) if c.role},
        )
        for table in preview(files)
    }
    assert only(files, tables=options) == only(files)


def test_a_kind_and_a_header_row_can_be_given():
    files = {"e.csv": "from,to\nr,a\nr,b\n", "pv.csv": "Mill,a\nFarm,a\n"}
    table = TableOptions(kind="loads", header_row=0, columns={"bus": 2})
    assert only(files, tables={"pv.csv": table}).loads == ["a", "a"]
    late = {"e.csv": "note\n" * 60 + "from,to\nr,a\n"}
    assert edges(only(late, tables={"e.csv": TableOptions(header_row=61)})) == [("r", "a")]


def test_sheets_are_picked_even_if_hidden():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(New=LINES, Old=LINES[:2])))
    book["Old"].sheet_state = "hidden"
    book.save(data := io.BytesIO())
    files = {"a.xlsx": data.getvalue()}
    picked = {"New": TableOptions(use=False), "a.xlsx#Old": TableOptions(use=True)}
    for options in ({"sheets": ["old"]}, {"tables": picked}):
        reading = read(files, **options)
        assert (list(map(edges, reading.networks)), reading.warnings) == ([[("T", "a")]], [])


def test_a_table_that_is_not_wanted_gives_no_warning():
    files = {"e.csv": "from,to\nr,a\n", "loads.csv": "bus\nx\n"}
    reading = read(files, tables={"loads.csv": TableOptions(use=False)})
    assert (reading.networks[0].loads, reading.warnings) == (None, [])


def test_a_dismissed_table_can_be_asked_for():
    files = {"lines.csv": "from,to\nr,a\n", "mv_lines.csv": "from,to\np,q\n"}
    assert len(read(files).networks) == 1
    assert len(read(files, tables={"mv_lines.csv": TableOptions(use=True)}).networks) == 2


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"sheets": ["Cabels"]}, "unknown_sheet"),
        ({"tables": {"b.xlsx": TableOptions()}}, "unknown_table"),
        ({"tables": {"Cables": TableOptions(columns={"cable": "Type"})}}, "unknown_column"),
        ({"tables": {"Cables": TableOptions(columns={"length": 9})}}, "unknown_column"),
        ({"tables": {"Cables": TableOptions(kind="loads")}}, "missing_column"),
        ({"tables": {"Cables": TableOptions(kind="counts")}}, "missing_column"),
    ],
)
def test_an_option_that_fits_nothing_is_refused(options, code):
    assert refusal({"a.xlsx": xlsx(Cables=LINES)}, **options).type == code


def test_phase_suffixes_are_dropped_or_kept_as_the_user_says():
    files = {"a.csv": "bus1,bus2\nr.1.2.3,a.1.2.3\na.1,b.1\na.2,c.2\n"}
    assert '"phase_suffixes"' in refusal(files).msg
    assert edges(only(files, phase_suffixes=True)) == [("r", "a"), ("a", "b"), ("a", "c")]
    assert refusal(files, phase_suffixes=False).type == "several_roots"
    assert only({"a.csv": "from,to\n1,1.1\n1,1.2\n1.1,1.1.1\n"}).targets[-1] == "1.1.1"


def test_feeders_that_share_a_bus_can_be_kept_apart():
    files = {"a.csv": "Feeder,From,To\n1,T,a\n2,T,b\n"}
    assert len(read(files).networks) == 1
    assert len(read(files, columns={"network": "Feeder"}).networks) == 2
