"""Inputs that have a plausible wrong reading: each gives the right value, or else a warning."""

import json
import math

import pytest

from app.core.cleaning import clean_networks
from app.electrical.real.networks import RealNetworks
from app.services.network_listing import listed_networks
from tests.readers.helpers import only, read, refusal
from tests.readers.test_consumers import street

EDGES = "from,to\nT,a\nT,b\nT,c\n"
METERS = "meter,bus\nm1,a\nm2,b\nm3,c\nm4,c\nm5,c\n"


def warnings(files, **options):
    return " ".join(read(files, **options).warnings)


def listing(files):
    (network,) = listed_networks(RealNetworks(clean_networks(read(files).networks)))
    return network.model_dump(mode="json", exclude_none=True)


@pytest.mark.parametrize(
    "counted",
    [
        {"edges.csv": "from,to,customers\nT,a,1\nT,b,1\nT,c,3\n"},
        {"edges.csv": "from,to,is_load\nT,a,yes\nT,b,yes\nT,c,yes\n"},
        {"edges.csv": EDGES, "nodes.csv": "node,customers\nT,0\na,1\nb,1\nc,3\n"},
    ],
)
def test_consumers_that_are_counted_and_listed_count_once(counted):
    files = counted | {"meters.csv": METERS}
    assert sorted(only(files).loads) == list("abccc")
    assert "counted once" in warnings(files)
    assert len(only(files, merge_loads=False).loads) > 5


def test_listed_meters_take_the_power_of_their_bus_and_the_larger_count_stands():
    nodes = "node,customers,kw\na,1,2\nb,1,3\nc,4,8\n"
    files = {"edges.csv": EDGES, "nodes.csv": nodes, "meters.csv": METERS}
    assert sorted(data.kw for data in only(files).load_data) == [2, 2, 2, 2, 2, 3]
    assert "differ at" in warnings(files)


def test_counts_that_are_not_those_of_the_list_add_up_with_a_warning():
    files = {"edges.csv": "from,to,customers\nT,a,4\nT,b,2\nT,c,7\n", "meters.csv": METERS}
    assert len(only(files).loads) == 18
    assert "both were counted" in warnings(files)


@pytest.mark.parametrize("name", ["ph{X}_H1", "H1_{X}_load", "L{n}-H1", "{X}_H1", "Phase{n}Mill"])
def test_a_phase_mark_anywhere_in_a_name_merges(name):
    loads = [f"{name.format(X=p.upper(), n=n)} x {p}" for n, p in enumerate("abc", 1)]
    network, _ = street(*loads)
    assert [(data.kw, data.phases) for data in network.load_data] == [(3, "abc")]


@pytest.mark.parametrize(
    ("loads", "is_doubted"),
    [
        (["H1_red x a  1", "H1_yellow x b  2"], True),
        (["phA_H1 x b", "phB_H1 x c"], True),
        (["phA_H1 x a", "phB_H2 x b"], False),
        (["A_flat1 x a", "B_flat1 x b"], False),
    ],
)
def test_loads_that_only_look_like_parts_stay_apart(loads, is_doubted):
    network, file = street(*loads)
    assert len(network.loads) == 2
    assert ("phases of one consumer" in " ".join(file.warnings)) == is_doubted


def test_ohms_without_lengths_are_listed_as_ohms_and_read_back():
    first = listing({"edges.csv": "from,to,r_ohm,x_ohm\nT,a,0.02,0.01\nT,b,0.05,0.01\n"})
    for found in (first, listing({"again.json": json.dumps(first)})):
        assert "lengths_m" not in found
        ohms = [found["cable_types"][name]["r1_ohm"] for name in found["cables"][1:]]
        assert sorted(ohms) == pytest.approx([0.02, 0.05], rel=1e-4)


def test_a_missing_length_is_not_filled_in_the_listing():
    rows = "".join(f"T,h{at},{at or ''},0.3\n" for at in range(12))
    found = listing({"edges.csv": "from,to,length_m,r_ohm_per_km\n" + rows})
    assert found["lengths_m"][1:].count(None) == 1


