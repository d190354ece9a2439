"""PyPSA's folder of CSV or its workbook, and the folders of ding0 and eDisGo, which extend it.

A column that has its default throughout is not written. ding0 moves the line of an open switch to
a bus of its own, so its table of switches adds nothing.
"""

from collections.abc import Iterator
from dataclasses import replace

from app.core.errors import listed
from app.core.nameplates import CableData, LoadData
from app.readers.assemble.reach import islands, neighbours_of
from app.readers.context import ReadContext
from app.readers.interpret.nameplates import cable, finite, positive, units_in_parallel
from app.readers.interpret.tools.inventory_builder import (
    InventoryBuilder,
    Winding,
    cable_of_whole_line,
    rated_amperes,
    transformer_of_per_unit,
)
from app.readers.interpret.tools.pypsa_types import LINE_TYPES, TRANSFORMER_TYPES, TransformerType
from app.readers.interpret.tools.rows import ToolRow, header_of, rows_of
from app.readers.interpret.tools.sheet_sets import Export, SheetSet

_TITLES = (
    "lines", "buses", "transformers", "transformers_hvmv", "loads", "generators", "links",
    "line_types", "transformer_types", "network", "switches",
)  # fmt: skip
_OTHERS = (
    r"(?:buses|lines|loads|generators|transformers|links)-[a-z]+|storage_units|stores|snapshots"
    r"|carriers|sub_networks|shunt_impedances|global_constraints|investment_periods|shapes"
    r"|scenarios|processes|grids|meta|crs|charging_points"
)
EDISGO_SERIES = (
    r"(?:loads|generators|storage_units|charging_points)_(?:re)?active_power"
    r"|voltages_pu|currents|(?:active|reactive|apparent)_powers|grid_losses|slack_results|pfa_v_\w+_seed"
)
"""The titles in eDisGo's folders of time series and results."""
_LINE_COLUMNS = {
    "name", "bus0", "bus1", "type", "length", "r", "x", "g", "b", "s_nom", "num_parallel", "active",
    "carrier", "kind", "type_info", "geometry", "sub_network", "x_pu", "r_pu", "x_pu_eff",
    "r_pu_eff", "s_nom_opt", "s_nom_extendable", "s_max_pu", "capital_cost", "v_nom", "",
}  # fmt: skip
_APPLIANCES = ("charging_point", "heat_pump")
_PRIMARY_KV = 110.0
"""Of the bus above ding0's primary transformers, which it does not always list."""


def _is_export(export: Export) -> bool:
    """Without the tool's own marks, a column that it does not know may hold a state or a name."""
    lines = header_of(export["lines"], "bus0", "bus1")
    if not (lines and header_of(export.get("buses"), "name")):
        return False
    if header_of(export.get("network"), "pypsa_version") or _is_ding0(export):
        return True
    has_other_switches = "switches" in export and not header_of(export["switches"], "bus_open")
    own_tables = [("buses", "v_nom"), ("loads", "bus"), ("transformers", "bus0")]
    return (
        set(lines[1]) <= _LINE_COLUMNS
        and not has_other_switches
        and all(header_of(export.get(title), column) for title, column in own_tables)
    )


def _is_ding0(export: Export) -> bool:
    return header_of(export.get("buses"), "lv_grid_id") is not None


def _read(export: Export, name: str, context: ReadContext) -> None:
    builder = _Builder(export, name, context)
    builder.read_lines()
    builder.read_transformers()
    builder.read_sources()
    builder.read_loads()
    builder.finish()


