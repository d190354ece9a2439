"""The workbook that Vision Network Analysis exports, in English or Dutch.

Each sheet has a row of headers and one of units. A branch has a switch at either end.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from app.core.errors import listed, quoted
from app.core.nameplates import LoadData, TransformerData
from app.readers.context import ReadContext
from app.readers.interpret.nameplates import finite, not_negative, positive, units_in_parallel
from app.readers.interpret.tools import vision_words as words
from app.readers.interpret.tools.inventory_builder import (
    InventoryBuilder,
    Winding,
    cable_of_whole_line,
)
from app.readers.interpret.tools.rows import ToolRow, ToolTable, plain
from app.readers.interpret.tools.sheet_sets import Export, SheetSet
from app.readers.open.sheet import Sheet

_ENDS = ("from.number", "to.number")
_CUSTOMERS = ("#large customers", "#generous customers", "#small customers")
_WITH_UNITS = (
    "unom", "unom1", "unom2", "unom3", "tap size", "length", "snom", "pk", "pknom", "po", "p", "q",
    "load.p", "load.q", "r", "x", "r0", "x0", "inom", "inom'", "io", "snom1", "snom2", "snom3",
)  # fmt: skip
_OTHERS = (
    r"generators|generatoren|wind ?turbines|capacitors|condensatoren|reactors|spoelen|pv'?s"
    r"|(?:zigzag|earthing) transformers|nulpuntstransformatoren|motors|motoren|batteries|accu'?s"
    r"|fuses|smeltveiligheden|breakers|vermogenschakelaars|load switches|lastschakelaars"
    r"|line (?:parts|sections)|verbindingdelen|measure fields|meetvelden|profiles|profielen"
)


def _english(header: str) -> str:
    return ".".join(words.COLUMNS.get(part, part) for part in plain(header).split("."))


def _header(sheet: Sheet | None, *needed: str) -> tuple[int, list[str]] | None:
    for number, cells in sheet.top if sheet else ():
        if set(needed) <= set(headers := list(map(_english, cells))):
            return number, headers
    return None


def _in_english(export: Export) -> Mapping[str, Sheet]:
    return {words.SHEETS.get(title, title): sheet for title, sheet in export.items()}


def _is_export(export: Export) -> bool:
    sheets = _in_english(export)
    branches = (_header(sheets.get(title), *_ENDS) for title in ("cables", "lines", "transformers"))
    return _header(sheets["nodes"], "number", "unom") is not None and any(branches)


def _read(export: Export, name: str, context: ReadContext) -> None:
    builder = _Builder(_in_english(export), name, context)
    builder.read_branches()
    builder.read_transformers()
    builder.read_sources_and_loads()
    builder.finish()


class _Builder(InventoryBuilder):
    def __init__(self, sheets: Mapping[str, Sheet], name: str, context: ReadContext) -> None:
        super().__init__(sheets["nodes"].file, name, context)
        self.sheets = sheets
        self.simultaneity: dict[str, float | None] = {}
        self.names: dict[str, str] = {}
        for row in self.rows("nodes", "number"):
            self.add_bus(row, "number", row.number("unom"))
            self.names[row.id("number")] = row.text("name")
            self.simultaneity[row.id("number")] = row.number("simultaneity")
        uses = Counter([*self.names.values(), *self.names])
        self.names = {n: name if name and uses[name] == 1 else n for n, name in self.names.items()}
        self.kv |= {self.names[number]: kv for number, kv in self.kv.items()}

    def finish(self) -> None:
        self.kv = {name: self.kv[name] for name in self.names.values()}
        root = self.context.options.root
        self.inventory.root = root and self.names.get(root, root)
        super().finish()

    def rows(self, title: str, key: str) -> Iterator[ToolRow]:
        if (sheet := self.sheets.get(title)) is None or len(sheet.top) < 2:
            return
        table = ToolTable(sheet, self.context, key, header=_header(sheet, key))
        for at, row in enumerate(table if title == "nodes" else table.counted()):
            if not at and not row.raw(key):
                table.scales = _scales(row)
                continue
            if not at and not table.positions.keys().isdisjoint(_WITH_UNITS):
                self.file.warn(
                    f"The sheet {quoted(sheet.title)} has no row of units, so its numbers were "
                    "read as kV, kW, kVA, metres, ohms and amperes."
                )
            yield row

    def node(self, row: ToolRow, prefix: str) -> str:
        column = f"{prefix}.number"
        if (number := row.id(column)) not in self.names:
            message = f"there is no node {quoted(number)}. Add it, or drop this row."
            raise row.error(column, message, "unknown_bus")
        return self.names[number]

    def ends(self, row: ToolRow) -> tuple[str, str, bool]:
        closed = row.flag("from.switch state") and row.flag("to.switch state")
        return self.node(row, "from"), self.node(row, "to"), closed

    def read_branches(self) -> None:
        parts: dict[str, set[tuple[str, int]]] = defaultdict(set)
        for row in self.rows("cable parts", "cable.number"):
            parallel = units_in_parallel(row.number("#parallel"))
            parts[row.id("cable.number")].add((row.text("cable type"), parallel))
        for title in ("cables", "lines", "reactance coils"):
            for row in self.rows(title, "from.number"):
                a, b, closed = self.ends(row)
                own = parts.get(row.raw("number"), set()) if title == "cables" else set()
                name, parallel = next(iter(own)) if len(own) == 1 else ("", 1)
                metres = 0.0 if title == "reactance coils" else row.number("length")
                ohms = [row.number(column) for column in ("r", "x", "r0", "x0")]
                amperes = row.number("inom'") or row.number("inom")
                data = cable_of_whole_line(name, ohms, metres, amperes, parallel)
                self.add_line(a, b, metres, data, closed=closed)
        for row in self.rows("links", "from.number"):
            a, b, closed = self.ends(row)
            self.add_switch(a, b, closed=closed)

    def read_transformers(self) -> None:
        for title in ("transformers", "special transformers"):
            for row in self.rows(title, "from.number"):
                a, b, closed = self.ends(row)
                windings = [_winding(row, a, 1), _winding(row, b, 2)]
                self.add_transformer(
                    row.text("name") or b, windings, _nameplate(row), closed=closed
                )
        for row in self.rows("three winding transformers", "node1.number"):
            windings = [
                Winding(self.node(row, f"node{n}"), row.number(f"unom{n}"))
                for n in (1, 2, 3)
                if row.flag(f"switch state {n}")
            ]
            lowest = min((3, 2, 1), key=lambda n: row.number(f"unom{n}") or 0)
            data = TransformerData(kva=positive(row.number(f"snom{lowest}")), phases=3)
            self.add_transformer(row.text("name") or self.node(row, "node3"), windings, data)

    def read_sources_and_loads(self) -> None:
        for row in self.rows("sources", "node.number"):
            if row.flag("switch state"):
                node = self.node(row, "node")
                self.inventory.add_source(node, self.kv[node], row.number("uref"))
        for row in self.rows("loads", "node.number"):
            self.read_load(row, "")
        lumped = []
        for row in self.rows("transformer loads", "node.number"):
            if self.is_low(node := self.node(row, "node")):
                self.read_load(row, "load.")
            else:
                lumped.append(row.text("name") or node)
        if lumped:
            self.file.warn(
                f"Left out {len(lumped):,} transformer load(s), such as {listed(lumped, 3)}: each "
                "stands for a low-voltage network whose cables are not in the file."
            )

    def read_load(self, row: ToolRow, prefix: str) -> None:
        node, factor = self.node(row, "node"), self.simultaneity[row.id("node.number")]
        kw, kvar = (finite(row.number(prefix + c, 1 if factor is None else factor)) for c in "pq")
        customers = sum(not_negative(row.number(column)) or 0 for column in _CUSTOMERS)
        self.inventory.add_load(
            node,
            LoadData(kw=kw, kvar=kvar),
            name=row.text("name"),
            customers=max(1, round(customers)),
            in_service=row.flag("switch state"),
        )


def _scales(units: ToolRow) -> dict[str, float]:
    scales = {}
    # The columns R and X of the cables' parts are per km, and are not used.
    for column in () if "cable.number" in units.table.positions else _WITH_UNITS:
        if unit := units.text(column):
            if (scale := words.UNITS.get(unit.lower())) is None:
                message = f"the unit {quoted(unit)} is not known. Export the workbook again."
                raise units.error(column, message, "unknown_unit")
            scales[column] = scale
    return scales


def _winding(row: ToolRow, node: str, side: int) -> Winding:
    """The voltage rises from "Tap min" to "Tap max", whichever has the greater number."""
    rated, position = row.number(f"unom{side}"), row.number("tap")
    if not rated or position is None or row.number("tap side") != side:
        return Winding(node, rated)
    steps = position - (row.number("tap nom") or 0)
    if (row.number("tap max") or 0) < (row.number("tap min") or 0):
        steps = -steps
    return Winding(node, rated, 1 + steps * (row.number("tap size") or 0) / rated)


def _nameplate(row: ToolRow) -> TransformerData:
    kva, load_loss = positive(row.number("snom")), row.number("pk") or row.number("pknom")
    data = TransformerData(
        kva=kva,
        uk_percent=positive(row.number("uk") or row.number("uknom")),
        load_loss_w=not_negative(load_loss, 1000),
        no_load_loss_w=not_negative(row.number("po"), 1000),
        phases=3,
    )
    if kva and (amperes := row.number("io")) and (kv := row.number("unom2")):
        percent = positive(100 * math.sqrt(3) * kv * amperes / kva)
        return replace(data, no_load_current_percent=percent)
    return data


ENGLISH = SheetSet("Vision", (*words.SHEETS.values(), "links"), _is_export, _read, _OTHERS)
DUTCH = replace(ENGLISH, titles=(*words.SHEETS, "links"))
