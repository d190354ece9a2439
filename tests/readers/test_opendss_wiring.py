"""Impedances, loads and transformers, against what OpenDSS itself makes of the same script."""

import numpy as np
import pytest

from app.core.nameplates import CableData, LoadData, TransformerData
from tests.readers.helpers import only, read

HEAD = "clear\nset defaultbasefrequency=50\nnew circuit.c bus1=r basekv=0.4\n"
FOUR_WIRES = (
    "rmatrix=[.37|.05 .37|.05 .05 .37|.05 .05 .05 .69] "
    "xmatrix=[.78|.7 .78|.7 .7 .78|.69 .69 .69 .8] cmatrix=[0|0 0|0 0 0|0 0 0 0]"
)
CODES = f"""\
new linecode.seq r1=0.3 x1=0.08 r0=1.1 x0=0.4 c1=0 c0=0 units=km normamps=210
new linecode.four nphases=4 units=kft {FOUR_WIRES}
"""
LINES = {
    "code in other units": "new line.a r a linecode=seq length=300 units=ft",
    "length in the code's unit": "new line.a r a seq 0.2",
    "code without units": "new linecode.k r1=2e-4 x1=1e-4 r0=8e-4 x0=3e-4\n"
    "new line.a r a k 50 units=m",
    "own values": "new line.a r a r1=.3 x1=.1 r0=.9 x0=.3 length=.2 units=mi",
    "a unit that changes": "new line.a r a r1=.3 x1=.1 r0=.9 x0=.3 units=km\n~ length=80 units=m",
    "no unit": "new line.a r a r1=.3 x1=.1 r0=.9 x0=.3 length=.2",
    "no length": "new line.a r a r1=.03 x1=.01 r0=.09 x0=.03",
    "full matrices": "new line.a r a rmatrix=(.5 .2 .2|.2 .5 .2|.2 .2 .5) "
    "xmatrix=(.3 .1 .1|.1 .3 .1|.1 .1 .3) length=.1 units=km",
    "kron": f"new linecode.k nphases=4 units=km {FOUR_WIRES}\n"
    "~ cmatrix=[1|0 1|0 0 1|0 0 0 1] kron=y\nnew line.a r a k .1",
    "an earthed neutral": "new line.a r.1.2.3.0 a.1.2.3.0 four 0.3",
    "a floating neutral": "new line.a r.1.2.3.0 a.1.2.3.4 four 0.3",
    "a neutral by sequence values": "new linecode.k nphases=4 r1=.3 x1=.1 units=km\n"
    "new line.a r.1.2.3.0 a.1.2.3.4 k 0.1",
    "a phase and its neutral": "new linecode.k nphases=2 rmatrix=[1.2|.05 1.9] xmatrix=[.8|.7 .8] "
    "units=km\nnew line.a r.1.0 a.1.4 k 0.03",
    "one conductor": "new line.a r.1 a.1 phases=1 r1=1 x1=.1 r0=4 x0=.4 length=.03 units=km",
    "another frequency": "edit linecode.seq basefreq=60 rg=0 xg=0\nnew line.a r a seq 0.2",
    "a code edited later": "new line.a r a seq 0.2\nedit linecode.seq r1=9",
    "like": "new linecode.k like=seq r1=(30 sin 2 /)\nnew line.a r a k 0.2",
    "a switch with a length": "new line.a r a switch=y linecode=seq length=40 units=m",
    "a reactor": "new reactor.a r a r=0.02 x=0.01",
}  # fmt: skip


@pytest.fixture(scope="module")
def dss():
    return pytest.importorskip("opendssdirect").NewContext()


def across(dss, bus, neutral):
    """The voltage from each phase of a bus to its neutral, or to earth."""
    dss.Circuit.SetActiveBus(bus)
    volts = dict(zip(dss.Bus.Nodes(), np.array(dss.Bus.Voltages()).view(complex), strict=True))
    return np.array([volts.get(node, 0) - volts.get(neutral, 0) for node in (1, 2, 3)])


