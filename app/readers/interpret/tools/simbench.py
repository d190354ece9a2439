"""SimBench's CSV tables. Powers are in MW, lengths in km, and a switch with `cond` 0 is open."""

import re

from app.core.errors import listed
from app.core.nameplates import CableData, LoadData, TransformerData
from app.readers.context import ReadContext
from app.readers.interpret.nameplates import cable, finite, not_negative, positive
from app.readers.interpret.tools.inventory_builder import InventoryBuilder, Winding
from app.readers.interpret.tools.rows import ToolRow, header_of, rows_of
from app.readers.interpret.tools.sheet_sets import Export, SheetSet

APPLIANCE_PROFILE = re.compile(r"(?:HLS|APLS|Air|Soil)_")
"""The profiles of chargers and heat pumps."""

_LEVEL_KV = {1: 380.0, 3: 110.0, 5: 20.0, 7: 0.4}
"""The usual voltage of each `voltLvl`. The even ones between them are those of transformers."""
_SOURCES = ("externalnet", "powerplant", "res")
_TITLES = (
    "line", "linetype", "node", "switch", "load", "transformer", "transformertype",
    "transformer3w", "transformer3wtype", "dclinetype", *_SOURCES,
)  # fmt: skip
_OTHERS = (
    r"[a-z]+profile|[a-z]+result|coordinates|measurement|shunt|storage|studycases"
    r"|substation"
)


def _is_export(export: Export) -> bool:
    has_levels = header_of(export.get("node"), "vmr") or header_of(export["line"], "voltlvl")
    has_supply = not export.keys().isdisjoint({"transformer", *_SOURCES})
    return bool(header_of(export["line"], "id", "nodea", "nodeb") and has_levels and has_supply)


def _read(export: Export, name: str, context: ReadContext) -> None:
    builder = _Builder(export, name, context)
    builder.read_branches()
    builder.read_transformers()
    builder.read_sources_and_loads()
    builder.finish()


class _Builder(InventoryBuilder):
    def __init__(self, export: Export, name: str, context: ReadContext) -> None:
        super().__init__(export["line"].file, name, context)
        self.export = export
        self.setpoints: dict[str, float | None] = {}
        for row in rows_of(export, "node", context, "id", "vmr", counted=False):
            self.add_bus(row, "id", row.number("vmr"))
            self.setpoints[row.id("id")] = row.number("vmsetp")
        if not self.setpoints:
            self.file.warn(
                "There is no table Node, so each voltLvl was taken to have its usual voltage."
            )

    def node(self, row: ToolRow, column: str, step: int = 0) -> str:
        """Without a table of nodes, its voltage is that of the row's level, `step` further down."""
        if self.setpoints:
            return self.bus(row, column)
        if not self.kv.get(node := row.id(column)):
            self.kv[node] = _LEVEL_KV.get(int(row.number("voltlvl") or 0) + step)
        return node

    def types(self, title: str) -> dict[str, ToolRow]:
        return {row.id("id"): row for row in rows_of(self.export, title, self.context, "id")}

    def read_branches(self) -> None:
        cables = {name: _cable(row) for name, row in self.types("linetype").items()}
        direct_current = self.types("dclinetype")
        unknown = {}
        for row in rows_of(self.export, "line", self.context, "nodea", "nodeb"):
            a, b, kind = self.node(row, "nodea"), self.node(row, "nodeb"), row.text("type")
            if kind in direct_current:
                self.file.note("DC lines were left out.")
                continue
            if kind and kind not in cables and self.is_low(a):
                unknown[kind] = True
            data = cables.get(kind) or cable(kind, (None,) * 4)
            self.add_line(a, b, row.number("length", self.metres_per_unit), data)
        if unknown:
            self.file.warn(
                f"The line type(s) {listed(list(unknown), 3)} are not in a table LineType, so "
                "their lines have no impedance here."
            )
        for row in rows_of(self.export, "switch", self.context, "nodea", "nodeb", "cond"):
            a, b = self.node(row, "nodea"), self.node(row, "nodeb")
            self.add_switch(a, b, closed=row.flag("cond"))

    def read_transformers(self) -> None:
        for title, sides in ("transformer", ("hv", "lv")), ("transformer3w", ("hv", "mv", "lv")):
            types = self.types(f"{title}type")
            for row in rows_of(self.export, title, self.context, "nodehv", "nodelv"):
                kind = types.get(row.text("type"))
                windings = [self.winding(row, kind, side) for side in sides]
                data = _nameplate(kind) if kind else TransformerData()
                self.add_transformer(row.text("id") or windings[-1].bus, windings, data)

    def winding(self, row: ToolRow, kind: ToolRow | None, side: str) -> Winding:
        node = self.node(row, f"node{side}", -1 if side == "hv" else 1)
        if kind is None:
            return Winding(node)
        rated, tap = kind.number(f"vm{side}"), 1.0
        if not self.setpoints:
            self.kv[node] = positive(rated) or self.kv[node]
        if kind.text("tapside").lower() == side and (position := row.number("tappos")) is not None:
            tap += (position - (kind.number("tapneutr") or 0)) * (kind.number("dvm") or 0) / 100
        return Winding(node, rated, tap)

    def read_sources_and_loads(self) -> None:
        for title in _SOURCES:
            for row in rows_of(self.export, title, self.context, "node"):
                usual = "vavm" if title == "externalnet" else "pq"
                if (row.text("calc_type").lower() or usual) == "vavm":
                    node = self.node(row, "node")
                    self.inventory.add_source(node, self.kv[node], self.setpoints.get(node))
        for row in rows_of(self.export, "load", self.context, "node"):
            kw, kvar = (finite(row.number(column), 1000) for column in ("pload", "qload"))
            self.inventory.add_load(
                self.node(row, "node"),
                LoadData(kw=kw, kvar=kvar, phases="abc"),
                name=row.text("id"),
                is_appliance=bool(APPLIANCE_PROFILE.match(row.text("profile"))),
            )


def _cable(kind: ToolRow) -> CableData | None:
    ohms = (kind.number("r"), kind.number("x"), None, None)
    return cable(kind.id("id"), ohms, rating_a=positive(kind.number("imax")))


def _nameplate(kind: ToolRow) -> TransformerData:
    """Of three windings, it is that between the highest and the lowest."""

    def value(column: str, scale: float = 1.0) -> float | None:
        own = kind.number(column)
        return not_negative(kind.number(f"{column}lv") if own is None else own, scale)

    return TransformerData(
        kva=value("sr", 1000) or None,
        uk_percent=value("vmimp") or None,
        load_loss_w=value("pcu", 1000),
        no_load_loss_w=value("pfe", 1000),
        no_load_current_percent=value("inoload"),
        phases=3,
    )


TABLES = SheetSet("SimBench", _TITLES, _is_export, _read, _OTHERS)
