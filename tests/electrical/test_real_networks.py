"""Real networks as wired trees, against sums by hand and against the solvers."""

import csv
import io
import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import opendssdirect
import pandapower
import pytest

from app.core.cleaning import clean_networks
from app.core.nameplates import CableData, LoadData, TransformerData
from app.core.network import Network
from app.electrical import Options
from app.electrical.real.networks import RealNetworks
from app.electrical.statistics import electrical_statistics
from benchmarks import solvers
from tests.calls import ok, refusal, upload
from tests.electrical.grids import SINGLE, bushy, comb, equip, star
from tests.realdata import DATA, needs_data

THICK = CableData(name="thick", r1=0.2, x1=0.08, r0=0.9, x0=0.3, rating_a=270)
THIN = CableData(name="thin", r1=1.2, x1=0.1, r0=4.0, x0=0.5, rating_a=90)
SWITCH = CableData(r1=0, x1=0)
SOLVERS = {
    "pandapower": lambda file: solvers.solve_pandapower(file)[0],
    "opendss": solvers.solve_opendss,
    "power_grid_model": lambda file: solvers.solve_power_grid_model(file, symmetric=False),
}


def real(*edges, loads=None, **fields):
    """Each edge is two buses, a length and a cable. The root is "t"."""
    sources, targets, lengths, cables = map(list, zip(*edges, strict=True))
    network = Network("n", (), sources, targets, "t", loads, lengths, cables, **fields)
    return RealNetworks(clean_networks([network]))


def beside_another_feeder(*edges):
    """The branch to the bus "b", which is vertex 1."""
    wired = real(*edges, ("t", "other", 5, THIN), loads=["b", "other"]).wired(Options())
    branches = wired.branches
    z0 = branches.z1_ohm[1] + 3 * branches.mutual_ohm[1]
    return wired.lengths_m[1], branches.z1_ohm[1], z0, branches.rating_a[1]


def test_cables_in_series_add_up_and_the_weakest_rating_holds():
    found = beside_another_feeder(
        ("t", "x", 100, THICK), ("x", "y", 0, SWITCH), ("b", "y", 20, THIN)
    )
    assert found == pytest.approx((120, 0.044 + 0.010j, 0.17 + 0.04j, 90), rel=1e-5)


def test_equal_cables_in_parallel_halve_the_impedance():
    found = beside_another_feeder(("t", "b", 100, THICK), ("b", "t", 100, THICK))
    assert found == pytest.approx((100, 0.01 + 0.004j, 0.045 + 0.015j, 540))


def test_unlike_cables_in_parallel_are_rated_by_the_first_to_overload():
    _, z1, _, rating = beside_another_feeder(("t", "b", 100, THICK), ("t", "b", 50, THIN))
    thick, thin = 0.02 + 0.008j, 0.06 + 0.005j
    assert z1 == pytest.approx(thick * thin / (thick + thin), rel=1e-5)
    currents = np.abs(rating * z1 / np.array([thick, thin]))
    assert max(currents / [270, 90]) == pytest.approx(1, rel=1e-5)


def test_a_row_for_each_phase_or_direction_is_one_cable():
    phase = CableData(r1=1.0, phases=1)
    assert beside_another_feeder(*[("t", "b", 100, phase)] * 3)[1].real == pytest.approx(0.1)
    edges = [("t", "a", 100, THIN), ("t", "b", 100, THIN)]
    both_ways = real(*edges, *[(b, a, *rest) for a, b, *rest in edges])
    assert both_ways.edges.resistance_ohm == pytest.approx([0, 0.12, 0.12])
    assert both_ways.cleaned.warnings == []


@pytest.mark.parametrize("length", [float("nan"), 0.0, 40.0])
def test_the_ohms_of_a_whole_edge_hold_whatever_its_length(length):
    z1 = beside_another_feeder(("t", "b", length, CableData(r1=0.05, x1=0.01, per_km=False)))[1]
    assert z1 == pytest.approx(0.05 + 0.01j, rel=1e-5)


