import csv

import pytest

from app.core.cleaning import clean_networks
from tests.readers.helpers import folder, read, refusal, size, trees
from tests.realdata import COUNTRIES, DATA, needs_data

pytestmark = needs_data


@pytest.mark.parametrize("country", COUNTRIES)
def test_each_country_cleans_to_its_known_sizes(country):
    with (DATA / country / "cleaned.csv").open() as table:
        expected = {name: tuple(map(int, sizes)) for name, *sizes in list(csv.reader(table))[1:]}
    reading = read(folder(DATA / country, "[erl]*.csv"))
    assert {name: size(parents) for name, parents in trees(reading).items()} == expected
    # Without cables.csv, the cables have only their names.
    assert all("table of cable types" in warning for warning in reading.warnings)


@pytest.mark.parametrize("files", ["[LMT]*", "*.xls", "*"], ids=["opendss", "xls", "both"])
@pytest.mark.parametrize(
    ("feeder", "expected"),
    [("england_network_1_feeder_1", (109, 55, 22)), ("england_network_14_feeder_3", (63, 60, 3))],
)
def test_english_feeders(feeder, expected, files):
    (parents,) = trees(read(folder(DATA / "native" / feeder, files))).values()
    assert size(parents) == expected


def test_only_the_master_says_which_lines_are_live():
    files = folder(DATA / "native" / "dsuite_spd_r")
    problem = refusal(files)
    assert "has a loop" in problem.msg
    assert "'14522881'" in problem.msg
    reading = read(files)
    assert clean_networks(reading.networks, open_loops=True).tally.parallel_edges == 0
    (parents,) = trees(reading, open_loops=True).values()
    assert size(parents)[1] == 39
