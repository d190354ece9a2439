"""What counts as one consumer, on inventories, so that it holds for every format."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.errors import TooLargeError
from app.core.nameplates import CableData, LoadData
from app.readers.assemble.inventory import Inventory
from tests.readers.helpers import assembled


def street(*loads, **options):
    """Each load is "name bus phases [model [kW]]", with a dash for what it lacks."""
    inventory = Inventory("street")
    inventory.add_root("r")
    for load in loads:
        words = load.replace("- ", " ").split(" ")
        name, bus, phases, model, kw = words + ["", "1"][len(words) - 3 :]
        if bus not in inventory.ends:
            inventory.add_line("r", bus)
        inventory.add_load(bus, LoadData(kw=float(kw), phases=phases), name=name, model=model)
    (network,), file = assembled(inventory, **options)
    return network, file


ONE_CONSUMER = {
    "halves": ["BT_77_M1 x ab 2", "BT_77_M2 x ab 3"],
    "numbered halves": ["bt21088-1 x a 2", "bt21088-2 x a 3"],
    "z, i and p": ["home_z x a 2 1", "home_i x a 5 2", "home_p x a 1 4"],
    "legs": ["138236B0a x a", "138236B0b x b"],
    "legs and a load across them": ["h4_1 x a", "h4_2 x b", "h4_12 x ab"],
    "phases": ["mill_A x a", "mill_B x b", "mill_C x c"],
    "conductors": ["shop_L1 x a", "shop_L2 x b", "shop_L3 x c"],
    "r, s and t": ["c9.r x a", "c9.s x b", "c9.t x c"],
    "a delta": ["s65a x ab", "s65b x bc", "s65c x ac"],
    "one id on each phase": ["4711 x a", "4711 x b", "4711 x c"],
    "halves on each leg": ["h1a_m1 x a 2", "h1a_m2 x a 3", "h1b_m1 x b 2", "h1b_m2 x b 3"],
    "unnamed thirds": ["- x abc 0 3", "- x abc 1 0", "- x abc 2 0"],
}
SEPARATE = {
    "flats": ["h1 x a", "h2 x b", "h3 x c"],
    "numbered flats": ["flat_1 x a", "flat_2 x b", "flat_3 x c"],
    "lettered flats": ["flat7a x a", "flat7b x b"],
    "letters that are not their phases": ["no7a x b", "no7b x c"],
    "letters on one phase": ["no7a x a", "no7b x a"],
    "numbers that count on": ["b5_1 x a", "b5_2 x b", "b5_3 x c", "b5_4 x a"],
    "numbers that count elsewhere": ["b5_1 x a", "b5_2 x b", "b6_1 y c", "b6_2 y a"],
    "different models": ["h1 x a 1", "h2 x a 2"],
    "different models and powers": ["b5_1 x a 1 1", "b5_2 x a 2 3"],
    "one name for all": ["household x a", "household x b", "household y a"],
    "unnamed": ["- x abc 0", "- x abc 0", "- x abc 0"],
    "a charger on its own bus": ["h1 x a", "ev_charger y abc"],
}


@pytest.mark.parametrize("loads", ONE_CONSUMER.values(), ids=ONE_CONSUMER)
def test_parts_are_one_consumer_with_all_their_power(loads):
    apart, _ = street(*loads, merge_loads=False)
    network, file = street(*loads)
    assert (len(apart.loads), network.loads) == (len(loads), ["x"])
    assert network.load_data[0].kw == sum(load.kw for load in apart.load_data)
    assert set(network.load_data[0].phases) == {p for load in apart.load_data for p in load.phases}
    assert '"merge_loads"' in file.warnings[0]


@pytest.mark.parametrize("loads", SEPARATE.values(), ids=SEPARATE)
def test_loads_that_only_share_a_bus_stay_separate(loads):
    network, file = street(*loads)
    assert len(network.loads) == len(loads)
    is_doubtful = loads in (SEPARATE["flats"], SEPARATE["letters that are not their phases"])
    assert ["each was counted" in warning for warning in file.warnings] == [True] * is_doubtful


def test_two_flats_in_thirds_are_two_consumers():
    network, _ = street(*(f"- x abc {model} {kw}" for model in "012" for kw in (1, 10)))
    assert [load.kw for load in network.load_data] == [3, 30]


def test_a_load_on_each_leg_of_every_bus_is_evidence_enough():
    loads = [f"n{2 * bus + leg} h{bus} {'ab'[leg]}" for bus in range(3) for leg in range(2)]
    assert len(street(*loads)[0].loads) == 3
    assert len(street(*loads, "n9 h9 a")[0].loads) == 7


def test_three_loads_on_every_bus_are_a_doubt():
    network, file = street(
        *(f"n{bus}{n} h{bus} {p}" for bus in range(10) for n, p in enumerate("abc"))
    )
    assert len(network.loads) == 30
    assert "exactly 3" in file.warnings[0]


def test_an_appliance_belongs_to_the_household_on_its_bus():
    network, file = street("HH_w33 x abc 1 2", "HP_w33 x abc 1 5")
    assert [load.kw for load in network.load_data] == [2]
    assert "'HP_w33'" in file.warnings[0]


def test_street_lights_are_counted_but_doubted():
    network, file = street("pip448735 x a", "bt21088 y a")
    assert len(network.loads) == 2
    assert "street lights" in file.warnings[0]


def test_customers_share_a_load_and_its_service():
    inventory, service = Inventory("n"), CableData(name="drop")
    inventory.add_root("r")
    inventory.add_load("r", LoadData(kw=9), customers=3, service_m=12, service_cable=service)
    inventory.add_load("r", LoadData(kw=3), customers=0)
    inventory.add_load("r", in_service=False)
    (network,), _ = assembled(inventory)
    assert network.load_data == [LoadData(kw=4)] * 3
    assert (network.loads, network.lengths_m) == (network.targets * 3, [12])
    assert network.cables == [service]


def test_a_vast_number_of_customers_is_refused_before_it_is_spelt_out():
    inventory = Inventory("n")
    inventory.add_load("r", customers=10**9)
    with pytest.raises(TooLargeError):
        assembled(inventory)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["-", "h1", "h1a", "h1b", "h1_1", "h1_2", "h1_m1", "h1_m2"]),
            st.sampled_from("xy"),
            st.sampled_from(["a", "b", "ab", "abc"]),
            st.sampled_from("123"),
            st.sampled_from("012"),
        ),
        min_size=1,
        max_size=9,
    )
)
def test_merging_keeps_the_power_on_every_bus(loads):
    network, _ = street(*map(" ".join, loads))
    for bus in "xy":
        kept = [
            data.kw for at, data in zip(network.loads, network.load_data, strict=True) if at == bus
        ]
        assert sum(kept) == sum(float(load[4]) for load in loads if load[1] == bus)
        assert bool(kept) == any(load[1] == bus for load in loads)
