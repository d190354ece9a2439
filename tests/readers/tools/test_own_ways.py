"""What each tool does in a way of its own."""

import json
from dataclasses import replace

import pandapower as pp
import pandas as pd
import pytest
from pandapower.io_utils import to_dict_of_dfs

from app.readers.interpret.tools.pypsa_types import LINE_TYPES, TRANSFORMER_TYPES
from tests.readers.helpers import only, read, refusal, size, trees, xlsx
from tests.readers.tools import exports
from tests.readers.tools.exports import STREET, as_csv


def test_a_workbook_of_pandapower_is_read_as_its_json(tmp_path):
    net = pp.create_empty_network(f_hz=60)
    high, *low = (pp.create_bus(net, kv) for kv in (20, 0.4, 0.4, 0.4, 0.4))
    pp.create_ext_grid(net, high, vm_pu=1.02)
    pp.create_gen(net, low[1], 0.01)
    pp.create_transformer(net, high, low[0], "0.25 MVA 20/0.4 kV", tap_pos=1)
    pp.create_line(net, low[0], low[1], 0.04, "NAYY 4x50 SE", parallel=2)
    pp.create_line(net, low[0], low[2], 0.03, "NAYY 4x150 SE")
    pp.create_line(net, low[1], low[2], 0.03, "NAYY 4x150 SE", in_service=False)
    pp.create_switch(net, low[2], low[3], "b")
    pp.create_load(net, low[1], 0.004, scaling=0.5)
    pp.create_asymmetric_load(net, low[3], p_b_mw=0.002)
    with pd.ExcelWriter(tmp_path / "net.xlsx") as book:  # As to_excel does, with another library.
        for title, frame in to_dict_of_dfs(net, include_empty_tables=False).items():
            frame.to_excel(book, sheet_name=title)
    reading = read({"net.xlsx": (tmp_path / "net.xlsx").read_bytes()})
    (network,), same = reading.networks, only({"net.json": pp.to_json(net)})
    assert (reading.warnings, network.transformer.frequency_hz) == ([], 60)
    assert network == replace(same, loc=network.loc)


def test_the_standard_types_of_pypsa_are_those_of_pandapower():
    types = pp.create_empty_network().std_types
    for name, cable in LINE_TYPES.items():
        own = types["line"][name]
        assert (cable.r1, cable.x1, cable.rating_a / 1000, cable.area_mm2) == tuple(
            own[key] for key in ("r_ohm_per_km", "x_ohm_per_km", "max_i_ka", "q_mm2")
        )
    for name, kind in TRANSFORMER_TYPES.items():
        keys = ("sn_mva", "vk_percent", "vkr_percent", "pfe_kw", "i0_percent")
        assert kind[:5] == tuple(types["trafo"][name][key] for key in keys)


def test_pypsa_with_types_other_carriers_and_time_series():
    reading = read(
        {
            "network.csv": "name,pypsa_version\n,0.35.1\n",
            "buses.csv": "name,v_nom,carrier\nm,20,AC\nt,0.4,AC\na,0.4,AC\nb,0.4,AC\nh,1,heat\n",
            "lines.csv": "name,bus0,bus1,type,length,num_parallel\n"
            "1,t,a,NAYY 4x50 SE,0.02,2\n2,t,b,own,0.03,1\n",
            "line_types.csv": "name,r_per_length,x_per_length,i_nom\nown,0.5,0.1,0.15\n",
            "transformers.csv": "name,bus0,bus1,type,tap_position\nT,m,t,0.4 MVA 20/0.4 kV,2\n",
            "links.csv": "name,bus0,bus1\npump,a,h\n",
            "generators.csv": "name,bus\npv,a\n",
            "loads.csv": "name,bus\none,a\ntwo,b\nwarmth,h\n",
            "loads-p_set.csv": ",one,two\n0,0.001,0.002\n",
        }
    )
    (network,) = reading.networks
    assert (network.root, network.loads, reading.warnings) == ("t", ["a", "b"], [])
    assert [(c.r1, c.rating_a, c.parallel) for c in network.cables] == [
        (0.642, 142, 2),
        (0.5, 150, 1),
    ]
    assert network.transformer.source_pu == pytest.approx(1 / 1.05)


def test_pypsa_without_a_slack_starts_at_the_first_generator_of_each_part():
    reading = read(
        {
            "network.csv": "name,pypsa_version\n,0.35.1\n",
            "buses.csv": "name\na\nb\nc\nd\n",
            "lines.csv": "name,bus0,bus1\n1,a,b\n2,c,d\n",
            "generators.csv": "name,bus\none,b\npv,a\ntwo,c\n",
            "loads.csv": "name,bus\nx,a\ny,d\n",
        }
    )
    assert [(n.root, n.loads) for n in reading.networks] == [("b", ["a"]), ("c", ["d"])]


def test_tables_that_only_borrow_the_names_of_pypsa_keep_their_other_columns():
    tables = exports.pypsa_tables(STREET)
    tables["lines"][0][-1] = "in_service"
    files = as_csv({title: tables[title] for title in ("buses", "lines", "loads", "transformers")})
    reading = read(files)
    assert [size(parents) for parents in trees(reading).values()] == [(5, 3, 2)]
    assert {file.format for file in reading.files} == {"csv"}