def test_the_lead_is_written_but_not_compared():
    networks = real(("t", "x", 50, THICK), ("x", "a", 10, THIN), ("x", "b", 20, THIN))
    wired = networks.wired(Options())
    assert (wired.forest.parents.tolist(), wired.lengths_m.tolist()) == (
        [-1, 0, 1, 1],
        [0, 50, 10, 20],
    )
    assert networks.statistics["reach_m"] == [20]
    assert np.isnan(networks.statistics["kva_per_consumer"])


def test_loads_and_the_transformer_are_the_networks_own_unless_an_option_is_set():
    networks = real(
        *[("t", bus, 10, THIN) for bus in "ab"],
        loads=["b", "a"],
        load_data=[LoadData(kw=3, kvar=1, phases="bc"), LoadData(kw=1, phases="a")],
        transformer=TransformerData(kva=75, voltage_v=380, uk_percent=3.5, frequency_hz=60),
    )
    own = networks.wired(Options())
    assert (own.consumers.load_w.tolist(), own.consumers.load_var[2]) == ([0, 1000, 3000], 1000)
    assert own.consumers.net_va().real[1:].tolist() == [[1000, 0, 0], [0, 1500, 1500]]
    [supply] = own.supplies
    assert (supply.rating_kva, supply.voltage_v, supply.frequency_hz) == (75, 380, 60)
    chosen = {"peak_kw": 2, "coincidence": 1, "voltage_v": 400, "three_phase_share": 1}
    other = networks.wired(Options(**chosen, chosen=frozenset(chosen)))
    assert other.consumers.net_va().real[2] == pytest.approx([1000] * 3)
    assert other.supplies[0].voltage_v == 400


def test_the_statistics_match_a_walk_up_from_each_consumer():
    trees = [bushy(40), comb(6), star(3), SINGLE]
    wired = equip(trees).electrical.wired
    wired.lengths_m[wired.forest.is_leaf & (wired.forest.position % 3 == 1)] = 1.0
    found = electrical_statistics(wired)
    for row, parents in enumerate(trees):
        first = wired.forest.roots[row]
        paths = [[v] for v in range(len(parents)) if v not in parents]
        for path in paths:
            while path[-1]:
                path.append(parents[path[-1]])
        metres = wired.lengths_m[first : first + len(parents)].copy()
        metres[[path[0] for path in paths if metres[path[0]] <= 1]] = 0
        bundles = [wired.cables.bundles[at] for at in wired.cable[first : first + len(parents)]]
        ohms = metres * [b.cable.r1_ohm_per_km / b.parallel / 1000 for b in bundles]
        amperes = np.bincount(np.concatenate(paths)) * 1000 / (400 * 3**0.5)
        drops = [100 * (ohms * amperes)[path].sum() / (400 / 3**0.5) for path in paths]
        assert [values[row] for values in found.values()] == pytest.approx(
            [
                metres.sum() / len(paths),
                max(metres[path].sum() for path in paths),
                max(ohms[path].sum() for path in paths),
                wired.supplies[wired.supply[row]].rating_kva / len(paths),
                max(drops),
                np.median(drops),
                100 * 3 * (ohms * amperes**2).sum() / (1000 * len(paths)),
            ],
            abs=1e-8,
        )


def converted(api, files, format_name, **options):
    response = upload(api, "/networks/read", files, format=format_name, **options)
    archive = zipfile.ZipFile(io.BytesIO(response.raise_for_status().content))
    manifest = json.loads(archive.read("manifest.json"))
    return [archive.read(network["file"]) for network in manifest["networks"]], manifest