@pytest.mark.parametrize("line", LINES.values(), ids=LINES)
def test_a_single_phase_load_has_the_drop_that_the_engine_finds(dss, line):
    """Its own phase drops by (Z0 + 2 Z1) / 3 times the current, and the others by (Z0 - Z1) / 3."""
    neutral = 4 if "a.1.4" in line or "a.1.2.3.4" in line else 0
    script = f"{HEAD}{CODES}{line}\nnew load.a phases=1 bus1=a.1.{neutral} kv=.23 kw=5 pf=.9\nsolve"
    dss.Text.Commands(script)
    dss.Circuit.SetActiveElement("load.a")
    current = complex(*dss.CktElement.Currents()[:2])
    own, other, _ = (across(dss, "r", 0) - across(dss, "a", neutral)) / current
    network = only({"m.dss": script})
    (cable,) = network.cables
    scale = network.lengths_m[0] / 1000 if cable.per_km else 1
    z1, z0 = scale * complex(cable.r1, cable.x1), scale * complex(cable.r0, cable.x0)
    assert (z0 + 2 * z1) / 3 == pytest.approx(own, rel=2e-3)
    if cable.phases != 1:
        assert z1 == pytest.approx(own - other, rel=2e-3)


@pytest.mark.parametrize(
    "load",
    [
        "kw=3 pf=0.9", "kw=3 pf=-0.9", "kw=3 kvar=1", "kw=3 kvar=1 pf=0.5", "pf=.9 kvar=2 kw=1",
        "kva=4 pf=0.8", "kw=1 kvar=2\nedit load.a kw=3", "kw=1 pf=.9\nbatchedit load..* kw=3",
        "pf=.9 xfkva=10 allocationfactor=.3", "kwh=720 cfactor=2 pf=.9", "kw=(2 3 swap /) pf=1",
        "kw=(1 1 atan2 cos 100 log10 * ln exp) pf=1",
    ],
)  # fmt: skip
def test_a_load_has_the_power_that_the_engine_gives_it(dss, load):
    script = f"{HEAD}new load.a bus1=r kv=.4 {load}\nsolve"
    dss.Text.Commands(script)
    dss.Loads.First()
    (data,) = only({"m.dss": script}).load_data
    assert (data.kw, data.kvar) == pytest.approx((dss.Loads.kW(), dss.Loads.kvar()))


@pytest.mark.parametrize(
    "load",
    [
        "bus1=r", "bus1=r phases=1", "bus1=r.3 phases=1", "bus1=r.2.4 phases=1",
        "bus1=r.1.3 phases=1", "bus1=r.3.1.4 phases=1 conn=delta", "bus1=r phases=1 conn=delta",
        "bus1=r.2.3 phases=2", "bus1=r.1.2.3.4 conn=wye", "bus1=r.1",
    ],
)  # fmt: skip
def test_a_load_is_on_the_phases_that_the_engine_connects(dss, load):
    script = f"{HEAD}new load.a {load}\nsolve"
    dss.Text.Commands(script)
    dss.Circuit.SetActiveElement("load.a")
    phases = "".join(p for node, p in enumerate("abc", 1) if node in dss.CktElement.NodeOrder())
    assert only({"m.dss": script}).load_data == [LoadData(phases=phases)]


@pytest.mark.parametrize(
    ("transformer", "load"),
    [
        ("buses=[m r] kvs=[11 .4] kvas=[250 250] xhl=4 %loadloss=1.2", "kv=.4"),
        ("xhl=6 wdg=1 bus=r kv=.42 kva=400 %r=.4 wdg=2 bus=m kv=11 %r=.6 tap=1.025", "kv=.4"),
        (
            "phases=1 windings=3 buses=[m.1 r.1.0 r.0.2] kvs=[6.351 .12 .12] kvas=[25 25 25] "
            "%rs=[.6 1.2 1.2] xhl=2.04 xht=2.04 xlt=1.36",
            "bus1=r.1.2 phases=1 kv=.24",
        ),
    ],
)
def test_a_transformer_has_the_voltage_and_impedance_that_the_engine_finds(dss, transformer, load):
    script = (
        "clear\nnew circuit.c bus1=m basekv=11 pu=1.02 mvasc3=1e9 mvasc1=1e9\n"
        f"new transformer.t {transformer}\nset voltagebases=[11 .4]\n"
    )
    plate = only({"m.dss": script}).transformer

    def volts():
        a, b, _ = across(dss, "r", 0)
        return a - b if plate.phases == 1 else a

    dss.Text.Commands(script + "solve")
    idle = volts()
    dss.Text.Commands(f"new load.a bus1=r {load} kw=20 model=2\nsolve")
    dss.Circuit.SetActiveElement("load.a")
    ohms = (idle - volts()) / complex(*dss.CktElement.Currents()[:2])
    assert abs(idle) * plate.phases**0.5 == pytest.approx(plate.voltage_v * plate.source_pu, 1e-4)
    # Impedances are per unit of the winding's own rating, which may be above the grid's voltage.
    base = (420 if ".42" in transformer else plate.voltage_v) ** 2 / (1000 * plate.kva)
    assert abs(ohms) / base == pytest.approx(plate.uk_percent / 100, rel=1e-3)
    assert ohms.real / base == pytest.approx(plate.load_loss_w / (1000 * plate.kva), rel=1e-3)


