import copy
import json
import sys
from pathlib import Path

import pytest

from tests.readers.helpers import edges, only, read, refusal, size, trees

pytestmark = pytest.mark.filterwarnings(
    "ignore:::pandapower", "ignore:::pandas", "ignore:::pandera"
)


@pytest.fixture(scope="module")
def pp():
    return pytest.importorskip("pandapower")


@pytest.fixture(scope="module")
def template(pp):
    """Buses r, a, b and c at 0.4 kV, in a ring r-a-b with c off b, under a 20 kV line."""
    net = pp.create_empty_network()
    for index, name in enumerate(["grid", "mv", "r", "a", "b", "c"]):
        pp.create_bus(net, 20 if index < 2 else 0.4, name, index=10 * index)
    pp.create_ext_grid(net, 0)
    pp.create_transformer(net, 10, 20, "0.4 MVA 20/0.4 kV", name="T")
    for a, b in [(0, 10), (20, 30), (40, 20), (30, 40), (40, 50)]:
        pp.create_line(net, a, b, 0.05, "NAYY 4x50 SE")
    pp.create_switch(net, 30, 3, "l", closed=False)
    pp.create_loads(net, [10, 30, 50], 0.001)
    pp.create_asymmetric_load(net, 40, 0.001)
    return net


@pytest.fixture
def net(template):
    return copy.deepcopy(template)


def test_a_ring_with_an_open_switch_is_a_tree(pp, net):
    reading = read({"a.json": pp.to_json(net)})
    (network,) = reading.networks
    assert (network.root, edges(network)) == ("r", [("r", "a"), ("b", "r"), ("b", "c")])
    assert (network.loads, network.lengths_m) == (["a", "c", "b"], [50, 50, 50])
    assert "2 bus(es) and 1 load(s) above low voltage" in reading.files[0].notes[-1]
    net.switch["closed"] = True
    assert refusal({"a.json": pp.to_json(net)}).type == "loop"


@pytest.mark.parametrize(("table", "index"), [("line", 4), ("bus", 50), ("line", 2), ("load", 1)])
def test_what_is_supplied_agrees_with_pandapower(pp, net, table, index):
    from pandapower.topology import unsupplied_buses

    net[table].loc[index, "in_service"] = False
    dead = {*unsupplied_buses(net), *net.bus.index[~net.bus.in_service], 10}
    buses = [*net.load.bus[net.load.in_service], *net.asymmetric_load.bus]
    expected = [net.bus.name[bus] for bus in buses if bus not in dead]
    assert only({"a.json": pp.to_json(net)}).loads == expected


def test_transformers_and_bus_switches(pp, net):
    def outcome():
        return trees(read({"a.json": pp.to_json(net)}))

    pp.create_transformer(net, 10, 20, "0.4 MVA 20/0.4 kV", name="parallel")
    assert outcome() == {"a": [-1, 0, 0, 2, 2]}
    other = pp.create_bus(net, 0.4, "s")
    pp.create_load(net, other, 0.001)
    second = pp.create_transformer(net, 10, other, "0.4 MVA 20/0.4 kV", name="U")
    coupler = pp.create_switch(net, 20, other, "b", closed=False)
    assert outcome() == {"T": [-1, 0, 0, 2, 2], "U": [-1]}
    net.switch.loc[coupler, "closed"] = True
    assert outcome() == {"a": [-1, 0, 0, 0, 2, 2]}
    net.switch.loc[coupler, "bus"] = 50
    assert refusal({"a.json": pp.to_json(net)}).type == "loop"
    pp.create_switch(net, other, second, "t", closed=False)
    assert outcome() == {"a": [-1, 0, 0, 2, 2, 3, 3]}


def test_the_layouts_of_old_versions(pp, net):
    new = json.loads(pp.to_json(net))
    tables = {name: table for name, table in net.items() if hasattr(table, "columns")}
    layouts = [
        new["_object"] | {name: json.loads(table.to_json()) for name, table in tables.items()},
        new["_object"],
        new | {"_object": json.dumps(new["_object"])},
    ]
    for layout in layouts:
        assert only({"a": json.dumps(layout)}) == only({"a": json.dumps(new)})


def test_a_module_that_a_file_names_is_not_imported(pp, net, tmp_path, monkeypatch):
    (tmp_path / "named_in_an_upload.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    text = pp.to_json(net).replace("pandas.core.frame", "named_in_an_upload")
    assert only({"a.json": text}).root == "r"
    assert "named_in_an_upload" not in sys.modules


def test_a_reference_to_no_bus_names_its_cell(pp, net):
    net.line.loc[2, "to_bus"] = 7
    problem = refusal({"a.json": pp.to_json(net)})
    assert problem.loc[2:] == ("table", "line", "index", "2", "column", "to_bus")


def shipped(pp, name):
    return read({name: (Path(pp.__file__).parent / "networks" / name).read_bytes()})


def test_the_european_test_feeder(pp):
    (parents,) = trees(shipped(pp, "IEEE_European_LV_Off_Peak_1.json")).values()
    assert size(parents) == (109, 55, 22)


def test_schutterwald(pp):
    name = "lv_schutterwald.json"
    problem = refusal({name: (Path(pp.__file__).parent / "networks" / name).read_bytes()})
    assert "'T_idx_78' has a loop" in problem.msg
    assert len(trees(shipped(pp, name), open_loops=True)) == 14


def branch(number, a, b, closed=1):
    return {"id": number, "from_node": a, "to_node": b, "from_status": 1, "to_status": closed}


GRID = {
    "node": [{"id": n, "u_rated": 400 if n else 10_000} for n in range(5)],
    "transformer": [branch(10, 0, 1)],
    "line": [branch(11, 1, 2), branch(12, 3, 1), branch(13, 2, 3, closed=0)],
    "link": [branch(14, 3, 4)],
    "source": [{"id": 15, "node": 0, "status": 1}],
    "sym_load": [{"id": 16, "node": 2, "status": 1}, {"id": 17, "node": 2, "status": 0}],
    "asym_load": [{"id": 18, "node": 4, "status": 1}],
}
ENVELOPE = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}, "data": GRID}


@pytest.mark.parametrize("compact", [False, True])
def test_power_grid_model_as_its_serialiser_writes_it(compact):
    utils = pytest.importorskip("power_grid_model.utils")
    text = utils.json_serialize(
        utils.json_deserialize(json.dumps(ENVELOPE)), use_compact_list=compact
    )
    network = only({"input.json": text})
    assert (network.root, network.loads) == ("1", ["2", "3"])
    assert edges(network) == [("1", "2"), ("3", "1")]
    assert network == only({"input.json": json.dumps(GRID)})


def test_power_grid_model_results_are_left_out():
    results = json.dumps(ENVELOPE | {"type": "sym_output"})
    reading = read({"input.json": json.dumps(ENVELOPE), "sym_output.json": results})
    assert [file.networks for file in reading.files] == [1, 0]


def test_a_power_grid_model_branch_to_no_node_is_refused():
    problem = refusal({"a.json": json.dumps(GRID | {"link": [branch(14, 3, 9)]})})
    assert problem.loc[2:] == ("component", "link", "item", 0, "attribute", "to_node")