def assert_same_drops(api, files, expected):
    """`expected` has a row for each consumer, of the drops on its bus's three phases."""
    assert expected.max() > 0.01
    for name, solve in SOLVERS.items():
        [file], _ = converted(api, files, name)
        voltages = solve(file).voltages_pu
        [graph] = map(json.loads, converted(api, files, "node_link")[0])
        consumers = [v for v, node in enumerate(graph["nodes"]) if node["kind"] == "consumer"]
        drops = voltages[0] - voltages[consumers]
        assert np.sort(drops, axis=0) == pytest.approx(np.sort(expected, axis=0), abs=0.001), name


def test_the_ieee_feeder_from_pandapower_keeps_its_drops(api):
    path = Path(pandapower.__file__).parent / "networks/IEEE_European_LV_On_Peak_566.json"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        net = pandapower.from_json(path)
        pandapower.runpp_3ph(net, numba=False)
    voltages = net.res_bus_3ph[["vm_a_pu", "vm_b_pu", "vm_c_pu"]]
    drops = voltages.loc[net.trafo.lv_bus].to_numpy() - voltages.loc[net.asymmetric_load.bus]
    assert_same_drops(api, {path.name: path.read_bytes()}, drops.to_numpy())


def test_a_conversion_names_its_networks_and_says_what_it_assumed(api):
    files = {"edges.csv": b"network,from,to,length_m\n=cmd(),t,a,10\n=cmd(),t,b,20\nn2,t,c,5\n"}
    written, manifest = converted(api, files, "opendss", electrical={"pv_share": 1})
    assert [network["name"] for network in manifest["networks"]] == ["=cmd()", "n2"]
    assert any("no resistance, and got cables by the planning" in w for w in manifest["warnings"])
    assert b"Generator.pv_2" in written[0]
    assert solvers.solve_opendss(written[1]).voltages_pu.min() > 0.9
    summary = upload(api, "/networks/read", files, format="summary")
    assert summary.text.splitlines()[1].endswith(",'=cmd()")
    assert json.loads(summary.headers["X-Warnings"]) == manifest["warnings"]


def test_a_network_hosts_what_its_weakest_cable_carries(api):
    edges = b"from,to,length_m,r_ohm_per_km,ampacity_a\nt,a,2,0.2,10\nt,b,2,0.2,90\n"
    options = {"format": "summary", "hosting_capacity": True}
    [row] = csv.DictReader(
        upload(api, "/networks/read", {"e.csv": edges}, **options).text.splitlines()
    )
    assert float(row["hosting_capacity_kw"]) == pytest.approx(10 * 400 * 3**0.5 / 1000, rel=0.01)


def test_a_conversion_refuses_what_it_would_ignore(api):
    edges = {"edges.csv": b"from,to\nt,a\nt,b\n"}
    assert "format" in refusal(upload(api, "/networks/read", edges, electrical={}))["msg"]
    borrowed = {"format": "opendss", "electrical": {"equipment": "brazil-lv-2"}}
    assert "own wiring" in refusal(upload(api, "/networks/read", edges, **borrowed))["msg"]
    counts = {"counts.json": json.dumps(ok(upload(api, "/networks/read", edges))["counts"])}
    assert (
        refusal(upload(api, "/networks/read", counts, format="opendss"))["type"] == "needs_networks"
    )


@needs_data
def test_the_ieee_feeder_from_opendss_keeps_its_drops(api):
    folder = DATA / "native/england_network_1_feeder_1"
    files = {p.name: p.read_bytes() for p in folder.iterdir() if p.suffix in (".dss", ".txt")}
    dss = opendssdirect.dss
    dss.Basic.AllowChangeDir(False)
    dss.Text.Commands(f'Clear\nRedirect "{folder / "Master.dss"}"\nSet Mode=Snapshot\nSolve')

    def volts(bus):
        dss.Circuit.SetActiveBus(bus)
        return np.array(dss.Bus.VMagAngle()[:6:2])

    buses = [dss.CktElement.BusNames()[0].split(".")[0] for _ in dss.Loads]
    drops = np.array([volts("1") - volts(bus) for bus in buses]) / (416 / 3**0.5)
    assert_same_drops(api, files, drops)
