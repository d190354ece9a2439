"""One grid as each tool exports it.

Bus 0 is at 20 kV and has the source and a load. A transformer of 400 kVA feeds bus 1, at a tap that
lowers its high side by 2.5%. Every other bus is at 400 V.
"""

import json
import math
from dataclasses import dataclass

from tests.readers.helpers import xlsx

R, X, AMPERES = 0.25, 0.08, 270
KVA, UK, UR = 400, 4.0, 1.2
KW, TAP = 3.0, 0.975
MVA = math.sqrt(3) * 0.4 * AMPERES / 1000
R_PU, X_PU = UR / 100, math.sqrt(UK**2 - UR**2) / 100


@dataclass
class Grid:
    lines: list[tuple[int, int, float, bool]]
    """Its ends, its length in km, and whether it is closed."""
    loads: list[int]

    @property
    def buses(self):
        count = max(max(a, b) for a, b, _, _ in self.lines) + 1
        return [(bus, 0.4 if bus else 20.0) for bus in range(count)]

    @property
    def all_loads(self):
        return list(enumerate([0, *self.loads]))


STREET = Grid(
    [
        (1, 2, 0.05, True),
        (3, 2, 0.02, True),
        (2, 4, 0.04, True),
        (4, 5, 0.015, True),
        (4, 6, 0.025, True),
        (6, 3, 0.03, False),
    ],
    [3, 5, 6],
)


def as_csv(tables, separator=","):
    return {
        f"{title}.csv": "".join(separator.join(map(str, row)) + "\n" for row in rows)
        for title, rows in tables.items()
    }


def pandapower_tables(grid):
    lines = list(enumerate(grid.lines))
    return {
        "bus": [["", "name", "vn_kv", "in_service"], *([b, "", kv, True] for b, kv in grid.buses)],
        "line": [
            ["", *["from_bus", "to_bus", "length_km", "r_ohm_per_km", "x_ohm_per_km", "max_i_ka"]],
            *([n, a, b, km, R, X, AMPERES / 1000] for n, (a, b, km, _) in lines),
        ],
        "switch": [
            ["", "bus", "element", "et", "closed"],
            *([n, b, n, "l", closed] for n, (_, b, _, closed) in lines),
        ],
        "trafo": [
            [
                "",
                *["hv_bus", "lv_bus", "sn_mva", "vk_percent", "vkr_percent"],
                *["tap_side", "tap_neutral", "tap_pos", "tap_step_percent"],
            ],
            [0, 0, 1, KVA / 1000, UK, UR, "hv", 0, -1, 2.5],
        ],
        "ext_grid": [["", "bus", "vm_pu"], [0, 0, 1.0]],
        "load": [["", "bus", "p_mw"], *([n, bus, KW / 1000] for n, bus in grid.all_loads)],
        "res_line": [["", "p_from_mw", "loading_percent"], [0, 0.01, 4.5]],
    }


def simbench_tables(grid):
    lines = list(enumerate(grid.lines))
    return {
        "Node": [
            ["id", "type", "vmSetp", "vmR", "substation"],
            *([f"n{b}", "busbar", "NULL" if b else 1.0, kv, "NULL"] for b, kv in grid.buses),
            *([f"bay{n}", "auxiliary", "NULL", 0.4, "NULL"] for n, _ in lines),
        ],
        "Line": [
            ["id", "nodeA", "nodeB", "type", "length"],
            *([f"l{n}", f"n{a}", f"bay{n}", "Al", km] for n, (a, _, km, _) in lines),
        ],
        "Switch": [
            ["id", "nodeA", "nodeB", "cond"],
            *([f"s{n}", f"n{b}", f"bay{n}", int(closed)] for n, (_, b, _, closed) in lines),
        ],
        "LineType": [["id", "r", "x", "iMax"], ["Al", R, X, AMPERES]],
        "Transformer": [["id", "nodeHV", "nodeLV", "type", "tappos"], ["T", "n0", "n1", "t", -1]],
        "TransformerType": [
            ["id", "sR", "vmHV", "vmLV", "vmImp", "pCu", "tapside", "dVm", "tapNeutr"],
            ["t", KVA / 1000, 20, 0.4, UK, UR * KVA / 100, "HV", 2.5, 0],
        ],
        "ExternalNet": [["id", "node", "calc_type"], ["grid", "n0", "vavm"]],
        "Load": [
            ["id", "node", "profile", "pLoad"],
            *([f"home {n}", f"n{bus}", "H0-A", KW / 1000] for n, bus in grid.all_loads),
        ],
        "LoadProfile": [["time", "H0-A_pload"], ["01.01.2016 00:00", 0.25]],
        "NodePFResult": [["node", "vm", "va"], ["n1", 0.99, 0.5]],
    }


