"""A self-contained OpenDSS script, which solves the circuit when it is compiled."""

import math
from collections.abc import Iterator

from app.electrical import catalogue
from app.electrical.catalogue import Bundle
from app.electrical.consumers import THREE_PHASE
from app.writers.batch import SOURCE_BUS, Batch, grid_name
from app.writers.circuit import Circuit, circuits

# Outside its band, which is about 5% by default, a unit turns into a constant impedance.
_CONSTANT_POWER = "model=1 vminpu=0.5 vmaxpu=2"


def write_opendss(batch: Batch) -> Iterator[bytes]:
    for circuit in circuits(batch):
        sections = (_supply(circuit), _cables(circuit), _units(circuit), _finish(circuit))
        yield ("\n\n".join("\n".join(lines) for lines in sections if lines) + "\n").encode()


def _supply(circuit: Circuit) -> list[str]:
    options, unit = circuit.options, circuit.transformer
    kva = unit.rating_kva * circuit.transformer_parallel
    iron_percent = unit.no_load_loss_w / (10 * unit.rating_kva)
    magnetising_percent = math.sqrt(unit.no_load_current_percent**2 - iron_percent**2)
    mva, x_over_r = catalogue.SOURCE_SHORT_CIRCUIT_MVA, 1 / catalogue.SOURCE_R_OVER_X
    tap_range = catalogue.TAP_STEPS * catalogue.TAP_STEP_PERCENT / 100
    return [
        *(f"! {' '.join(note.split())}" for note in (circuit.title, *circuit.warnings)),
        "Clear",
        # Set any later, a 50 Hz source leaves the circuit at 0 V and the solve still "converges".
        f"Set DefaultBaseFrequency={options.frequency_hz}",
        f"New Circuit.{grid_name(circuit.index)} bus1={SOURCE_BUS} phases=3 "
        f"basekv={options.medium_voltage_kv:.9g} pu={options.source_pu:.9g} angle=0 "
        f"mvasc3={mva:g} mvasc1={mva:g} x1r1={x_over_r:g} x0r0={x_over_r:g}",
        f"New Transformer.transformer phases=3 windings=2 buses=[{SOURCE_BUS} {circuit.buses[0]}] "
        f"conns=[delta wye] leadlag=lead "
        f"kvs=[{options.medium_voltage_kv:.9g} {options.voltage_v / 1000:.9g}] "
        f"kvas=[{kva:g} {kva:g}] normhkva={kva:g} emerghkva={kva:g} "
        f"xhl={unit.reactance_percent:.6g} %loadloss={unit.resistance_percent:.6g} "
        f"%noloadloss={iron_percent:.6g} %imag={magnetising_percent:.6g} sub=yes "
        f"wdg=1 mintap={1 - tap_range:g} maxtap={1 + tap_range:g} "
        f"numtaps={2 * catalogue.TAP_STEPS}",
    ]


def _cables(circuit: Circuit) -> list[str]:
    """Cables in parallel are one line, with a line code for the whole bundle."""
    buses = circuit.buses
    codes = {rung: _code_name(bundle) for rung, bundle in circuit.bundles.items()}
    return [_line_code(bundle) for bundle in circuit.bundles.values()] + [
        f"New Line.line_{vertex} bus1={buses[parent]} bus2={buses[vertex]} "
        f"linecode={codes[rung]} length={length} units=m"
        for vertex, parent, length, rung in circuit.lines()
    ]


def _code_name(bundle: Bundle) -> str:
    return bundle.cable.name + (f"_parallel_{bundle.parallel}" if bundle.parallel > 1 else "")


def _line_code(bundle: Bundle) -> str:
    z1, z0 = bundle.z1_ohm_per_km, bundle.z0_ohm_per_km
    return (
        f"New LineCode.{_code_name(bundle)} nphases=3 units=km r1={z1.real:.6g} x1={z1.imag:.6g} "
        f"r0={z0.real:.6g} x0={z0.imag:.6g} c1=0 c0=0 "
        f"normamps={bundle.rating_a:g} emergamps={bundle.rating_a:g}"
    )


def _units(circuit: Circuit) -> list[str]:
    options, buses = circuit.options, circuit.buses
    # A single-phase unit is rated at the phase voltage, and a three-phase one at the line voltage.
    wiring = [f".{node} phases=1 kv={options.phase_voltage_v / 1000:.6g}" for node in (1, 2, 3)]
    wiring.insert(THREE_PHASE, f" phases=3 kv={options.voltage_v / 1000:.9g}")
    loads = [
        f"New Load.load_{vertex} bus1={buses[vertex]}{wiring[phases]} "
        f"kw={p} kvar={q} {_CONSTANT_POWER}"
        for vertex, phases, p, q in circuit.loads.in_kilo()
    ]
    return loads + [
        f"New Generator.{units.prefix}_{vertex} bus1={buses[vertex]}{wiring[phases]} "
        f"kw={p} pf=1 {_CONSTANT_POWER}"
        for units in circuit.generators()
        for vertex, phases, p, _ in units.in_kilo()
    ]


def _finish(circuit: Circuit) -> list[str]:
    options = circuit.options
    return [
        "New EnergyMeter.substation element=Transformer.transformer terminal=1",
        f"Set VoltageBases=[{options.medium_voltage_kv:.9g} {options.voltage_v / 1000:.9g}]",
        "CalcVoltageBases",
        f"SetBusXY bus={SOURCE_BUS} x=0.0 y={circuit.source_y}",
        *(
            f"SetBusXY bus={bus} x={x} y={y}"
            for bus, x, y in zip(circuit.buses, circuit.x, circuit.y, strict=True)
        ),
        "Set MaxIterations=100 Tolerance=0.0000001",
        "Solve",
    ]
