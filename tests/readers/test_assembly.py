"""What is connected, where networks start, and what is doubted."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.cleaning import clean_networks
from app.core.errors import InputError
from app.core.nameplates import TransformerData
from app.readers.assemble.inventory import Inventory, Terminal
from tests.readers.helpers import assembled, edges, read, refusal
from tests.realdata import DATA, needs_data


def inventory_of(lines, loads=None, **fields):
    """Lines are written "a-b", and are 10 m long."""
    inventory = Inventory("n", **fields)
    for line in lines.split():
        inventory.add_line(*line.split("-"), 10.0)
    if loads is not None:
        inventory.add_loads(loads.split())
    return inventory


def loads_by_root(inventory, **options):
    return {network.root: network.loads for network in assembled(inventory, **options)[0]}


BUS = st.sampled_from("rabcdef")


@given(st.lists(st.tuples(BUS, BUS, st.booleans(), st.booleans()), max_size=9), st.sets(BUS))
def test_nodes_and_supply_agree_with_networkx(branches, dead):
    nx = pytest.importorskip("networkx")
    dead -= {"r"}
    inventory = inventory_of("", "r a b c d e f", is_circuit=True, out_of_service=dead)
    inventory.add_source("r", 0.4)
    live, switches = nx.empty_graph("rabcdef"), nx.empty_graph("rabcdef")
    for a, b, is_switch, closed in branches:
        if is_switch and closed:
            inventory.add_switch(a, b)
        else:
            inventory.add_line(a, b, closed=closed)
        if closed and dead.isdisjoint((a, b)):
            live.add_edge(a, b)
            switches.add_edges_from([(a, b)] * is_switch)
    supplied = nx.node_connected_component(live, "r")
    nodes = [node for node in nx.connected_components(switches) if node <= supplied]
    (network,), _ = assembled(inventory)
    assert sorted(map(network.loads.count, set(network.loads))) == sorted(map(len, nodes))


def test_a_switch_with_the_ends_of_a_line_is_on_that_line():
    inventory = inventory_of("r-a a-b r-b", "a b", root="r")
    inventory.add_switch("b", "a", closed=False)
    inventory.add_switch("a", "r")
    (network,), _ = assembled(inventory)
    assert (edges(network), network.lengths_m) == ([("r", "a"), ("r", "b")], [10, 10])


def test_a_leaf_behind_a_switch_is_a_consumer_where_leaves_are():
    inventory = inventory_of("r-a", root="r")
    inventory.add_switch("a", "b")
    inventory.add_switch("a", "c")
    assert clean_networks(assembled(inventory)[0]).forest.is_leaf.sum() == 2


@pytest.mark.parametrize("evidence", ["voltages", "source", "loads"])
def test_a_transformer_that_lists_its_low_side_first_is_turned_round(evidence):
    inventory = inventory_of("m-n r-a s-b", None if evidence == "source" else "a b")
    inventory.add_transformer("one", [Terminal("m"), Terminal("r")])
    inventory.add_transformer("two", [Terminal("s"), Terminal("n")])
    if evidence == "voltages":
        inventory.bus_kv = {"m": 20, "n": 20, "r": 0.4, "s": 0.4}
    if evidence == "source":
        inventory.add_source("m")
    assert list(loads_by_root(inventory)) == ["r", "s"]


def test_a_transformer_that_feeds_others_is_a_primary_one():
    inventory = inventory_of("m-n r-a", "n a")
    inventory.add_transformer("primary", [Terminal("h"), Terminal("m")])
    inventory.add_transformer("local", [Terminal("n"), Terminal("r")])
    (network,), file = assembled(inventory)
    assert (network.root, network.loads) == ("r", ["a"])
    assert "'primary'" in file.warnings[0]


def test_a_transformer_behind_an_open_switch_feeds_nothing():
    inventory = inventory_of("g-m r-a a-s", "a s")
    inventory.add_transformer("one", [Terminal("m", 20), Terminal("r", 0.4)])
    inventory.add_transformer("spare", [Terminal("n", 20), Terminal("s", 0.4)])
    inventory.add_switch("m", "n", closed=False)
    assert loads_by_root(inventory) == {"r": ["a", "s"]}


def test_networks_start_where_medium_voltage_lines_end():
    inventory = inventory_of("a-r s-b", "a b n")
    for a, b in ("mr", "rs", "mn"):
        inventory.add_line(a, b, kv=11)
    assert loads_by_root(inventory) == {"r": ["a"], "s": ["b"]}


def test_a_branch_between_voltage_levels_is_a_transformer():
    inventory = inventory_of("m-n r-n r-a", "n a", bus_kv={"m": 20, "n": 20, "r": 0.4, "a": 0.4})
    assert loads_by_root(inventory) == {"r": ["a"]}


def substation(units, tail_m=2.0):
    inventory = inventory_of("bar-a bar-b", "a b")
    for at, (phases, plate) in enumerate(units):
        windings = [Terminal("m", 11), Terminal(f"x{at}", 0.23, phases)]
        inventory.add_transformer(f"t{at}", windings, TransformerData(**plate))
        inventory.add_line(f"x{at}", "bar", tail_m)
    (network,), _ = assembled(inventory)
    return network


def test_single_phase_units_on_different_phases_are_a_bank():
    unit = {"kva": 50, "phases": 1, "voltage_v": 230, "uk_percent": 2}
    plate = substation([(phase, unit) for phase in "abc"]).transformer
    assert (plate.kva, plate.phases, plate.parallel, plate.uk_percent) == (150, 3, 1, 2)
    assert plate.voltage_v == pytest.approx(230 * 3**0.5, abs=0.1)
    plate = substation([("a", unit)] * 2).transformer
    assert (plate.kva, plate.phases, plate.parallel) == (50, 1, 2)


def test_unequal_units_in_parallel_have_the_impedance_of_both():
    units = [("", {"kva": 400, "uk_percent": 4}), ("", {"kva": 630, "uk_percent": 6})]
    plate = substation(units).transformer
    ohms = [unit["uk_percent"] / 100 * 400**2 / (1000 * unit["kva"]) for _, unit in units]
    assert plate.kva == 1030
    assert plate.uk_percent / 100 * 400**2 / 1030e3 == pytest.approx(1 / sum(1 / z for z in ohms))
    with pytest.raises(InputError, match="loop"):
        clean_networks([substation(units, tail_m=200.0)])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("T-K1 k1-a k1-b", "only in case"),
        ("T-7 007-a 007-b", "zeros"),
        ("T-K_1 K/1-a", "punctuation"),
        ("T-K.1.2.3 K.1-a K.2-b", "phase suffix"),
        ("a-Trafo b-a c-a", "do not all point away from one.*'Trafo'"),
        ("T-a a-b a-c a-d a-e a-f a-g a-h x-y", "probably missing"),
        ("T-a T-b U-c U-d", "2 separate pieces"),
    ],
)
def test_a_refusal_of_several_roots_names_the_likeliest_cause(lines, cause):
    with pytest.raises(InputError, match=cause) as caught:
        assembled(inventory_of(lines, directed=True))
    assert ('"split"' in str(caught.value)) == cause.endswith(("missing", "pieces"))


@needs_data
def test_edges_that_point_either_way_are_not_split_in_silence():
    files = {"edges.csv": (DATA / "brazil" / "edges.csv").read_bytes()}
    with pytest.raises(InputError, match="do not all point away"):
        read(files, split_roots=True)
    first, *_ = read(files, split_roots=True, split_meshes=True).warnings
    assert "implausible" in first
    assert "point either way" in first


def script(lines="r-a r-b", loads="a b", line="length=20 units=m", load="kw=1"):
    return "\n".join(
        [
            "new circuit.c bus1=r basekv=0.4",
            *(
                f"new line.l{n} {ends.replace('-', ' ')} {line}"
                for n, ends in enumerate(lines.split())
            ),
            *(f"new load.c{n} bus1={bus} {load}" for n, bus in enumerate(loads.split())),
        ]
    )


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        (script(line="length=20 units=km"), "m of cable for each consumer"),
        (script(line="length=0.02 units=m"), "m of cable for each consumer"),
        (script(line="length=20 r1=0.3 units=m"), "300 ohms per km"),
        (script(load="kw=2000"), "2,000 kW"),
        (script(load="numcust=2000"), "consumers on one transformer"),
        (script(loads="a x y"), "2 of the 3 loads have no supply"),
    ],
)
def test_an_implausible_result_is_said_first(text, finding):
    first, *others = read({"m.dss": text + "\nreduce"}).warnings
    assert first.startswith("The result is implausible")
    assert finding in first
    assert others


def test_many_networks_of_one_consumer_are_implausible():
    rows = "".join(f"n{n},r{n},a{n}\n" for n in range(30))
    assert "1 consumers on average" in read({"e.csv": "network,from,to\n" + rows}).warnings[0]


def test_a_circuit_without_loads_has_no_consumers_beside_others():
    bare = {"bare.dss": script("r-x r-y r-z", "")}
    assert clean_networks(read(bare).networks).forest.is_leaf.sum() == 3
    assert "every leaf" in read(bare).warnings[0]
    reading = read(bare | {"full.dss": script()})
    assert clean_networks(reading.networks).names == ["full"]
    assert "no consumers" in reading.warnings[0]


def comb(teeth, name):
    """The same tree under any names, as its lines and its loads."""
    lines = [f"{name(n)}-{name(n + 1)} {name(n + 1)}-{name(100 + n)}" for n in range(teeth)]
    return " ".join(lines), " ".join(name(100 + n) for n in range(teeth))


def as_json(lines, loads, metres):
    pairs = [ends.split("-") for ends in lines.split()]
    return json.dumps({"edges": pairs, "loads": loads.split(), "lengths_m": [metres] * len(pairs)})


@pytest.mark.parametrize(
    ("teeth", "names", "metres", "file", "count"),
    [
        (3, "same", 20, "b/copy.json", 1),
        (3, "same", 25, "b/other.json", 2),
        (3, "other", 20, "a/m.json", 1),
        (3, "other", 20, "a/other.json", 2),
        (20, "other", 20, "b/copy.json", 1),
        (20, "other", 25, "b/other.json", 2),
    ],
)
def test_a_copy_in_another_format_counts_once(teeth, names, metres, file, count):
    def own(number):
        return f"b{number}" if number else "r"

    copy = as_json(*comb(teeth, own if names == "same" else str), metres)
    reading = read({file: copy, "a/m.dss": script(*comb(teeth, own))})
    assert len(reading.networks) == count
    assert reading.networks[-1].load_data
    assert ("holds too" in " ".join(reading.warnings)) == (count == 1)


def test_an_undirected_inventory_needs_a_root():
    with pytest.raises(InputError, match="may be one of 'Station'"):
        assembled(inventory_of("a-Station Station-b"))
    assert refusal({"m.dss": script()}, root="z").type == "unknown_root"