def test_a_cable_type_may_not_mix_ohms_and_ohms_per_km():
    types = {"x": {"r1_ohm": 1, "x1_ohm_per_km": 1}}
    network = {"parents": [-1, 0], "cables": [None, "x"], "cable_types": types}
    assert "mixes ohms" in refusal({"a.json": json.dumps(network)}).msg


def test_an_abbreviated_count_of_meters():
    files = {"edges.csv": EDGES, "loads.csv": "name,bus,ANZ_ZAEHL\nx,a,1\ny,b,1\nz,c,3\n"}
    assert len(only(files).loads) == 5


@pytest.mark.parametrize(
    "files",
    [
        {"edges.csv": EDGES, "loads.csv": "name,bus,QZ\nx,a,2\ny,b,1\nz,c,5\n"},
        {"edges.csv": EDGES, "loads.csv": "name,bus,QZ kWh\nx,a,200\ny,b,100\nz,c,500\n"},
        {"services.csv": "from,to,QZ\nT,a,1\nT,b,1\nT,c,3\n"},
        {"edges.csv": "from,to,QZ\nT,a,ja\nT,b,nein\nT,c,ja\n"},
        {"edges.csv": "from,to,QZ\nT,a,\nT,b,x\nT,c,\n"},
        {"sizes.csv": "consumers,QZ\n4,3\n9,4\n12,5\n"},
    ],
)
def test_an_unused_column_that_could_matter_is_a_warning(files):
    assert "QZ" in warnings(files)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("erfasst", "ja", "nein"), ("Survey complete", "Y", "N"), ("status", "live", "not surveyed")],
)
def test_words_for_unsurveyed(header, yes, no):
    files = {"edges.csv": f"from,to,{header}\nT,a,{yes}\nT,b,{no}\nT,c,{yes}\n"}
    assert only(files).unsurveyed == ["b"]
    assert not warnings(files)


@pytest.mark.parametrize(
    "header",
    ["SJV (kWh)", "Zużycie roczne [kWh]", "Vuosienergia (kWh)", "Verbrauch kWh/a", "kWh per year"],
)
def test_a_years_energy_is_a_mean_power(header):
    network = only({"edges.csv": EDGES, "loads.csv": f"bus,{header}\na,4380\nb,8760\n"})
    assert [data.kw for data in network.load_data] == pytest.approx([0.5, 1])


@pytest.mark.parametrize(
    ("name", "area", "ohm_per_km"),  # The resistances are those of IEC 60228.
    [
        ("NAYY 4x150 mm2 Al", 150, 0.206),
        ("NA2XY 4×95", 95, 0.320),
        ("NYY-J 5x16", 16, 1.15),
        ("3x95+1x50 Cu", 95, 0.193),
        ("3x1x240 AL", 240, 0.125),
        ("Al 70", 70, 0.443),
        ("4x95", 95, None),
        ("185mm² Al/Cu", 185, None),
        ("2x(4x150) Al", None, None),
        ("4 AL", None, None),
        ("1/0 AWG Cu", None, None),
        ("type 95", None, None),
    ],
)
def test_what_a_cables_name_tells(name, area, ohm_per_km):
    files = {"edges.csv": f"from,to,length_m,cable type\nT,a,5,{name}\nT,b,7,{name}\n"}
    cable = only(files).cables[0]
    assert (cable.area_mm2, cable.r1) == (area, ohm_per_km and pytest.approx(ohm_per_km, rel=0.02))
    assert (name in warnings(files)) == (ohm_per_km is None)
    types = listing(files).get("cable_types", {}).values()
    assert [found["area_mm2"] for found in types] == [area] * bool(area)
    assert any("r1_ohm_per_km" in found for found in types) == bool(ohm_per_km)


