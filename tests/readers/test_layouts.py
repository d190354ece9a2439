"""Tables as operators lay them out: each is read rightly, or gets a warning or a refusal."""

import io

import openpyxl
import pytest

from tests.readers.helpers import edges, only, read, refusal, size, trees, xlsx

LINES = "from,to,length_m\nT,a,1\nT,b,2\na,c,3\na,d,4\n"


def sizes(files, **options):
    return [size(parents) for parents in trees(read(files, **options)).values()]


def warning(files, **options):
    (text,) = read(files, **options).warnings
    return text


def test_a_substation_outranks_its_feeders():
    table = "Substation,Feeder,From,To\nS1,1,0,1\nS1,2,0,2\nS2,1,0,1\nS2,1,0,2\nS2,1,0,3"
    assert sizes({"a.csv": table}) == [(3, 2, 1), (4, 3, 1)]
    assert "repeat an edge" in " ".join(read({"a.csv": table.replace("Substation", "X")}).warnings)


def test_a_feeders_number_is_not_taken_for_a_substations():
    files = {
        "lines.csv": "Substation,From,To\n1,T,a\n2,U,b",
        "loads.csv": "Feeder,Bus\n2,a\n1,b\n1,b",
    }
    assert [network.loads for network in read(files).networks] == [["a"], ["b", "b"]]


def test_a_repeated_header_may_start_another_network():
    assert "header repeats" in warning({"a.csv": f"{LINES}\nSouth station\n{LINES[:17]}T,x,1\n"})


@pytest.mark.parametrize("order", [list, reversed])
def test_a_table_that_hangs_from_another_joins_it(order):
    files = {
        "mains.csv": LINES,
        "overhead.csv": "from,to\nb,e\nb,f",
        "services.csv": "from,to\nc,c1\nc,c2\ne,e1\ne,e2",
    }
    assert sizes(order(files.items())) == [(11, 6, 3)]


def test_tables_that_number_their_buses_alike_stay_apart():
    files = {"north.csv": "from,to\n1,2\n1,3", "south.csv": "from,to\n2,1\n2,3\n2,4"}
    assert sizes(files) == [(3, 2, 1), (4, 3, 1)]


def test_an_open_switch_opens_the_line_that_it_is_on():
    network = only({"lines.csv": f"{LINES}b,c,5", "switches.csv": "from,to,state\nc,b,open"})
    assert (len(edges(network)), network.lengths_m) == (4, [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("header", "live", "dead"),
    [
        ("Operating status", "Existing", "Abandoned"),
        ("Energised", "Y", "N"),
        ("NOP", "N", "Y"),
        ("switch_state", "NC", "NO"),
    ],
)
def test_words_for_a_dead_edge(header, live, dead):
    assert edges(only({"a.csv": f"from,to,{header}\nT,a,{live}\nT,b,{dead}"})) == [("T", "a")]


def test_a_disconnected_customer_is_no_consumer_and_an_address_is_no_status():
    reading = read({"lines.csv": LINES, "customers.csv": "Bus,Status\nc,Active\nd,Disconnected"})
    assert reading.networks[0].loads == ["c"]
    assert only({"lines.csv": LINES, "customers.csv": "Bus,State\nc,NO\nd,1"}).loads == ["c", "d"]


def test_a_column_that_may_matter_is_named_until_it_is_settled():
    files = {"lines.csv": LINES, "customers.csv": "Bus,Meters,Street\nc,3,x\nd,1,y"}
    assert "'Meters' was not used" in warning(files)
    assert "Not used: 'Meters', 'Street'." in read(files).files[1].notes
    assert only(files, columns={"consumers": "Meters"}).loads == ["c", "c", "c", "d"]
    assert not read(files, columns={"consumers": None}).warnings


def test_a_databases_null_is_neither_a_consumer_nor_a_bus():
    assert only({"a.csv": "from,to,Customer\nT,a,Mill\nT,b,<Null>"}).loads == ["a"]
    assert refusal({"a.csv": "from,to\nT,a\nT,<Null>"}).type == "empty_cell"


def test_lengths_are_used_or_missed_aloud():
    assert only({"a.csv": "from,to,Route length km\nT,a,2"}).lengths_m == [2000]
    assert only({"a.csv": "from,to,Length\nnode,node,(km)\nT,a,2"}).lengths_m == [2000]
    assert "length_unit" in warning({"a.csv": "from,to,SHAPE_Length\nT,a,2"})
    assert "formulas" in warning({"a.xlsx": xlsx(a=[["from", "to", "length_m"], [1, 2, "=1+1"]])})


def test_a_hidden_sheet_is_left_out_aloud():
    rows = [["from", "to"], [1, 2]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx(New=rows, Old=rows)))
    book["Old"].sheet_state = "hidden"
    book.save(data := io.BytesIO())
    assert sizes({"a.xlsx": data.getvalue()}) == [(1, 1, 0)]
    assert "hidden sheet 'Old'" in warning({"a.xlsx": data.getvalue()})


def test_a_copy_is_pointed_out():
    assert "repeats a network of 'a.csv'" in warning({"a.csv": LINES, "a - Copy.csv": LINES})
    star = "from,to\n" + "".join(f"T,{n}\n" for n in range(30))
    assert "repeats a network" in warning({"a.csv": star, "b.csv": star.replace(",", ";")})


def test_tables_side_by_side_are_refused():
    problem = refusal({"a.csv": "From,To,,Customer,Bus\nT,a,,Mill,b\nT,b,,,"})
    assert (problem.type, problem.loc[-1]) == ("second_table", "Customer")


def test_several_roots_are_refused_at_their_row_or_split():
    files = {"a.csv": f"{LINES}U,x,1\nU,y,1"}
    assert refusal(files).loc == ("files", "a.csv", "line", 6, "column", "from")
    assert sizes(files, split_roots=True) == [(5, 3, 2), (3, 2, 1)]


def test_a_model_among_the_networks_is_pointed_out():
    assert "it is a model" in warning({"a.csv": LINES, "m.json": '{"offspring": ["poisson"]}'})
