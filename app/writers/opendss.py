"""A self-contained OpenDSS script, which solves the circuit when it is compiled."""

import re
from collections.abc import Callable, Iterator, Mapping

from app.electrical import equipment
from app.electrical.consumers import PHASES
from app.electrical.equipment import Bundle, Supply
from app.writers.batch import SOURCE_BUS, Batch, grid_name, printable
from app.writers.grid import Units, WiredGrid, magnetising_percent, wired_grids
from app.writers.over_time.opendss import load_shapes

# Outside its band, which is about 5% by default, a unit turns into a constant impedance.
_BAND = "vminpu=0.5 vmaxpu=2"
_POWERS: dict[str, Callable[[float, float], str]] = {
    # At the default vlowpu of 0.5 the current would jump, and some faults would not converge.
    "Load": lambda kw, kvar: f"kw={kw} kvar={kvar} model=1 {_BAND} vlowpu=0",
    # Without a cut-in, so that the power follows the irradiance however dim the day.
    "PVSystem": lambda kw, _: f"pmpp={kw} kva={kw} pf=1 irradiance=1 %cutin=0 %cutout=0 {_BAND}",
    # Behind so high a reactance it holds its current in a fault study, as an inverter does.
    "Generator": lambda kw, _: f"kw={kw} pf=1 model=1 {_BAND} kva={abs(kw)} xdp=100 xdpp=100",
}


def write_opendss(batch: Batch) -> Iterator[bytes]:
    for grid in wired_grids(batch):
        sections = [_supply(grid), _cables(grid), _units(grid), _finish(grid)]
        if grid.profiles is not None:
            sections.append(load_shapes(grid, grid.profiles, _elements(grid)))
        yield ("\n\n".join("\n".join(lines) for lines in sections if lines) + "\n").encode()


def _supply(grid: WiredGrid) -> list[str]:
    supply, unit = grid.supply, grid.supply.transformer
    kva = unit.rating_kva * grid.supply.parallel
    iron_percent = unit.no_load_loss_w / (10 * unit.rating_kva)
    mva, x_over_r = equipment.SOURCE_SHORT_CIRCUIT_MVA, 1 / equipment.SOURCE_R_OVER_X
    tap_range = equipment.TAP_STEPS * equipment.TAP_STEP_PERCENT / 100
    return [
        *(f"! {printable(note)}" for note in (grid.title, *grid.warnings)),
        "Clear",
        # Set any later, a 50 Hz source leaves the circuit at 0 V and the solve still "converges".
        f"Set DefaultBaseFrequency={supply.frequency_hz}",
        f"New Circuit.{grid_name(grid.index)} bus1={SOURCE_BUS} phases=3 "
        f"basekv={supply.medium_voltage_kv:.9g} pu={supply.source_pu:.9g} angle=0 "
        f"mvasc3={mva:g} mvasc1={mva:g} x1r1={x_over_r:g} x0r0={x_over_r:g}",
        f"New Transformer.transformer phases=3 windings=2 buses=[{SOURCE_BUS} {grid.buses[0]}] "
        f"conns=[delta wye] leadlag=lead "
        f"kvs=[{supply.medium_voltage_kv:.9g} {supply.voltage_v / 1000:.9g}] "
        f"kvas=[{kva:g} {kva:g}] normhkva={kva:g} emerghkva={kva:g} "
        f"xhl={unit.reactance_percent:.6g} %loadloss={unit.resistance_percent:.6g} "
        f"%noloadloss={iron_percent:.6g} %imag={magnetising_percent(unit):.6g} sub=yes "
        f"wdg=1 mintap={1 - tap_range:g} maxtap={1 + tap_range:g} "
        f"numtaps={2 * equipment.TAP_STEPS}",
    ]


def _cables(grid: WiredGrid) -> list[str]:
    """Cables in parallel are one line, with a line code for the whole bundle."""
    buses = grid.buses
    codes = _code_names(grid.bundles)
    return [_line_code(codes[at], bundle) for at, bundle in grid.bundles.items()] + [
        f"New Line.line_{vertex} bus1={buses[parent]} bus2={buses[vertex]} "
        f"linecode={codes[at]} length={length} units=m"
        for vertex, parent, length, at in grid.lines()
    ]


def _code_names(bundles: Mapping[int, Bundle]) -> dict[int, str]:
    """A cable's name is a user's text, and OpenDSS ignores case and runs what it can parse."""
    names: dict[int, str] = {}
    taken: set[str] = set()
    for at, bundle in bundles.items():
        name = re.sub(r"[^A-Za-z0-9_-]+", "_", bundle.cable.name)
        name += f"_parallel_{bundle.parallel}" if bundle.parallel > 1 else ""
        while name.lower() in taken:
            name += f"_{len(taken)}"
        taken.add(name.lower())
        names[at] = name
    return names


def _line_code(name: str, bundle: Bundle) -> str:
    z1, z0 = bundle.z1_ohm_per_km, bundle.z0_ohm_per_km
    return (
        f"New LineCode.{name} nphases=3 units=km r1={z1.real:.6g} x1={z1.imag:.6g} "
        f"r0={z0.real:.6g} x0={z0.imag:.6g} c1=0 c0=0 "
        f"normamps={bundle.rating_a:g} emergamps={bundle.rating_a:g}"
    )


def _elements(grid: WiredGrid) -> list[tuple[str, Units]]:
    """Each group of units, with its class in OpenDSS."""
    has_inverters = grid.export.balanced or grid.export.chargers_as_loads
    return [("Load", units) for units in grid.drawing()] + [
        ("PVSystem" if has_inverters and units is grid.pv else "Generator", units)
        for units in grid.feeding()
    ]


def _units(grid: WiredGrid) -> list[str]:
    buses, wiring = grid.buses, [_connection(phases, grid.supply) for phases in PHASES]
    return [
        f"New {kind}.{units.prefix}_{vertex} bus1={buses[vertex]}{wiring[phases]} "
        + _POWERS[kind](kw, kvar)
        for kind, units in _elements(grid)
        for vertex, phases, kw, kvar in units.in_kilo()
    ]


def _connection(phases: str, supply: Supply) -> str:
    """A single-phase unit is rated at the phase voltage, and any other at the line voltage."""
    nodes = "" if phases == "abc" else "".join(f".{'abc'.index(phase) + 1}" for phase in phases)
    if len(phases) == 1:
        return f"{nodes} phases=1 kv={supply.phase_voltage_v / 1000:.6g}"
    return f"{nodes} phases={len(phases)} kv={supply.voltage_v / 1000:.9g}"


def _finish(grid: WiredGrid) -> list[str]:
    supply = grid.supply
    return [
        "New EnergyMeter.substation element=Transformer.transformer terminal=1",
        f"Set VoltageBases=[{supply.medium_voltage_kv:.9g} {supply.voltage_v / 1000:.9g}]",
        "CalcVoltageBases",
        f"SetBusXY bus={SOURCE_BUS} x=0.0 y={grid.source_y}",
        *(
            f"SetBusXY bus={bus} x={x} y={y}"
            for bus, x, y in zip(grid.buses, grid.x, grid.y, strict=True)
        ),
        "Set MaxIterations=100 Tolerance=0.0000001",
        "Solve",
    ]