class _Builder(InventoryBuilder):
    def __init__(self, export: Export, name: str, context: ReadContext) -> None:
        super().__init__(export["lines"].file, name, context)
        self.export = export
        self.setpoints: dict[str, float] = {}
        self.not_electric: set[str] = set()
        """Buses of heat, gas and the like. Any with a line or a transformer is electric."""
        self.unknown_types: dict[str, None] = {}
        for row in rows_of(export, "buses", context, "name", counted=False):
            self.add_bus(row, "name", row.number("v_nom"))
            if pu := row.number("v_mag_pu_set"):
                self.setpoints[row.id("name")] = pu
            if row.text("carrier").upper() not in ("", "AC"):
                self.not_electric.add(row.id("name"))

    def rows(self, title: str, *needed: str) -> Iterator[ToolRow]:
        return rows_of(self.export, title, self.context, *needed)

    def ends(self, row: ToolRow) -> tuple[str, str]:
        ends = self.bus(row, "bus0"), self.bus(row, "bus1")
        self.not_electric.difference_update(ends)
        return ends

    def read_lines(self) -> None:
        types = LINE_TYPES | {
            row.id("name"): _line_type(row) for row in self.rows("line_types", "name")
        }
        for row in self.rows("lines", "bus0", "bus1"):
            a, b = self.ends(row)
            metres = row.number("length", self.metres_per_unit)
            kind, parallel = row.text("type"), units_in_parallel(row.number("num_parallel"))
            if data := types.get(kind):
                data = replace(data, parallel=parallel)
            else:
                ohms = (row.number("r"), row.number("x"))
                if kind and not any(ohms) and self.is_low(a):
                    self.unknown_types[kind] = None
                data = cable_of_whole_line(
                    row.text("type_info") or kind,
                    ohms if any(ohms) else (None, None),
                    metres,
                    rated_amperes(row.number("s_nom"), self.kv[a]),
                    parallel,
                )
            self.add_line(a, b, metres, data, closed=row.flag("active"))

    def read_transformers(self) -> None:
        types = TRANSFORMER_TYPES | {
            row.id("name"): TransformerType(*map(row.number, TransformerType._fields))
            for row in self.rows("transformer_types", "name")
        }
        for title in ("transformers", "transformers_hvmv"):
            for row in self.rows(title, "bus0", "bus1"):
                if title == "transformers_hvmv":
                    self.kv.setdefault(row.id("bus0"), _PRIMARY_KV)
                self.read_transformer(row, types.get(row.text("type")))
        if self.unknown_types:
            self.file.warn(
                f"The type(s) {listed(list(self.unknown_types), 3)} are not described, so their "
                "elements have no impedance here. Export with export_standard_types=True."
            )

    def read_transformer(self, row: ToolRow, kind: TransformerType | None) -> None:
        a, b = self.ends(row)
        if kind:
            steps = (row.number("tap_position") or 0) - (kind.tap_neutral or 0)
            side, tap = kind.tap_side, 1 + steps * (kind.tap_step or 0) / 100
            data = replace(kind.nameplate, parallel=units_in_parallel(row.number("num_parallel")))
        else:
            side, tap = row.number("tap_side"), row.number("tap_ratio") or 1
            # Older versions of ding0 call them r_pu and x_pu, which are results in PyPSA.
            suffix = "_pu" if _has_only_per_unit(row) else ""
            kva = row.number("s_nom", 1000)
            data = transformer_of_per_unit(kva, row.number(f"r{suffix}"), row.number(f"x{suffix}"))
            if row.text("type") and not data.uk_percent and (self.is_low(a) or self.is_low(b)):
                self.unknown_types[row.text("type")] = None
        windings = [Winding(a, tap=1 if side else tap), Winding(b, tap=tap if side else 1)]
        self.add_transformer(row.text("name") or b, windings, data, closed=row.flag("active"))

    def read_sources(self) -> None:
        generators = [
            (self.bus(row, "bus"), row.text("control").lower() == "slack")
            for row in self.rows("generators", "bus")
            if row.flag("active")
        ]
        generators = [(bus, slack) for bus, slack in generators if bus not in self.not_electric]
        slacks = [bus for bus, is_slack in generators if is_slack]
        if generators and not slacks:
            slacks = self.first_generators([bus for bus, _ in generators])
        for bus in dict.fromkeys(slacks):
            self.inventory.add_source(bus, self.kv[bus], self.setpoints.get(bus))
        links = [
            row.text("name")
            for row in self.rows("links", "bus0", "bus1")
            if all(
                self.is_low(bus) and bus not in self.not_electric
                for bus in (row.raw("bus0"), row.raw("bus1"))
            )
        ]
        if links:
            self.file.warn(f"Left out the link(s) {listed(links, 3)}: only lines are cables.")

    def first_generators(self, buses: list[str]) -> list[str]:
        """PyPSA's slacks, if none is named: the first generator of each connected part.

        Below a transformer from medium voltage, or behind an open line, that is some home's PV.
        """
        inventory = self.inventory
        sides = [[winding.bus for winding in unit.windings] for unit in inventory.transformers]
        if any(self.is_low(a) != self.is_low(b) for a, b in sides):
            return []
        if inventory.switched_off:
            return buses[:1]
        starts, ends = [a for a, _ in sides], [b for _, b in sides]
        neighbours = neighbours_of(inventory.starts + starts, inventory.ends + ends)
        first = islands(neighbours, buses)
        return [bus for bus in buses if first[bus] == bus]

    def read_loads(self) -> None:
        areas = []
        for row in self.rows("loads", "bus"):
            bus, name = self.bus(row, "bus"), row.text("name")
            self.inventory.expect_loads()
            if bus in self.not_electric or (row.number("sign") or -1) > 0:
                self.file.note("Loads that feed in, or take no electricity, were left out.")
            elif "_aggregated_" in name and self.is_low(bus):
                areas.append(name)
            else:
                power = "p_set" if "p_set" in row.table.positions else "peak_load"
                kw, kvar = finite(row.number(power), 1000), finite(row.number("q_set"), 1000)
                self.inventory.add_load(
                    bus,
                    LoadData(kw=kw or None, kvar=kvar if kw else None, phases="abc"),
                    name=name,
                    customers=max(1, round(positive(row.number("number_households")) or 1)),
                    is_appliance=row.text("type") in _APPLIANCES,
                    in_service=row.flag("active"),
                )
        if areas:
            self.file.warn(f"Left out {listed(areas, 3)}, each of which stands for a whole area.")


def _has_only_per_unit(row: ToolRow) -> bool:
    return "x" not in row.table.positions and not row.text("type")


def _line_type(row: ToolRow) -> CableData | None:
    return cable(
        row.id("name"),
        (row.number("r_per_length"), row.number("x_per_length"), None, None),
        rating_a=positive(row.number("i_nom"), 1000),
        area_mm2=positive(row.number("cross_section")),
    )


TABLES = SheetSet("PyPSA", _TITLES, _is_export, _read, _OTHERS)
DING0_TABLES = replace(
    TABLES, tool="ding0", is_export=lambda export: _is_ding0(export) and _is_export(export)
)
