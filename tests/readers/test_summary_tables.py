"""Totals of generations, sizes, and buses below which nothing is surveyed."""

import pytest

from tests.readers.helpers import only, read, refusal

TOTALS = [[1, 4, 9, 3], [1, 2], [1]]


@pytest.mark.parametrize(
    "table",
    [
        "network,generation,vertices\nA,0,1\nA,1,4\nB,1,2\nA,3,3\nA,2,9\nB,0,1\nC,0,1\nC,1,0\n",
        "generation;count\n0;1\n1;4\n2;9\n3;3\n0;1\n1;2\n0;1\n",
        "Network,Generation,Buses\nA,0,1\nA,1,4\nA,2,9\nA,3,3\nB,0,1\nB,1,2\nC,0,1\n",
        "Level,Number of buses\n0,1\n1,4\n2,9\n3,3\n0,1\n1,2\n0,1\n",
        "grid,g0,g1,g2,g3,Total\nA,1,4,9,3,17\nB,1,2,,,3\nC,1,,,,1\nMean,1,2,3,1,7\n",
        "network,0,1,2,3\nA,1,4,9,3\nB,1,2,0,0\nC,1,,,\n",
        "gen_0,gen_1,gen_2,gen_3\n1,4,9,3\n1,2\n1\n",
        "Substation,Generation 0,Generation 1,Generation 2,Generation 3\nA,1,4,9,3\nB,1,2,-,-\n"
        "C,1,-,-,-\nTotal,3,6,9,3\n",
    ],
)
@pytest.mark.parametrize("name", ["a.csv", "gen_counts.csv"])
def test_totals_long_or_wide(name, table):
    reading = read({name: table})
    assert (reading.totals, reading.networks, reading.warnings) == (TOTALS, [], [])


def test_the_output_of_generators_is_no_table_of_totals():
    reading = read({"e.csv": "from,to\nr,a\n", "gen.csv": "gen_0,gen_1\n5,4\n3,2\n"})
    assert [table.kind for table in reading.files[1].tables] == [None]


@pytest.mark.parametrize(
    "table",
    [
        "network,g1,g2,g3,g4\nA,1,4,9,3\nB,1,2\nC,1\n",
        "generation,vertices\n1,1\n2,4\n3,9\n4,3\n1,1\n2,2\n1,1\n",
    ],
)
def test_generations_may_be_numbered_from_one(table):
    reading = read({"a.csv": table})
    assert reading.totals == TOTALS
    assert ["taken to be the transformer" in warning for warning in reading.warnings] == [True]


def test_the_advice_for_totals_under_an_unknown_header_works():
    files = {"a.csv": "network,generation,things\nA,0,1\nA,1,4\n"}
    assert '{"vertices": "<header>"}' in refusal(files).msg
    assert read(files, columns={"vertices": "things"}).totals == [[1, 4]]


def test_totals_without_the_root_get_one_aloud():
    reading = read({"a.csv": "network,g1,g2,g3\nA,4,9,3\nB,2\nC,0\n"})
    assert reading.totals == TOTALS
    assert "Generation 0 is missing" in reading.warnings[0]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("network,g0,g1,g2\nA,1,0,2\n", "generation 1 is empty"),
        ("network,g0,g1\nA,2,3\n", "several roots"),
        ("network,g0,g1\nA,1,2.5\n", "not a whole number"),
        ("network,generation,vertices\nA,0,1\nA,0,1\n", "twice"),
        ("network,consumers\nA,3\nA,4\n", "several rows"),
    ],
)
def test_impossible_summaries_are_refused(table, cause):
    assert cause in refusal({"a.csv": table}).msg


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("a.csv", "consumers\n12\n12\n40\n"),
        ("a.csv", "Consumers per transformer\n12\n12\n40\n"),
        ("a.csv", "Station;Kunden je Station\nA;12\nMax;12\nC;40\nSumme;64\nMittelwert;21\n"),
        ("a.csv", "network,consumers\nA,12\nB,12\nC,40\nAverage,21.3\nMax,40\nTotal,64\n"),
        ("a.csv", "size,count\n12,2\n40,1\n"),
        ("a.csv", "Station;Anzahl Kunden\nA;12\nB;12\nC;40\nSumme;64\n"),
        ("transformers.csv", "id,kVA,Customers\nA,100,12\nB,100,12\nC,250,40\n"),
    ],
)
def test_sizes(name, table):
    reading = read({name: table})
    assert (reading.sizes, reading.warnings) == ([12, 12, 40], [])


def test_sizes_that_are_missing_or_nought_are_left_out_aloud():
    reading = read({"a.csv": "network,consumers\nA,3\nB,0\nC,n/a\n"})
    assert (reading.sizes, len(reading.warnings)) == ([3], 2)


def test_summaries_give_way_to_networks():
    reading = read({"e.csv": "from,to\nr,a\n", "s.csv": "network,consumers\nA,3\n"})
    assert (len(reading.networks), reading.sizes) == (1, None)
    assert "'s.csv'" in reading.warnings[0]


@pytest.mark.parametrize(
    "files",
    [
        {"e.csv": "from,to,unsurveyed\nr,a,\nr,b,yes\n"},
        {"e.csv": "from,to,Surveyed\nr,a,1\nr,b,0\n"},
        {"e.csv": "from,to\nr,a\nr,b\n", "x.csv": "bus,unsurveyed\na,no\nb,x\n"},
    ],
)
def test_buses_below_which_nothing_is_surveyed(files):
    assert only(files).unsurveyed == ["b"]


@pytest.mark.parametrize(("other", "warns"), [("", True), ("x", False)])
def test_a_column_that_only_ticks_what_is_surveyed_is_doubted(other, warns):
    reading = read({"e.csv": f"from,to,Surveyed\nr,a,x\nr,b,{other}\n"})
    assert any("taken as surveyed" in warning for warning in reading.warnings) == warns
