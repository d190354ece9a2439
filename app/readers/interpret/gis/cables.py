"""All layers of lines as one drawing, and back to tables of edges once the buses are known."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from app.readers.context import ReadContext
from app.readers.interpret.gis.drawing import Drawing, Pieces
from app.readers.interpret.gis.layers import Layer, labels_of
from app.readers.interpret.gis.lengths import row_lengths
from app.readers.interpret.gis.reference_systems import Frame
from app.readers.interpret.gis.shapes import Floats, Indices, starts_of
from app.readers.interpret.tables.cells.marks import each, out_of_use
from app.readers.interpret.tables.table import Table
from app.readers.options import Role

_LEAST_TOLERANCE_M = 1e-6
"""What arithmetic on coordinates may be off by."""


@dataclass
class Cables:
    """Rows are numbered through all the layers: layer i has `firsts[i]` to `firsts[i + 1] - 1`."""

    layers: list[Layer]
    firsts: Indices
    drawing: Drawing
    rows: Indices
    """For each line of the drawing."""
    zones: dict[str, int]
    """By a network's name in lower case. Empty unless every row names its network."""
    labels: list[str]
    """Each zone's name."""
    id_numbers: dict[tuple[int, str], int]
    """By zone and id."""
    row_ids: Indices
    """For each row, the numbers of its two ids, or -1."""

    @classmethod
    def of(
        cls, layers: list[Layer], frame: Frame, tolerance: float, *, by_feeder: bool
    ) -> "Cables":
        firsts = starts_of(np.array([layer.count for layer in layers]))
        zones, labels, row_zones = _zones(layers, by_feeder)
        id_numbers: dict[tuple[int, str], int] = {}
        row_ids = np.full((firsts[-1], 2), -1)
        for layer, first in zip(layers, firsts, strict=False):
            own = row_zones[first : first + layer.count].tolist()
            if "from" in layer.table.columns and "to" in layer.table.columns:
                ends = zip(
                    own, labels_of(layer.table, "from"), labels_of(layer.table, "to"), strict=True
                )
                row_ids[first : first + layer.count] = [
                    [
                        id_numbers.setdefault((zone, end), len(id_numbers)) if end else -1
                        for end in pair
                    ]
                    for zone, *pair in ends
                ]
        xy = np.concatenate([layer.shapes.xy for layer in layers])
        starts = starts_of(np.concatenate([np.diff(layer.shapes.starts) for layer in layers]))
        rows = np.concatenate(
            [x.shapes.rows + first for x, first in zip(layers, firsts, strict=False)]
        )
        places, steps = frame.measured(xy)
        steps[starts[1:-1] - 1] = 0
        # The parts of a row with both its ids are one line, whatever gaps lie between them.
        is_own = (np.diff(rows, prepend=-1) != 0) | (row_ids[rows] < 0).any(axis=1)
        starts, rows = starts[np.append(is_own, True)], rows[is_own]
        is_dead = np.concatenate([out_of_use(x.table) or [False] * x.count for x in layers])
        drawing = Drawing(
            xy,
            (places, steps),
            starts,
            zones=row_zones[rows],
            is_live=~is_dead[rows],
            tolerance=max(tolerance, _LEAST_TOLERANCE_M),
        )
        return cls(layers, firsts, drawing, rows, zones, labels, id_numbers, row_ids)

    def end_ids(self) -> Indices:
        """Of a row in parts, `from` is where the first starts and `to` where the last ends."""
        is_outer = np.column_stack([np.diff(self.rows, prepend=-1), np.diff(self.rows, append=-1)])
        return np.where(is_outer != 0, self.row_ids[self.rows], -1).ravel()

    def name_by_layers(self) -> None:
        """Where each of several layers is one whole that touches no other, it is one network."""
        drawing, titles = self.drawing, [layer.table.source.file.title for layer in self.layers]
        owners = np.searchsorted(self.firsts, self.rows, side="right") - 1
        islands = drawing.islands()[: 2 * drawing.count : 2]
        wholes = np.unique(np.stack([owners, islands])[:, drawing.is_live], axis=1)
        counts = {
            wholes.shape[1],
            *map(len, map(np.unique, wholes)),
            len({*map(str.casefold, titles)}),
        }
        is_part = any(layer.table.subject == "services" for layer in self.layers)
        if not self.zones and not is_part and counts == {len(titles)} and len(titles) > 1:
            self.zones = {title.casefold(): zone for zone, title in enumerate(titles)}
            self.labels, drawing.zones = titles, owners
            for layer, title in zip(self.layers, titles, strict=True):
                layer.table.columns["network"] = [title] * layer.count

    def locate(self, line: int) -> tuple[Layer, int]:
        at = int(np.searchsorted(self.firsts, self.rows[line], side="right")) - 1
        return self.layers[at], int(self.rows[line] - self.firsts[at])

    def tables(
        self, pieces: Pieces, names: list[str], frame: Frame, context: ReadContext
    ) -> list[Table]:
        """A row for each piece, and one for each row that has ids and no geometry."""
        lengths, count = self.drawing.lengths, int(self.firsts[-1])
        drawn: Floats = np.bincount(self.rows, lengths, count).astype(float)
        undrawn = np.setdiff1d(np.arange(count), self.rows)
        rows, metres = self.rows[pieces.lines], pieces.shares * lengths[pieces.lines]
        even = 1 / np.bincount(rows, minlength=count)[rows]
        shares = np.divide(metres, drawn[rows], out=even, where=drawn[rows] > 0)
        drawn[undrawn] = np.nan
        is_kept = (pieces.starts != pieces.ends) | (metres > 4 * self.drawing.tolerance)
        tables = []
        for layer, first, last in zip(self.layers, self.firsts, self.firsts[1:], strict=False):
            whole = row_lengths(layer.table, drawn[first:last], frame.doubt, context.options)
            layer.table.geometry_m = None
            own = np.arange(*np.searchsorted(rows, [first, last]))
            own = own[is_kept[own]]
            rest = undrawn[slice(*np.searchsorted(undrawn, [first, last]))] - first
            table = layer.of_rows(np.concatenate([rows[own] - first, rest]))
            ends: dict[Role, Indices] = {"from": pieces.starts[own], "to": pieces.ends[own]}
            for role, buses in ends.items():
                given = table.columns[role][len(own) :] if len(rest) else []
                table.columns[role] = [names[bus] for bus in buses.tolist()] + given
            table.geometry_m = [
                *(whole[rows[own] - first] * shares[own]).tolist(),
                *whole[rest].tolist(),
            ]
            if self.zones:
                spelt = each(labels_of(table, "network"), lambda name: self.zones[name.casefold()])
                table.columns["network"] = [self.labels[zone] for zone in spelt]
            _count_consumers_once(table, rows[own], pieces.starts[own], pieces.ends[own])
            table.kind = "switches" if table.kind == "switches" else "edges"
            tables.append(table)
        return tables


