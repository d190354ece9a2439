import csv
from dataclasses import replace

import pytest

from app.core.nameplates import CableData, LoadData, TransformerData
from tests.readers.helpers import folder, only, read, xlsx
from tests.realdata import DATA, needs_data

FORK = "from,to,length_m\nr,a,10\nr,b,20\n"
TYPED = "from,to,length_m,cable\nr,a,10,4x95 Al\nr,b,20,4X95AL\n"


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("r_ohm_per_km", 0.32),
        ("R (Ω/km)", 0.32),
        ("R' [Ohm/km]", 0.32),
        ("R1 [mΩ/m]", 0.32),
        ("Resistance (ohms per m)", 0.00032),
        ("Widerstand in Ohm/km", 0.32),
        ("R (ohm/kft)", 0.32 * 0.3048),
        ("r_ohm_per_mile", 0.32 * 1.609344),
        ("R", "0.32 Ω/km"),
    ],
)
def test_one_resistance_in_any_unit(header, value):
    reading = read({"a.csv": f"from,to,{header}\nr,a,{value}\n"})
    (cable,) = reading.networks[0].cables
    assert (cable.r1, cable.per_km, reading.warnings) == (pytest.approx(0.32), True, [])


def test_the_ohms_of_a_whole_edge():
    network = only({"a.csv": "from,to,R (mΩ),X (ohm),I max (kA),parallel\nr,a,20,0.004,0.25,2\n"})
    assert network.cables == [CableData(r1=0.02, x1=0.004, per_km=False, rating_a=250, parallel=2)]


def test_the_unit_of_an_impedance_is_never_guessed():
    table = {"a.csv": "from,to,r,x\nr,a,0.3,0.1\n"}
    assert only(table).cables is None
    assert '"units"' in read(table).warnings[0]
    assert only(table, units={"resistance": "ohm/km"}).cables == [CableData(r1=0.3, x1=0.1)]


def test_a_table_of_types_and_what_an_edge_adds():
    types = "Kabeltyp;R (Ω/km);X (Ω/km);Nennstrom (A);Querschnitt\n4x95 Al;0,32;0,08;245;95\n"
    cable = CableData(name="4x95 Al", r1=0.32, x1=0.08, rating_a=245, area_mm2=95)
    assert only({"e.csv": TYPED, "t.csv": types}).cables == [cable, replace(cable, name="4X95AL")]
    own = "from,to,type,ampacity\nr,a,4x95 Al,200\nr,b,4x95 Al,\n"
    assert only({"e.csv": own, "types/t.csv": types}).cables == [
        replace(cable, rating_a=200),
        cable,
    ]


def test_line_codes_made_for_opendss():
    files = {
        "Lines.csv": "Name,Bus1,Bus2,Phases,Length,Units,LineCode\nL1,r,a,ABC,2,m,2c_16\n",
        "LineCodes.csv": "Name,nphases,R1,X1,R0,X0,C1,C0,Units\n2c_16,3,1.15,0.088,1.2,0.09,0,0,km",
    }
    cable = CableData(name="2c_16", r1=1.15, x1=0.088, r0=1.2, x0=0.09, phases=3)
    assert only(files).cables == [cable]


def test_an_unknown_type_keeps_its_name_and_is_said():
    reading = read({"e.csv": TYPED, "cables.csv": "cable,r_ohm_per_km\nother,1\n"})
    assert reading.networks[0].cables[0] == CableData(name="4x95 Al", area_mm2=95, r1=0.3211)
    assert "No table of cable types has '4x95 Al'" in reading.warnings[0]


def test_cables_stay_with_their_edges_past_open_rows_and_other_sheets():
    book = xlsx(
        Mains=[["from", "to", "cable", "open"], ["r", "x", "A", 1], ["r", "k", "B", 0]],
        Services=[["Node", "Customer", "Length (m)", "Cable type"], ["k", "Mill", 12, "C"]],
    )
    network = only({"a.xlsx": book})
    assert [cable.name for cable in network.cables] == ["B", "C"]


