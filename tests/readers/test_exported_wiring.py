"""Every export of a grid reads back with the cables, loads and transformer that it was given."""

import json

import pytest

from app.writers.electrical_json import electrical_json
from app.writers.formats import FILE_FORMATS
from tests.electrical.grids import bushy, equip
from tests.profiles.grids import profiled
from tests.readers.helpers import only, read, trees

TREE = bushy(12)


@pytest.mark.parametrize(
    "name", ["json", "opendss", "pandapower", "power_grid_model", "graphml", "node_link"]
)
def test_the_wiring_reads_back(name):
    batch = equip([TREE], peak_kw=60, pv_share=0.5, ev_share=0.5, source_pu=1.02, frequency_hz=60)
    (grid,) = electrical_json(batch)
    if name == "json":
        content = json.dumps({"parents": TREE, "electrical": grid})
    else:
        (content,) = FILE_FORMATS[name].write(batch)
    network = only({"grid": content})
    types = {cable["name"]: cable for cable in grid["cables"]}
    assert any(line["parallel"] > 1 for line in grid["lines"])
    assert network.lengths_m == pytest.approx([line["length_m"] for line in grid["lines"]])
    for cable, line in zip(network.cables, grid["lines"], strict=True):
        given = types[line["cable"]]
        for part in ("r1", "x1", "r0", "x0"):
            ohms = given[f"{part}_ohm_per_km"] / line["parallel"]
            assert getattr(cable, part) / cable.parallel == pytest.approx(ohms, rel=1e-4)
        assert cable.rating_a * cable.parallel == given["rating_a"] * line["parallel"]
    for load, given in zip(network.load_data, grid["loads"], strict=True):
        assert load.phases == given["phases"]
        assert (load.kw, load.kvar) == pytest.approx((given["p_kw"], given["q_kvar"]), rel=1e-5)
    plate, unit = network.transformer, grid["transformer"]
    assert plate.kva * plate.parallel == unit["rating_kva"] * unit["parallel"]
    assert plate.uk_percent == pytest.approx(unit["short_circuit_percent"], rel=1e-5)
    losses = unit["load_loss_w"] * unit["parallel"]
    assert plate.load_loss_w * plate.parallel == pytest.approx(losses, rel=1e-5)
    assert (plate.voltage_v, plate.frequency_hz, plate.source_pu) == (400, 60, 1.02)
    assert plate.medium_voltage_kv == grid["source"]["voltage_kv"]


@pytest.mark.parametrize("name", ["opendss", "pandapower", "power_grid_model"])
def test_an_export_with_profiles_reads_back_as_the_same_tree(name):
    (content,) = FILE_FORMATS[name].write(profiled([TREE]))
    reading = read({"grid": content})
    assert (trees(reading), reading.warnings) == ({"grid": TREE}, [])