def turn_away_from(pieces: Pieces, roots: Indices, free: Indices) -> None:
    """Turn those pieces that `free` lists so that they point away from the nearest root."""
    count = len(pieces.xy_of_bus)
    ends = pieces.starts.astype(np.int32), pieces.ends.astype(np.int32)
    graph = coo_array((np.ones(len(pieces.lines)), ends), shape=(count, count))
    steps = dijkstra(graph.tocsr(), False, np.unique(roots), unweighted=True, min_only=True)
    pieces.turn(free[steps[pieces.starts[free]] > steps[pieces.ends[free]]])


def _count_consumers_once(table: Table, rows: Indices, starts: Indices, ends: Indices) -> None:
    """The consumers of a line that was cut are at the far end of its last piece."""
    roles: list[Role] = [role for role in ("consumers", "load") if role in table.columns]
    if not roles or not len(rows):
        return
    span = int(max(starts.max(), ends.max())) + 1
    goes_on = np.isin(rows * span + ends, rows * span + starts)
    order = np.lexsort((goes_on, rows))
    for at in order[np.diff(rows[order], prepend=-1) == 0].tolist():
        for role in roles:
            table.columns[role][at] = "0"


def _zones(layers: list[Layer], by_feeder: bool) -> tuple[dict[str, int], list[str], Indices]:
    cells = [cell for layer in layers for cell in labels_of(layer.table, "network")]
    is_feeder = any(list(layer.table.header.groupings)[:1] == ["feeder"] for layer in layers)
    if "" in cells or (is_feeder and not by_feeder):
        return {}, [], np.zeros(len(cells), np.int64)
    labels: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        labels.setdefault(cell.casefold(), cell)
    zones = {name: zone for zone, name in enumerate(labels)}
    return zones, list(labels.values()), np.array(each(cells, lambda c: zones[c.casefold()]))