@pytest.mark.parametrize("header", ["number of transformers", "Anzahl Stationen", "frequency"])
def test_a_histogram_of_sizes(header):
    rows = [(4, 3), (9, 4), (12, 5), (17, 6), (20, 3), (25, 4), (33, 5), (41, 6), (56, 3)]
    text = f"consumers,{header}\n" + "".join(f"{size},{count}\n" for size, count in rows)
    assert list(read({"a.csv": text}).sizes) == [s for s, count in rows for _ in range(count)]


@pytest.mark.parametrize(("name", "kept"), [("", []), ("Alle Stationen", []), ("S3", [25])])
def test_a_row_that_equals_all_others_together(name, kept):
    reading = read({"a.csv": f"Station;Anzahl Kunden\nS0;4\nS1;9\nS2;12\n{name};25\n"})
    assert list(reading.sizes) == [4, 9, 12, *kept]
    assert "all others together" in " ".join(reading.warnings)


@pytest.mark.parametrize(
    "headers",
    [
        "Overhead length (m),Underground length (km)",
        "Länge Freileitung [m],Länge Kabel [km]",
        "Freileitungslänge m,Kabellänge km",
        "OH_m,UG_km",
    ],
)
def test_overhead_and_underground_lengths_add_up(headers):
    network = only({"edges.csv": f"from,to,{headers}\nT,a,10,0.02\nT,b,,0.005\nT,c,7,-\nT,d,,\n"})
    assert list(network.lengths_m) == pytest.approx([30, 5, 7, math.nan], nan_ok=True)


def test_a_whole_length_outranks_its_parts():
    text = "from,to,length_m,overhead_m,underground_m\nT,a,31,10,20\nT,b,6,0,5\n"
    assert list(only({"edges.csv": text}).lengths_m) == [31, 6]


@pytest.mark.parametrize("mark", ['""""', "〃", "Idem.", "DITTO"])
def test_a_ditto_mark_repeats_the_cell_above_in_any_column(mark):
    header = "substation;from;to;length_m;cable type\n"
    spelt = "S1;T;a;30;4x95 Al\nS1;a;b;20;4x95 Al\nS1;a;c;20;4x16 Cu\nS2;U;d;5;4x16 Cu\n"
    short = "S1;T;a;30;4x95 Al\n~;a;b;20;~\n~;~;c;~;4x16 Cu\nS2;U;d;5;~\n".replace("~", mark)
    found = read({"a.csv": header + short})
    assert found.networks == read({"a.csv": header + spelt}).networks
    assert ["Ditto marks under 'from'" in warning for warning in found.warnings] == [True]


def test_a_bus_in_the_first_row_is_no_ditto_mark():
    assert only({"a.csv": "from,to\nIdem,a\na,b\nIdem,c\n"}).sources == ["Idem", "a", "Idem"]


def sections(header, cells):
    rows = (f"T,{bus},10,{cell}\n" for bus, cell in zip("abc", cells.split(), strict=True))
    return {"a.csv": f"from,to,length_m,{header}\n{''.join(rows)}"}


@pytest.mark.parametrize("header", ["Section", "Size"])
@pytest.mark.parametrize("cells", ["4x150 3x35+25 4x16", "150 35 16"])
def test_a_section_that_is_a_size_is_the_cable(header, cells):
    assert [cable.area_mm2 for cable in only(sections(header, cells)).cables] == [150, 35, 16]


@pytest.mark.parametrize("cells", ["1 2 3", "4 6 10", "S16 S25 S35", "15 16 17"])
def test_a_section_that_is_an_id_is_no_cable(cells):
    files = sections("Section", cells)
    assert (only(files).cables, warnings(files)) == (None, "")


def test_cable_sizes_under_an_unknown_header_are_doubted():
    files = sections("Spec", "4x150 4x35 4x16")
    assert "'Spec' was not used. If it names types of cable" in warnings(files)
    assert only(files, columns={"cable": "Spec"}).cables[0].area_mm2 == 150
    assert warnings(files, columns={"cable": None}) == ""
