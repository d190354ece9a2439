"""The layers of points of one use together, and back to tables once the buses are known."""

from collections import Counter

import numpy as np

from app.readers.interpret.gis.cables import Cables
from app.readers.interpret.gis.doubts import Doubts
from app.readers.interpret.gis.drawing import Pieces
from app.readers.interpret.gis.layers import Layer, labels_of
from app.readers.interpret.gis.points import Placed, Points
from app.readers.interpret.gis.reference_systems import Frame
from app.readers.interpret.gis.shapes import Indices, Mask, starts_of
from app.readers.interpret.tables.table import Table
from app.readers.options import Role


class PointLayers:
    """The points of some layers, one after another. One whose id the lines have is not sought."""

    def __init__(self, layers: list[Layer], cables: Cables, frame: Frame) -> None:
        self.layers = layers
        self.firsts = starts_of(np.array([layer.count for layer in layers], np.int64))
        count = int(self.firsts[-1])
        self.ids = [cell for x in layers for cell in labels_of(x.table, _id_role(x.table))]
        names = (cell for layer in layers for cell in labels_of(layer.table, "network"))
        zones = [cables.zones.get(name.casefold(), -1) for name in names]
        anywhere = {name: number for (_, name), number in cables.id_numbers.items()}
        uses = Counter(name for _, name in cables.id_numbers)
        self.id_numbers = np.array(
            [
                cables.id_numbers.get((zone, name), anywhere[name] if uses[name] == 1 else -1)
                for zone, name in zip(zones, self.ids, strict=True)
            ],
            np.int64,
        )
        xy = np.concatenate([np.zeros((0, 2)), *(layer.shapes.xy for layer in layers)])
        rows = (x.shapes.rows + first for x, first in zip(layers, self.firsts, strict=False))
        drawn = np.concatenate([np.zeros(0, np.int64), *rows])
        is_sought = self.id_numbers[drawn] < 0
        self.sought = drawn[is_sought]
        self.points = Points(
            frame.measured(xy)[0][is_sought], np.array(zones, np.int64)[self.sought]
        )
        self.placed = Placed(np.full(count, -1), np.full(count, np.inf))

    def settle(self, found: Placed, end_of_id: Indices) -> Indices:
        """Take the marks of those that were sought and of those with ids. Returns all marks."""
        marks, gaps, named = self.placed.marks, self.placed.gaps, self.id_numbers >= 0
        marks[self.sought], gaps[self.sought] = found.marks, found.gaps
        marks[named], gaps[named] = end_of_id[self.id_numbers[named]], 0
        return marks[marks >= 0]

    def is_kept(self) -> Mask:
        """An id may be that of a row with no geometry, and so have no mark."""
        return np.asarray((self.placed.marks >= 0) | (self.id_numbers >= 0))

    def spans(self) -> list[tuple[Layer, slice]]:
        return list(zip(self.layers, map(slice, self.firsts, self.firsts[1:]), strict=True))

    def report(self, doubts: Doubts, reach: float) -> None:
        marks = np.where(self.is_kept(), 0, -1)
        if len(self.sought) and not self.is_kept().any() and self.layers[0].use != "open points":
            raise doubts.all_lost(next(layer for layer in self.layers if len(layer.shapes.xy)))
        for layer, span in self.spans():
            doubts.of_points(layer, Placed(marks[span], self.placed.gaps[span]), reach)


def _id_role(table: Table) -> Role:
    has_root = "root" in table.columns and not {*table.columns["root"]} <= {"1", "true", "True"}
    return "root" if has_root else "to" if "to" in table.columns else "bus"


def point_tables(
    features: PointLayers, role: Role, cables: Cables, pieces: Pieces, names: list[str]
) -> list[Table]:
    tables, is_kept = [], features.is_kept()
    for layer, span in features.spans():
        rows = np.flatnonzero(is_kept[span])
        table, marks, ids = (
            layer.of_rows(rows),
            features.placed.marks[span][rows],
            features.ids[span],
        )
        has_sides = (
            role == "root" and "from" in table.columns and (features.id_numbers[span] >= 0).all()
        )
        for unused in ("to", "bus", "root") if has_sides else ("from", "to", "bus", "root"):
            table.drop(unused)
        buses = zip(rows.tolist(), marks.tolist(), pieces.bus_of_mark[marks].tolist(), strict=True)
        table.columns[role] = [names[bus] if mark >= 0 else ids[row] for row, mark, bus in buses]
        own = labels_of(table, "network")
        if cables.zones:
            zones = cables.drawing.zones[cables.drawing.mark_lines[marks]].tolist()
            own = table.columns["network"] = [cables.labels[zone] for zone in zones]
        if role == "root" and all(own) and (cables.zones or "name" not in table.columns):
            table.columns["name"] = own
        table.drop("load")
        table.note(f"Put {len(rows):,} point(s) on the lines as {layer.use}.")
        table.kind = "roots" if role == "root" else "loads"
        tables.append(table)
    return tables