def test_ding0_counts_households_and_leaves_out_areas_and_chargers():
    files = {
        "buses.csv": "name,v_nom,lv_grid_id\nm,20,\nt,0.4,1\na,0.4,1\nb,0.4,1\nvirtual_b,0.4,1\n",
        "lines.csv": "name,bus0,bus1,length,r,x,num_parallel,type_info\n"
        "1,t,a,0.1,0.01,0.004,2,NAYY\n2,t,b,0.1,0.02,0.008,1,NAYY\n"
        "3,a,virtual_b,0.1,0.02,0.008,1,NAYY\n",
        "switches.csv": "name,bus_closed,bus_open,branch\ns,b,virtual_b,3\n",
        "transformers.csv": "name,bus0,bus1,s_nom,r_pu,x_pu\nT,m,t,0.25,0.03,0.04\n",
        "transformers_hvmv.csv": "name,bus0,bus1,s_nom,r,x\nP,unlisted,m,40,,\n",
        "loads.csv": "name,bus,peak_load,number_households,type\nflats,a,0.009,3,\n"
        "shop,b,0.005,0,\ncp,b,0.011,,charging_point\nLoad_aggregated_1,t,0.3,,\n",
    }
    series = {"timeseries/loads_active_power.csv": ",flats\n2011-01-01 00:00:00,0.001\n"}
    reading = read({f"topology/{name}": text for name, text in files.items()} | series)
    (network,) = reading.networks
    assert [load.kw for load in network.load_data] == [3, 3, 3, 5]
    assert [(cable.r1, cable.parallel) for cable in network.cables[:2]] == [(0.2, 2), (0.2, 1)]
    assert network.transformer.uk_percent == 5
    assert ["whole area" in w or "appliances" in w for w in reading.warnings] == [True, True]
    assert {file.format for file in reading.files} == {"ding0"}


def test_simbench_keeps_a_line_beside_an_open_switch_and_leaves_out_a_heat_pump():
    tables = exports.simbench_tables(STREET)
    tables["Switch"].append(["bypass", "n1", "bay0", 0])
    tables["Load"].append(["load 9", "n3", "Air_Parallel_1", 0.005])
    assert len(only(as_csv(tables)).loads) == 3


def test_simbench_without_its_types_says_what_is_missing():
    tables = exports.simbench_tables(STREET)
    del tables["LineType"]
    (warning,) = read(as_csv(tables)).warnings
    assert "'Al' are not in a table LineType" in warning


def test_vision_with_guids_cable_parts_links_and_customers():
    tables = exports.vision_tables(STREET)
    tables["Nodes"].append([7, "n3", 0.4, 1])
    tables["Links"] = [["Number", "From.Number", "To.Number"], [1, 7, 6]]
    tables["Cable parts"] = [
        ["Cable.Number", "#Parallel", "Cable type", "R"],
        ["", "", "", "Ohm/km"],
        [0, 2, "4x95 Al", 0.5],
    ]
    tables["Loads"] = [
        ["Node.Number", "Switch state", "P", "#Small customers"],
        ["", "", "kW", ""],
        [7, "in", 8, 2],
        [5, "off", 1, 0],
    ]
    tables["Transformer loads"] = [["Name", "Node.Number"], ["Mill Road", 0]]
    for rows in tables.values():
        rows[0] = [header.replace("Number", "GUID") for header in rows[0]]
    reading = read({"a.xlsx": xlsx(**tables)})
    (network,) = reading.networks
    assert (network.loads, [load.kw for load in network.load_data]) == (["7", "7"], [4, 4])
    first = network.cables[0]
    assert (first.name, first.r1, first.rating_a, first.parallel) == ("4x95 Al", 0.5, 135, 2)
    (warning,) = reading.warnings
    assert "'Mill Road'" in warning


def test_vision_without_its_row_of_units_says_so():
    tables = exports.vision_tables(STREET)
    del tables["Loads"][1]
    assert "'Loads' has no row of units" in read(as_csv(tables)).warnings[0]


def test_vision_refuses_a_unit_that_it_does_not_know():
    tables = exports.vision_tables(STREET)
    tables["Cables"][1][5] = "furlong"
    assert refusal(as_csv(tables)).type == "unknown_unit"


def test_roseau_tells_consumers_from_generators_and_placeholders():
    document = exports.roseau_document(STREET)
    document["loads"] = [
        {"id": "3_consumption", "bus": 3, "phases": "bn", "powers": [[2000, 500]]},
        {"id": "3_production", "bus": 3, "phases": "cn", "powers": [[0, 0]]},
        {"id": "4_consumption", "bus": 4, "phases": "an", "powers": [[0, 0]]},
        {"id": "roof", "bus": 5, "phases": "an", "powers": [[-3000, 0]]},
        {"id": "heater", "bus": 6, "phases": "ca", "currents": [[5, 0]]},
    ]
    reading = read({"a.json": json.dumps(document)})
    assert [(load.kw, load.phases) for load in reading.networks[0].load_data] == [
        (2, "b"),
        (None, "ac"),
    ]
    (warning,) = reading.warnings
    assert "'4_consumption'" in warning


def test_roseau_as_a_single_phase_equivalent():
    document = exports.roseau_document(STREET) | {
        "lines_params": [{"id": "Al", "z_line": [0.3, 0.1], "ampacity": 200}],
        "transformers_params": [
            {"id": "t", "sn": 160e3, "uhv": 20e3, "ulv": 400, "vg": "Dyn11", "z2": [0.03, 0.04]}
        ],
        "sources": [{"id": 0, "bus": 0, "voltage": [19500, 0]}],
        "loads": [{"id": 0, "bus": 3, "power": [5000, 0]}],
    }
    network = only({"a.json": json.dumps(document)})
    plate = network.transformer
    assert (plate.uk_percent, plate.load_loss_w, plate.source_pu) == pytest.approx((5, 4800, 1))
    assert (network.cables[0].r1, network.load_data[0].kw) == (0.3, 5)