@pytest.mark.parametrize(
    ("header", "cells", "phases"),
    [
        ("phase", "A B-N ca ABCN", ["a", "b", "ac", "abc"]),
        ("Phase", "L1 L3 L1L2L3 3ph", ["a", "c", "abc", "abc"]),
        ("Phase", "1 2 3 123", ["a", "b", "c", "abc"]),
        ("Phase", "1 3 3 1", [None, "abc", "abc", None]),
        ("phases", "1 2 3 -", [None, None, "abc", None]),
        ("Phase", "Red Y B RYB", ["a", "b", "c", "abc"]),
        ("Fase", "R S T trifásico", ["a", "b", "c", "abc"]),
    ],
)
def test_the_phases_of_loads(header, cells, phases):
    loads = f"bus,{header}\n" + "".join(f"a,{cell}\n" for cell in cells.split())
    reading = read({"e.csv": FORK, "loads.csv": loads})
    assert [data and data.phases for data in reading.networks[0].load_data] == phases
    assert not reading.warnings


@pytest.mark.parametrize(
    ("header", "value"),
    [("kW", 2), ("p_mw", 0.002), ("Leistung (W)", 2000), ("Annual consumption (kWh)", 17520)],
)
def test_the_power_of_a_load(header, value):
    (data,) = only({"e.csv": FORK, "loads.csv": f"bus,{header}\na,{value}\n"}).load_data
    assert data.kw == pytest.approx(2)


def test_a_rows_power_is_shared_among_its_customers():
    network = only({"e.csv": FORK, "loads.csv": "bus,customers,kW,kvar\na.2,2,6,-1\n"})
    assert network.load_data == [LoadData(kw=3, kvar=-0.5, phases="b")] * 2


@pytest.mark.parametrize(
    "table",
    [
        "root,kva,voltage_v,hv_kv,uk_percent\nr,400,400,20,4\n",
        "name,hv_bus,lv_bus,sn_mva,vn_hv_kv,vn_lv_kv,vk_percent\nT,m,r,0.4,20,0.4,4\n",
        "Name;Nennleistung;Spannung;uk\nT;400 kVA;20/0,4 kV;4 %\n",
        "Name,Rating,Voltage,Impedance (%)\nT,400,20000/400,4\n",
    ],
)
def test_a_transformers_nameplate(table):
    network = only({"lines.csv": FORK, "transformers.csv": table})
    expected = TransformerData(kva=400, voltage_v=400, medium_voltage_kv=20, uk_percent=4)
    assert (network.root, network.transformer) == ("r", expected)


def test_transformers_on_one_bus_work_in_parallel_unless_one_is_listed_twice():
    def nameplate(rows):
        return only({"lines.csv": FORK, "transformers.csv": "name,bus,kva\n" + rows}).transformer

    assert nameplate("A,r,400\nB,r,400\n") == TransformerData(kva=400, parallel=2)
    assert nameplate("A,r,400\nB,r,250\n") == TransformerData(kva=650)
    assert nameplate("A,r,400\nA,r,400\n") == TransformerData(kva=400)


@needs_data
@pytest.mark.parametrize("country", ["brazil", "brazil_cemig", "spain", "norway"])
def test_a_countrys_five_tables_are_read_whole(country):
    def rows(name):
        with (DATA / country / f"{name}.csv").open(encoding="utf-8") as table:
            return list(csv.DictReader(table))

    def number(cell):
        return float(cell) if cell else None

    files = {n: data for n, data in folder(DATA / country).items() if "cleaned" not in n}
    reading = read(files)
    networks = {network.name: network for network in reading.networks}
    assert not reading.warnings
    types = {row["cable"]: row for row in rows("cables")}
    cables = {name: iter(network.cables or ()) for name, network in networks.items()}
    for row in rows("edges"):
        cable, given = next(cables[row["network"]]), types[row["cable"]]
        expected = [number(given[k]) for k in ("r_ohm_per_km", "ampacity_a", "phases")]
        assert [cable.name, cable.r1, cable.rating_a, cable.phases] == [row["cable"], *expected]
    loads = {name: iter(n.load_data or [None] * len(n.loads)) for name, n in networks.items()}
    for row in rows("loads"):
        data = next(loads[row["network"]]) or LoadData()
        assert (data.kw, data.phases or "") == (number(row["kw"]), "".join(sorted(row["phase"])))
    for row in rows("transformers"):
        plate = networks[row["network"]].transformer
        expected = [number(row[k]) for k in ("kva", "voltage_v", "uk_percent", "phases")]
        assert [plate.kva, plate.voltage_v, plate.uk_percent, plate.phases] == expected