def test_defaults_are_not_data():
    network = only(
        {
            "m.dss": "new circuit.c\nnew transformer.t buses=[sourcebus r] wdg=2 kv=.4\n"
            "new linecode.k r1=0.3 units=km\nnew line.a r a\nnew line.b r b k\nnew load.a bus1=a"
        }
    )
    assert network.transformer == TransformerData(voltage_v=400, phases=3)
    assert network.cables == [None, CableData(name="k", r1=0.3, phases=3)]
    assert (network.lengths_m, network.load_data) == (None, [LoadData(phases="abc")])


def test_ratings_frequency_and_codes_before_the_circuit():
    network = only(
        {
            "m.dss": f"{CODES}new xfmrcode.x kvs=[11 .4] kvas=[160 160] %noloadloss=.3 %imag=.4\n"
            "new circuit.c basekv=11 frequency=50\nnew transformer.t xfmrcode=x buses=[sourcebus r]"
            "\nnew line.a r a seq 1\nnew line.b r b seq 1 normamps=100"
        }
    )
    assert [(cable.name, cable.rating_a) for cable in network.cables] == [
        ("seq", 210),
        ("seq", 100),
    ]
    plate = network.transformer
    assert (plate.kva, plate.frequency_hz, plate.medium_voltage_kv) == (160, 50, 11)
    assert (plate.no_load_loss_w, plate.no_load_current_percent) == (480, 0.5)


def test_a_line_for_each_phase_is_one_cable():
    lines = "".join(f"new line.l{n} r.{n} a.{n} phases=1 r1=.1 length=1 units=km\n" for n in "123")
    assert only({"m.dss": HEAD + lines}).cables == [CableData(r1=0.1, phases=3)]


@pytest.mark.parametrize(
    ("statement", "doubt"),
    [
        ("new linegeometry.g nconds=4 nphases=3\nedit line.a geometry=g", "'g' were not evaluated"),
        ("edit line.a linecode=lost", "'lost' is not defined"),
        ("edit load.a kw=much", "kw='much'"),
        ("edit line.a rmatrix=[1|0 1]", "do not fit"),
        ("open line.a 1 2", "open on some phases"),
    ],
)
def test_wiring_that_is_not_read_is_a_warning(statement, doubt):
    script = f"{HEAD}new line.a r a length=9 units=m\nnew load.a bus1=a\n{statement}"
    (warning,) = read({"m.dss": script}).warnings
    assert doubt in warning


def test_shapes_and_coordinates_are_not_tables_of_networks():
    script = (
        f"{HEAD}new load.a bus1=r\nnew loadshape.s mult=(file=d\\loads.csv)\nbuscoords d/xy.csv"
    )
    reading = read({"m.dss": script, "d/loads.csv": "1\n2\n", "d/xy.csv": "bus,x,y\nr,0,0\n"})
    assert reading.warnings == []


ORDERS = [
    "normal=open", "state=open", "action=open", "normal=open state=closed",
    "state=closed normal=open", "state=open normal=closed", "action=open state=closed",
    "state=open enabled=no", "action=open enabled=no", "state=open\nclose line.a 1",
    "action=open\nclose line.a 1", "action=open\nsolve\nclose line.a 1",
    "action=close\nopen line.a 1", "normal=open\nreset", "normal=closed state=open\nreset",
    "switchedterm=2 state=open\nclose line.a 1", "action=open\nset controlmode=off",
]  # fmt: skip


@pytest.mark.parametrize(
    "control",
    [
        *(f"swtcontrol.s switchedobj=line.a {order}" for order in ORDERS),
        *(f"relay.s monitoredobj=line.a {order}" for order in ORDERS),
        "swtcontrol.s switchedobj=line.a lock=yes state=open",
        "swtcontrol.s switchedobj=line.a action=open lock=yes",
    ],
)
def test_controls_leave_a_line_as_the_engine_does(dss, control):
    script = f"{HEAD}new line.a r a\nnew load.a bus1=a kv=.4 kw=1\nnew {control}\nsolve"
    dss.Text.Commands(script)
    is_supplied = abs(across(dss, "a", 0)[0]) > 100
    assert only({"m.dss": script}).loads == ["a"] * int(is_supplied)