def pypsa_tables(grid):
    return {
        "network": [["name", "pypsa_version"], ["street", "1.0.0"]],
        "buses": [["name", "v_nom"], *([f"n{b}", kv] for b, kv in grid.buses)],
        "lines": [
            ["name", "bus0", "bus1", "length", "r", "x", "s_nom", "active"],
            *(
                [f"l{n}", f"n{a}", f"n{b}", km, R * km, X * km, MVA, closed]
                for n, (a, b, km, closed) in enumerate(grid.lines)
            ),
        ],
        "transformers": [
            ["name", "bus0", "bus1", "s_nom", "r", "x", "tap_ratio"],
            ["T", "n0", "n1", KVA / 1000, R_PU, X_PU, TAP],
        ],
        "generators": [["name", "bus", "control"], ["pv", "n2", "PQ"], ["grid", "n0", "Slack"]],
        "loads": [["name", "bus", "p_set"], *([n, f"n{b}", KW / 1000] for n, b in grid.all_loads)],
        "lines-p0": [["", "l0", "l1"], [0, 0.01, 0.02]],
        "snapshots": [["", "snapshot"], [0, "now"]],
    }


def vision_tables(grid, *, dutch=False):
    def words(english, other):
        return (other if dutch else english).split(",")

    on, off = words("in,off", "in,uit")
    ends = words(
        "Number,From.Number,From.Switch state,To.Number,To.Switch state",
        "Nummer,Van.Nummer,Van.Schakelstand,Naar.Nummer,Naar.Schakelstand",
    )
    at_node = words("Node.Number,Switch state", "Knooppunt.Nummer,Schakelstand")
    taps = words(
        "Tap,Tap side,Tap size,Tap min,Tap nom,Tap max",
        "Trapstand,Trapzijde,Trapgrootte,Trapmin,Trapnom,Trapmax",
    )
    tables = [
        [
            words("Number,Name,Unom,Simultaneity", "Nummer,Naam,Unom,Gelijktijdigheid"),
            ["", "", "kV", ""],
            *([b, f"n{b}", kv, 0.5] for b, kv in grid.buses),
        ],
        [
            [*ends, *words("Length", "Lengte"), "R", "X", "Inom'"],
            [""] * 5 + ["m", "Ohm", "Ohm", "A"],
            *(
                [n, a, on, b, on if closed else off, 1000 * km, R * km, X * km, AMPERES]
                for n, (a, b, km, closed) in enumerate(grid.lines)
            ),
        ],
        [
            [*ends, "Snom", "Unom1", "Unom2", "uk", "Pk", *taps],
            [""] * 5 + ["MVA", "kV", "kV", "%", "kW", "", "", "kV"],
            [1, 0, on, 1, on, KVA / 1000, 20, 0.4, UK, UR * KVA / 100, 4, 1, 0.5, 5, 3, 1],
        ],
        [[*at_node, "Uref"], ["", "", "pu"], [0, on, 1.0]],
        [[*at_node, "P"], ["", "", "MW"], *([b, on, 2 * KW / 1000] for _, b in grid.all_loads)],
    ]
    titles = words(
        "Nodes,Cables,Transformers,Sources,Loads",
        "Knooppunten,Kabels,Transformatoren,Netvoedingen,Belastingen",
    )
    return dict(zip(titles, tables, strict=True))


def matpower_tables(grid):
    """In per unit of 2 MVA."""
    loaded, ohms = {0, *grid.loads}, 0.4**2 / 2
    return {
        "bus": [
            [
                "bus_i",
                "type",
                "Pd",
                "Qd",
                "Gs",
                "Bs",
                "area",
                "Vm",
                "Va",
                "baseKV",
                "zone",
                "Vmax",
                "Vmin",
            ],
            *(
                [b + 1, 1 if b else 3, (b in loaded) * KW / 1000, 0, 0, 0, 1, 1, 0, kv, 1, 1.1, 0.9]
                for b, kv in grid.buses
            ),
        ],
        "branch": [
            [
                "fbus",
                "tbus",
                "r",
                "x",
                "b",
                "rateA",
                "rateB",
                "rateC",
                "ratio",
                "angle",
                "status",
                "length_km",
            ],
            [1, 2, R_PU * 2000 / KVA, X_PU * 2000 / KVA, 0, KVA / 1000, 0, 0, TAP, 0, 1, 0],
            *(
                [a + 1, b + 1, R * km / ohms, X * km / ohms, 0, MVA, 0, 0, 0, 0, int(closed), km]
                for a, b, km, closed in grid.lines
            ),
        ],
        "baseMVA": [["baseMVA"], [2]],
    }


