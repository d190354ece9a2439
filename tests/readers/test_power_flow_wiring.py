"""The wiring of pandapower and power-grid-model files, against each library's own power flow."""

import json
from pathlib import Path

import numpy as np
import pytest

from app.core.nameplates import LoadData
from tests.readers.helpers import only

pytestmark = pytest.mark.filterwarnings(
    "ignore:::pandapower", "ignore:::pandas", "ignore:::pandera"
)


def volts_by_sweeps(network):
    """Line to line at each bus: a balanced power flow on nothing but what was read."""
    plate, ohms = network.transformer, {}
    base = plate.voltage_v**2 / (1000 * plate.kva * plate.parallel)
    r = plate.load_loss_w / (1000 * plate.kva)
    way = {network.root: [None]}
    ohms[None] = base * complex(r, np.sqrt((plate.uk_percent / 100) ** 2 - r**2))
    for at, (a, b, cable) in enumerate(
        zip(network.sources, network.targets, network.cables, strict=True)
    ):
        way[b] = [*way[a], at]
        km = network.lengths_m[at] / 1000 if cable.per_km else 1
        ohms[at] = complex(cable.r1, cable.x1) * km / cable.parallel
    volts = dict.fromkeys(way, source := plate.voltage_v * plate.source_pu)
    for _ in range(30):
        drop = dict.fromkeys(ohms, 0)
        for bus, load in zip(network.loads, network.load_data, strict=True):
            for edge in way[bus]:
                drop[edge] += ohms[edge] * np.conj(1000 * complex(load.kw, load.kvar) / volts[bus])
        volts = {bus: source - sum(drop[edge] for edge in edges) for bus, edges in way.items()}
    return {bus: abs(value) for bus, value in volts.items()}


@pytest.fixture(scope="module")
def pp():
    return pytest.importorskip("pandapower")


def test_pandapower_voltages(pp):
    net = pp.create_empty_network(f_hz=60)
    for name in "mrabcde":
        pp.create_bus(net, 20 if name == "m" else 0.4, name)
    pp.create_ext_grid(net, 0, vm_pu=1.02)
    pp.create_transformer_from_parameters(
        net, 0, 1, 0.25, 20, 0.4, 1.3, 4, 0, 0, parallel=2, tap_side="hv", tap_neutral=0,
        tap_pos=-1, tap_step_percent=2.5, tap_changer_type="Ratio",
    )  # fmt: skip
    pp.create_line(net, 1, 2, 0.3, "NAYY 4x150 SE", parallel=2, df=0.5)
    pp.create_line_from_parameters(net, 2, 3, 0.1, 0.6, 0.08, 0, 99999)
    pp.create_switch(net, 3, 4, "b", z_ohm=0.02)
    pp.create_impedance(net, 2, 5, 0.02, 0.01, sn_mva=0.1)
    pp.create_load(net, 4, 0.02, 0.005, scaling=1.5)
    pp.create_load(net, 5, 0.04, 0.01)
    net.bus = net.bus.drop(6)
    network = only({"n.json": pp.to_json(net)})
    order = np.argsort(network.targets)  # Each line after the one that feeds it.
    for name in ("sources", "targets", "lengths_m", "cables"):
        setattr(network, name, [getattr(network, name)[at] for at in order])
    pp.runpp(net, numba=False)
    expected = dict(zip(net.bus.name[1:], 400 * net.res_bus.vm_pu[1:], strict=True))
    assert volts_by_sweeps(network) == pytest.approx(expected, abs=0.02)
    main, spur, *_ = network.cables
    assert (main.name, main.area_mm2, main.rating_a, spur.rating_a) == (
        "NAYY 4x150 SE",
        150,
        135,
        None,
    )
    assert (network.transformer.frequency_hz, network.transformer.medium_voltage_kv) == (60, 20)


def test_the_european_feeder_has_its_phases_and_zero_sequence(pp):
    path = Path(pp.__file__).parent / "networks" / "IEEE_European_LV_Off_Peak_1.json"
    network, net = only({"n.json": path.read_bytes()}), pp.from_json(str(path))
    powers = net.asymmetric_load[["p_a_mw", "p_b_mw", "p_c_mw"]].to_numpy()
    assert [load.phases for load in network.load_data] == ["abc"[at] for at in powers.argmax(1)]
    assert [load.kw for load in network.load_data] == pytest.approx(1000 * powers.sum(1))
    assert [cable.r0 for cable in network.cables] == pytest.approx(list(net.line.r0_ohm_per_km))


def branch(number, a, b, **values):
    return {"id": number, "from_node": a, "to_node": b, "from_status": 1, "to_status": 1, **values}


def unit(number, node, p, q, **values):
    return {
        "id": number,
        "node": node,
        "status": 1,
        "type": 0,
        "p_specified": p,
        "q_specified": q,
        **values,
    }


MATRIX = {
    f"{part}_{pair}": own if pair[0] == pair[1] else mutual
    for part, own, mutual in (("r", 0.04, 0.005), ("x", 0.08, 0.07))
    for pair in ("aa", "ba", "bb", "ca", "cb", "cc", "na", "nb", "nc", "nn")
}
DATASET = {
    "node": [{"id": n, "u_rated": 400 if n else 10_000} for n in range(4)],
    "transformer": [
        branch(10, 0, 1, u1=10_000, u2=400, sn=4e5, uk=0.04, pk=4600, i0=0, p0=0, clock=11)
        | {"winding_from": 2, "winding_to": 1, "tap_side": 0, "tap_pos": 1, "tap_nom": 0}
        | {"tap_min": 2, "tap_max": -2, "tap_size": 250}
    ],
    "line": [
        branch(11, 1, 2, r1=0.05, x1=0.02, r0=0.2, x0=0.08, c1=0, tan1=0, c0=0, tan0=0, i_n=270)
    ],
    "asym_line": [branch(12, 2, 3, **MATRIX, c0=0, c1=0)],
    "source": [{"id": 15, "node": 0, "status": 1, "u_ref": 1.01, "sk": 1e15}],
    "sym_load": [unit(16, 2, 2e4, 5e3)],
    "asym_load": [unit(17, 3, [9e3] * 3, [1e3] * 3)],
}
WIRED = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}, "data": DATASET}


def test_power_grid_model_voltages():
    pgm = pytest.importorskip("power_grid_model")
    utils = pytest.importorskip("power_grid_model.utils")
    model = pgm.PowerGridModel(utils.json_deserialize(json.dumps(WIRED)))
    nodes = model.calculate_power_flow()["node"][1:]
    network = only({"input.json": json.dumps(WIRED)})
    expected = dict(zip(map(str, nodes["id"]), nodes["u"], strict=True))
    assert volts_by_sweeps(network) == pytest.approx(expected, abs=0.02)
    assert (network.lengths_m, network.cables[0].rating_a, network.cables[0].r0) == (None, 270, 0.2)


def test_an_asymmetric_load_is_on_the_phases_that_have_power():
    loads = [unit(17, 3, [0, 2e3, 0], [0, 500, 0]), unit(18, 3, [0, 0, 0], None)]
    network = only({"input.json": json.dumps(DATASET | {"sym_load": [], "asym_load": loads})})
    assert network.load_data == [LoadData(kw=2, kvar=0.5, phases="b"), LoadData(kw=0)]


def test_numbers_that_were_saved_as_text_are_read():
    as_text = json.loads(json.dumps(DATASET), parse_float=str, parse_int=str)
    assert only({"input.json": json.dumps(as_text)}) == only({"input.json": json.dumps(DATASET)})
