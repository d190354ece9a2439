import pytest

from app.core.errors import TooLargeError
from app.readers import ReadLimits
from tests.readers.helpers import edges, only, read, refusal, trees

PLAIN = "from,to,length_m\nT,08,12.5\n08,8,1203.25\n08,Café,3\n"
EDGES = [("T", "08"), ("08", "8"), ("08", "Café")]
FORK = "from,to\nr,a\nr,b\n"

RESAVED = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "windows-1252": PLAIN.encode("cp1252"),
    "decomposed accents": PLAIN.replace("é", "e\u0301"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "spaces": PLAIN.replace(",", "   "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "grouped digits": PLAIN.replace(",", ";").replace(".", ",").replace("1203", "1.203"),
    "declared separator": "sep=:\n" + PLAIN.replace(",", ":"),
    "titles": "Cables, from the GIS; 2024\nRoot\n\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n\n,,\n"),
    "padded quotes": PLAIN.replace("08", ' "08" '),
    "trailing separators": PLAIN.replace("5\n", "5,,\n"),
    "repeated header": PLAIN.replace("08,8", "FROM,TO,Length_m\n\n08,8".lower()),
    "totals and footnotes": PLAIN + "Total,,1218.75\n\nExported in May\n",
    "nul and ctrl-z": PLAIN.replace("T", "T\0") + "\x1a",
    "units in cells": "from,to,length\nT,08,12.5 m\n08,8,1.20325km\n08,Café,3m\n",
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_table_reads_as_the_plain_one(form):
    network = only({"any.name": RESAVED[form]})
    assert edges(network) == EDGES
    assert network.lengths_m == pytest.approx([12.5, 1203.25, 3])


@pytest.mark.parametrize(
    "header",
    ["Source,TARGET", "parent,child", "Bus1,Bus2", "NodeA,NodeB", "From Bus,to_bus", "von,nach"],
)
def test_usual_headers(header):
    assert edges(only({"a.csv": f"{header}\nr,a\n"})) == [("r", "a")]


def test_a_list_of_buses_with_their_parents():
    network = only({"a.csv": "id,parent\na,r\nr,\nb,r\n"})
    assert (network.root, edges(network)) == ("r", [("r", "a"), ("r", "b")])


def test_columns_by_header_and_by_position():
    table = {"a.csv": "Low,High\na,r\n"}
    assert '"columns"' in refusal(table).msg
    assert edges(only(table, columns={"from": "high", "to": "low"})) == [("r", "a")]
    assert edges(only({"a.txt": "r a\nr b\n"}, columns={"from": 1, "to": 2}))[0] == ("r", "a")
    assert refusal({"a.csv": FORK}, columns={"length": "Lenght"}).type == "unknown_column"


def test_code_pages():
    table = {"a.csv": "from,to\nŁódź,a\n".encode("cp1250")}
    assert '"encoding"' in read(table).warnings[0]
    assert only(table, encoding="cp1250").sources == ["Łódź"]
    assert refusal(table, encoding="utf-8").loc == ("files", "a.csv", "line", 2)
    assert refusal(table, encoding="zlib").type == "encoding"
    joined = "from,to\nr,é\n".encode() + "é,b\n".encode("cp1252")
    assert edges(only({"a.csv": joined})) == [("r", "é"), ("é", "b")]


def test_ids_that_went_through_floating_point():
    assert edges(only({"a.csv": "from,to\n1.0,10\n10.0,3\n"})) == [("1", "10"), ("10", "3")]
    assert edges(only({"a.csv": "from,to\n1.0,1.1\n1.0,1\n"})) == [("1.0", "1.1"), ("1.0", "1")]


@pytest.mark.parametrize(
    ("header", "value"),
    [("D[m]", 1609.344), ("length_km", 1.609344), ("Length (ft)", 5280), ("length in miles", 1)],
)
def test_one_line_reads_the_same_in_any_unit(header, value):
    network = only({"a.csv": f"from,to,{header}\nr,a,{value}\n"})
    assert network.lengths_m == pytest.approx([1609.344])


def test_a_unit_is_never_guessed():
    table = {"a.csv": "from,to,length\nr,a,2\n"}
    assert only(table).lengths_m is None
    assert '"length_unit"' in read(table).warnings[0]
    assert only(table, length_unit="km").lengths_m == [2000]
    assert only({"a.csv": "from,to,length,units\nr,a,2,km\na,b,2,M\n"}).lengths_m == [2000, 2]


def test_a_number_that_reads_two_ways_needs_the_option():
    table = {"a.csv": "from;to;length_m\nr;a;1.234\n"}
    problem = refusal(table)
    assert problem.loc == ("files", "a.csv", "line", 2, "column", "length_m")
    assert '"decimal"' in problem.msg
    assert only(table, decimal=".").lengths_m == [1.234]
    assert only(table, decimal=",").lengths_m == [1234]


@pytest.mark.parametrize(
    ("table", "code", "line"),
    [
        ("from,to,length_m\nr,a,1\nr,b,1,5\n", "ragged_row", 3),
        ('from,to,note\nr,a,"two\nlines"\nr,"b,\nr,c,\n', "csv_syntax", 4),
        ("from,to\nr,a\nb\n", "empty_cell", 3),
        ("from,to\nr,a\n,b\n", "empty_cell", 3),
        ("network,from,to\nn,r,a\n,s,b\nn,r,c\n", "empty_cell", 3),
        ("from,to,To\nr,a,b\n", "duplicate_column", 1),
        ("from,to\nr,a\n\nnetwork,root\nn,r\n", "second_table", 4),
        ("from,to\nr,a\nr,1.23457E+11\n", "spoilt_id", 3),
        ("from,to\nr,#REF!\n", "spoilt_id", 2),
        ("from,to,length_m\nr,a,-1\n", "bad_length", 2),
        ("from,to,length_m\nr,a,1\nr,b,inf\n", "bad_length", 3),
        ("from,to,switch\nr,a,1\n", "ambiguous_switch", 2),
        ("from,to,load\nr,a,0\nr,b,3\n", "ambiguous_load", 3),
        ("generation,offspring,count\n0,2,1.5\n", "bad_count", 2),
    ],
)
def test_a_doubtful_table_is_refused_at_its_line(table, code, line):
    problem = refusal({"a.csv": table})
    assert (problem.type, problem.loc[:4]) == (code, ("files", "a.csv", "line", line))
    assert problem.msg.startswith(f"'a.csv', line {line}")


@pytest.mark.parametrize(
    ("header", "closed", "opened"),
    [("open", "", "x"), ("closed", "TRUE", "FALSE"), ("Status", "1", "0"), ("switch", "", "Open")],
)
def test_a_ring_with_an_open_switch_is_a_tree(header, closed, opened):
    table = f"from,to,{header}\nr,a,{closed}\nr,b,{closed}\na,b,{opened}\n"
    assert trees(read({"ring.csv": table})) == {"ring": [-1, 0, 0]}


def test_what_lies_behind_an_open_switch_is_no_second_root():
    assert only({"a.csv": "from,to,open\nr,a,0\na,b,1\nb,c,0\n"}).root == "r"


def test_columns_that_mark_loads():
    table = {"a.csv": "from,to,Load\nr,a,0\nr,b,2\n"}
    assert only(table, columns={"consumers": "Load"}).loads == ["b", "b"]
    assert only(table, columns={"load": "Load"}).loads == ["b"]
    assert only(table, columns={"load": None}).loads is None
    assert only({"a.csv": "from,to,customers\nr,a,2\nr,b,\n"}).loads == ["a", "a"]


def test_a_huge_count_of_loads_is_refused():
    problem = refusal({"a.csv": f"from,to,consumers\nr,a,{10**14}\n"}, TooLargeError)
    assert "GRIDGROVE_MAX_EDGES" in problem.msg


def test_the_limit_on_edges_counts_loads_too():
    files = {"edges.csv": FORK, "loads.csv": "bus\na\nb\n"}
    assert read(files, ReadLimits(max_edges=4)).networks
    assert refusal(files, TooLargeError, limits=ReadLimits(max_edges=3)).type == "max_edges"


def test_roots_and_loads_join_their_edges():
    reading = read(
        {
            "loads.csv": "network,bus,kw\nn,a,1\nn,a,1\nn,b,1\nstar,s,1\nstar,s,1\n",
            "edges.csv": "network,from,to\nn,a,r\nidle,r,a\nn,r,b\n",
            "roots.csv": "network,root\nn,r\nidle,r\nstar,s\nbare,t\n",
            "cleaned.csv": "network,vertices,consumers,height\nn,5,3,2\n",
            "buscoords.csv": "bus,x,y\na,0,0\n",
            "pv.csv": "network,bus,kw\nn,b,4\n",
        }
    )
    assert trees(reading) == {"n": [-1, 0, 0, 1, 1], "star": [-1, 0, 0]}
    assert [file.networks for file in reading.files] == [0, 4, 0, 0, 0, 0]
    assert [file.format for file in reading.files] == ["csv"] * 3 + [None, "csv", None]
    (warning,) = reading.warnings
    assert "'cleaned.csv', 'pv.csv'" in warning
    assert 'name it "loads"' in reading.files[-1].notes[0]


def test_a_table_of_loads_is_never_dropped_unnoticed():
    assert "'loads.csv'" in read({"e.csv": FORK, "loads.csv": "who,where\n1,a\n"}).warnings[0]
    assert "'b/loads.csv'" in read({"a/e.csv": FORK, "b/loads.csv": "bus\na\n"}).warnings[0]
    files = {"e.csv": "network,from,to\nn,r,a\n", "loads.csv": "network,bus\nm,a\n"}
    assert refusal(files).type == "unknown_network"


def test_tables_pair_up_by_folder_and_by_name():
    files = {
        "x/edges.csv": FORK,
        "x/loads.csv": "bus\na\n",
        "north_edges.csv": FORK,
        "south_edges.csv": FORK,
        "south_loads.csv": "bus\nb\n",
    }
    assert [network.loads for network in read(files).networks] == [["a"], None, ["b"]]
    assert refusal(files | {"loads.csv": "bus\na\n"}).type == "ambiguous_network"


def test_lines_and_switches_are_one_network():
    network = only({"lines.csv": FORK, "switches.csv": "from,to,state\na,b,open\nb,c,closed\n"})
    assert edges(network) == [("r", "a"), ("r", "b"), ("b", "c")]


def test_a_table_of_buses_marks_roots_and_consumers():
    network = only({"e.csv": FORK, "nodes.csv": "id,is_root,consumers\nr,no,0\na,yes,0\nb,no,2\n"})
    assert (network.root, network.loads) == ("a", ["b", "b"])


def test_each_of_several_roots_gets_a_network():
    files = {"e.csv": FORK + "c,s\n", "roots.csv": "root\nr\ns\n"}
    assert [network.root for network in read(files).networks] == ["r", "s"]
    assert refusal(files | {"e.csv": FORK + "c,s\nb,c\n"}).type == "loop"


def test_the_root_by_option_and_by_column():
    table = {"a.csv": "from,to\na,r\nb,r\n"}
    assert '"root"' in refusal(table).msg
    assert trees(read(table, root="r")) == {"a": [-1, 0, 0]}
    assert only({"a.csv": "from,to,root\na,r,r\nb,r,\n"}).root == "r"
    assert only({"a.csv": "from,to,root\n2,0,1\n0,1,0\n"}).root is None


def test_count_tables_are_pooled():
    table = "Generation;Offspring;Count\n0;2;1\n1;0;2\n"
    reading = read({"a.csv": table, "b.csv": table})
    assert (reading.networks, reading.counts.rows()) == ([], [(0, 2, 2), (1, 0, 4)])


def test_networks_of_one_name_in_two_files_stay_apart():
    table = "network,from,to\n0,0,1\n0,0,2\n1,0,\n"
    assert trees(read({"a.csv": table, "b.csv": table})) == {
        "a/0": [-1, 0, 0], "a/1": [-1], "b/0": [-1, 0, 0], "b/1": [-1],
    }  # fmt: skip
