"""A MATPOWER case of version 2: the positive sequence, in per unit of 1 MVA.

Vertex v is bus v + 1, and the source's bus follows them. Branch v + 1 feeds vertex v, so the first
is the transformer. Its phase shift is left out: in a radial grid that only turns every angle, and
it can keep Newton's method from converging from a flat start.

PV is taken off its bus's demand. As a generator, several readers would have it hold the voltage.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from app.core.arrays import Floats
from app.electrical.solved import VOLTAGE_BAND_PU
from app.writers.batch import SOURCE_BUS, Batch, grid_name, printable
from app.writers.grid import WiredGrid, magnetising_percent, wired_grids

_PQ, _REFERENCE = 1, 3
_SOURCE_OVER_RATING = 100
_COST = "2 0 0 2 1000 0"
"""1 a kWh. At 1 a MWh, the whole cost would be lost in an optimal power flow's tolerance."""
_COLUMNS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max "
    "ramp_agc ramp_10 ramp_30 ramp_q apf",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "gencost": "model startup shutdown n c1 c0",
    "parts_mw": "of each bus: load, PV and charger",
    "length_m": "of each branch",
}


def write_matpower(batch: Batch) -> Iterator[bytes]:
    for grid in wired_grids(batch):
        parts = _parts_mw(grid)
        lines = [
            f"function mpc = {grid_name(grid.index)}",
            *map(_comment, (grid.title, *grid.warnings)),
            "",
            "mpc.version = '2';",
            "mpc.baseMVA = 1;",
            _matrix("bus", _buses(grid, parts)),
            _matrix("gen", [_source(grid)]),
            _matrix("branch", _branches(grid)),
            _matrix("gencost", [_COST]),
            "\nmpc.bus_name = {",
            *(f"\t'{name}';" for name in (*grid.buses, SOURCE_BUS)),
            "};",
            _matrix("parts_mw", (f"{a:.9g} {b:.9g} {c:.9g}" for a, b, c in parts.tolist())),
            _matrix("length_m", map(str, [0, *grid.lengths_m.tolist()])),
        ]
        yield ("\n".join(lines) + "\n").encode()


def _comment(text: str) -> str:
    """It may hold a user's text, and some readers look for "mpc." without skipping comments."""
    return f"% {printable(text).replace('mpc.', 'mpc ')}"


def _matrix(name: str, rows: Iterable[str]) -> str:
    body = "".join([f" {row};\n" for row in rows]).replace(" ", "\t")
    return f"\n% {_COLUMNS[name]}\nmpc.{name} = [\n{body}];"


def _buses(grid: WiredGrid, parts_mw: Floats) -> list[str]:
    """The transformer's no-load power is a shunt, half on either side."""
    supply, unit = grid.supply, grid.supply.transformer
    load, pv, ev = parts_mw[:-1].T
    p_mw, q_mvar = (load - pv + ev).round(9) + 0.0, np.zeros(len(grid.buses))
    q_mvar[grid.loads.vertices] = grid.loads.q_var / 1e6
    half_mw = unit.no_load_loss_w * supply.parallel / 2e6
    half_mvar = magnetising_percent(unit) * supply.rating_kva / 2e5
    shunts = [f"{half_mw:.9g} {-half_mvar:.9g}"] + ["0 0"] * len(grid.parents)
    (low, high), held = VOLTAGE_BAND_PU, f"{supply.source_pu:.9g}"
    rest = f"1 1 0 {supply.voltage_v / 1000:.9g} 1 {high} {low}"
    powers = zip(p_mw.tolist(), q_mvar.tolist(), shunts, strict=True)
    return [
        *(f"{n} {_PQ} {p:.9g} {q:.9g} {shunt} {rest}" for n, (p, q, shunt) in enumerate(powers, 1)),
        f"{len(grid.buses) + 1} {_REFERENCE} 0 0 {shunts[0]} 1 {held} 0 "
        f"{supply.medium_voltage_kv:.9g} 1 {held} {held}",
    ]


def _source(grid: WiredGrid) -> str:
    most, held = f"{_SOURCE_OVER_RATING * grid.supply.rating_kva / 1000:g}", grid.supply.source_pu
    return f"{len(grid.buses) + 1} 0 0 {most} -{most} {held:.9g} 1 1 {most} -{most}" + " 0" * 11


def _parts_mw(grid: WiredGrid) -> Floats:
    """A row a bus, with the power of its load, its PV and its charger."""
    parts = np.zeros((len(grid.buses) + 1, 3))
    for column, units in enumerate((grid.loads, grid.pv, grid.ev)):
        parts[units.vertices, column] = units.p_w / 1e6
    return parts


def _branches(grid: WiredGrid) -> list[str]:
    """Equipment in parallel is one branch. A cable's rating is its current at nominal voltage."""
    supply, unit = grid.supply, grid.supply.transformer
    kv, mva = supply.voltage_v / 1000, supply.rating_kva / 1000
    cables_pu = grid.table.z1_ohm_per_m[grid.cable] * grid.lengths_m / kv**2
    ratings = grid.table.rating_a[grid.cable] * math.sqrt(3) * kv / 1000

    def row(start: int, end: int, z: complex, rating: float, ratio: int) -> str:
        limits = f"{rating:.6g} " * 3
        return f"{start + 1} {end + 1} {z.real:.9g} {z.imag:.9g} 0 {limits}{ratio} 0 1 -360 360"

    transformer_pu = complex(unit.resistance_percent, unit.reactance_percent) / 100 / mva
    cables = zip(grid.parents, cables_pu.tolist(), ratings.tolist(), strict=True)
    return [
        row(len(grid.buses), 0, transformer_pu, mva, 1),
        *(row(up, vertex, z, rating, 0) for vertex, (up, z, rating) in enumerate(cables, 1)),
    ]
