import struct
import subprocess

import pytest

from app.core.budget import AbandonedError, Budget
from app.core.errors import GridgroveError, TooLargeError
from app.readers import ReadLimits
from app.readers.open import workbooks
from tests.readers.helpers import edges, only, read, refusal, unzipped, xls, xlsx, zipped
from tests.readers.workbook_formats import ods, xlsb

ROWS = [["from", "to"], ["r", "a"], ["r", "b"]]
SHEET = "xl/worksheets/sheet2.xml"


def altered(old, new):
    parts = unzipped(xlsx(edges=ROWS))
    assert old in parts[SHEET]
    return {"a.xlsx": zipped(parts | {SHEET: parts[SHEET].replace(old, new, 1)})}


@pytest.mark.parametrize("book", [xlsx, xls, xlsb, ods])
def test_sheets_of_edges_roots_and_loads(book):
    data = book(
        Notes=[["Surveyed in May"]],
        Cables=[["Feeder 7"], [], ["", "From", "To", "km"], ["", 8.0, "08"], ["", "8", 9]],
        Transformers=[["Bus"], [9.0]],
        Customers=[["Name", "Node"], ["Mill", "08"], ["Farm", 8]],
    )
    reading = read({"no-suffix": data})
    (network,) = reading.networks
    assert edges(network) == [("8", "08"), ("8", "9")]
    assert (network.root, network.loads) == ("9", ["08", "8"])
    assert reading.files[0].format == book.__name__
    assert "Left out the sheet 'Notes'" in reading.files[0].notes[-1]


@pytest.mark.parametrize("book", [xlsx, xls, xlsb, ods])
def test_a_stored_number_is_not_read_by_the_decimal_mark(book):
    rows = [["from", "to", "length_m"], [1, 2, 1.234], [1, 3, "2,5"]]
    assert only({"a": book(edges=rows)}).lengths_m == [1.234, 2.5]


def test_each_sheet_of_edges_is_a_network():
    reading = read({"a.xlsx": xlsx(north=ROWS, south=ROWS)})
    assert [network.name for network in reading.networks] == ["a/north", "a/south"]


def test_a_problem_names_its_sheet_and_row():
    problem = refusal({"a.xlsx": xlsx(edges=[*ROWS, [], [None, "c"]])})
    assert problem.loc == ("files", "a.xlsx", "sheet", "edges", "row", 5, "column", "from")


@pytest.mark.parametrize("declared", [b"A1:A1", b"A1:XFD1048576"])
def test_the_declared_size_is_ignored(declared):
    assert edges(only(altered(b"A1:B3", declared))) == [("r", "a"), ("r", "b")]


def test_bombs_are_refused():
    far = altered(b'<row r="3"', b'<row r="2000000000"')
    assert refusal(far, TooLargeError).type == "sheet_too_large"
    corner = altered(b'<c r="B3"', b'<c r="XFD1048576"')
    assert refusal(corner, TooLargeError).type == "sheet_too_large"
    wide = altered(b"</row>", b" " * 2**23 + b"</row>")
    assert refusal(wide, TooLargeError).type == "sheet_too_large"
    limits = ReadLimits(max_unpacked_bytes=10**6)
    assert refusal(wide, TooLargeError, limits=limits).type == "max_unpacked_bytes"
    entity = altered(b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet')
    assert refusal(entity).type == "xml_entities"


@pytest.mark.parametrize("book", [xlsx, xls, xlsb, ods])
def test_half_a_workbook_is_refused(book):
    data = book(edges=ROWS)
    assert refusal({"a.xls": data[: len(data) // 2]}).type == "damaged_file"


def test_a_circular_chain_of_sectors_is_refused():
    data = bytearray(xls(edges=ROWS))
    # The first sector becomes the table of short sectors, in which sector 0 follows itself.
    data[512:1024] = bytes(512)
    struct.pack_into("<iii", data, 56, 2**20, 0, 1)
    table = 512 * (struct.unpack_from("<i", data, 76)[0] + 1)
    struct.pack_into("<ii", data, table, -2, -2)
    # The second becomes the stream that holds the short sectors.
    directory = 512 * (struct.unpack_from("<i", data, 48)[0] + 1)
    struct.pack_into("<ii", data, directory + 116, 1, 512)
    assert refusal({"a.xls": bytes(data)}).type == "damaged_file"


def test_an_error_in_an_id_is_named():
    problem = refusal({"a.xlsx": xlsx(edges=[*ROWS, ["r", "#REF!"]])})
    assert (problem.type, problem.loc[5]) == ("spoilt_id", 4)


def test_long_numbers_stay_different_ids():
    parts = unzipped(xlsx(edges=[ROWS[0], ["r", 11], ["r", 12]]))
    parts[SHEET] = parts[SHEET].replace(b"<v>1", b"<v>87168590000000001")
    assert only({"a.xlsx": zipped(parts)}).targets == ["871685900000000011", "871685900000000012"]


def test_cells_that_an_ods_file_repeats_without_end_are_refused():
    parts = unzipped(ods(edges=ROWS))
    parts["content.xml"] = (
        parts["content.xml"]
        .replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="99999">')
        .replace(b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="999" ')
    )
    assert refusal({"a.ods": zipped(parts)}, GridgroveError).type in (
        "sheet_too_large",
        "damaged_file",
    )


def test_a_sheet_that_needs_more_than_the_parsers_memory_is_refused():
    far = altered(b'<c r="B3"', b'<c r="AZ1000000"')
    assert refusal(far, TooLargeError).type == "sheet_too_large"


def test_the_parser_is_ended_when_nobody_waits_for_it(monkeypatch, tmp_path):
    budget, started = Budget(), []
    (stuck := tmp_path / "stuck.py").write_text("import time\ntime.sleep(60)")
    monkeypatch.setattr(workbooks.calamine_process, "__file__", str(stuck))

    class Process(subprocess.Popen):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            started.append(self)
            budget.abandoned = True

    monkeypatch.setattr(subprocess, "Popen", Process)
    with budget.running(), pytest.raises(AbandonedError):
        read({"a.xlsx": xlsx(edges=ROWS)})
    assert started[0].returncode not in (None, 0)


def test_a_web_pages_spans_comments_and_scripts():
    page = """<html><script>"<table><tr><td>x"</script><table>
    <tr><th rowspan=2>Network<th colspan="2">Node<tr><th>From<th>To
    <!-- <tr><td>n<td>r<td>old -->
    <tr><td rowspan=2>n</td><td>r</td><td>a &amp; b</td></tr><tr><td>r<td><i>c</i></table>"""
    network = only({"a.xls": page})
    assert (network.name, edges(network)) == ("n", [("r", "a & b"), ("r", "c")])