def matpower_case(grid):
    tables = matpower_tables(grid)

    def matrix(title):
        rows = "".join("\t".join(map(str, row)) + ";\n" for row in tables[title][1:])
        return f"mpc.{title} = [\n{rows}];\n"

    start = "function mpc = street\nmpc.version = '2';\nmpc.baseMVA = 2;\n"
    return start + matrix("bus") + matrix("branch") + "mpc.length_m = mpc.branch(:, 12) * 1e3;\n"


def roseau_document(grid, version=5):
    """Before version 2, there were no open switches, so an open line is not listed."""
    z_line = [[[z * (i == j) for j in range(4)] for i in range(4)] for z in (R, X)]
    kind = {"sn": 1000 * KVA, "uhv": 20e3, "ulv": 400, "vsc": UK / 100, "psc": 10 * UR * KVA}
    star = [[20e3 / math.sqrt(3), 0]] * 3
    powers = [[1000 * KW / 3, 0]] * 3
    own = "params_id" if version else "type_name"
    lines = [
        {"id": n, "type": "line", "bus1": a, "bus2": b, "length": km, own: "Al"}
        for n, (a, b, km, closed) in enumerate(grid.lines)
        if closed
    ]
    high, low = ("bus_hv", "bus_lv") if version >= 4 else ("bus1", "bus2")
    transformer = {"id": "T", "type": "transformer", high: 0, low: 1, "tap": 1 / TAP, own: "t"}
    cable = {"z_line": z_line} | (
        {"ampacities": [AMPERES] * 4} if version >= 3 else {"max_current": AMPERES}
    )
    if version == 0:
        buses = [{"id": b, "type": "bus_neutral", "loads": []} for b, _ in grid.buses]
        buses[0] |= {"type": "slack", "voltages": dict(zip(("va", "vb", "vc"), star, strict=True))}
        for n, bus in grid.all_loads:
            each = dict(zip(("sa", "sb", "sc"), powers, strict=True))
            buses[bus]["loads"].append({"id": n, "function": "ys_neutral", "powers": each})
        return {
            "buses": buses,
            "branches": [transformer, *lines],
            "line_types": [{"name": "Al", **cable}],
            "transformer_types": [{"name": "t", **kind}],
        }
    switches = [
        {"id": n, "bus1": a, "bus2": b, "closed": False}
        for n, (a, b, _, closed) in enumerate(grid.lines)
        if not closed and version >= 5
    ]
    branches = {"lines": lines, "transformers": [transformer], "switches": switches}
    return {
        "version": version,
        "buses": [{"id": b, "phases": "abcn"} for b, _ in grid.buses],
        **(branches if version >= 2 else {"branches": [transformer, *lines]}),
        "loads": [
            {"id": n, "bus": bus, "phases": "abcn", "powers": powers} for n, bus in grid.all_loads
        ],
        "sources": [{"id": "grid", "bus": 0, "phases": "abcn", "voltages": star}],
        "lines_params": [{"id": "Al", **cable}],
        "transformers_params": [{"id": "t", **kind}],
    }


TABLES = {
    "pandapower": pandapower_tables,
    "simbench": simbench_tables,
    "pypsa": pypsa_tables,
    "vision": vision_tables,
    "vision in Dutch": lambda grid: vision_tables(grid, dutch=True),
    "matpower": matpower_tables,
}
TEXTS = {
    **{name: lambda grid, make=make: as_csv(make(grid), ";") for name, make in TABLES.items()},
    "matpower case": lambda grid: {"street.m": matpower_case(grid)},
    **{
        f"roseau {n}": lambda grid, n=n: {"street.json": json.dumps(roseau_document(grid, n))}
        for n in (0, 1, 2, 5)
    },
}
"""Each makes the files of a grid. The first word of its name is the format."""
WORKBOOKS = {
    f"{name} workbook": lambda grid, make=make: {"street.xlsx": xlsx(**make(grid))}
    for name, make in TABLES.items()
}
