"""What each feature of a layer is: a cable, a transformer, a consumer, an open point or nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from app.core.errors import listed
from app.readers.context import ReadContext
from app.readers.interpret.gis.layers import Layer, Use, labels_of
from app.readers.interpret.gis.naming import is_high, is_low, mentions, sort_of
from app.readers.interpret.gis.shapes import LINE, POINT, Mask, Shapes
from app.readers.interpret.tables.cells import marks
from app.readers.interpret.tables.cells.voltages import voltages_kv, voltages_of_transformers
from app.readers.interpret.tables.table import Table
from app.readers.interpret.vocabulary import key, words
from app.readers.open.numbers import any_number
from app.readers.options import Role

Sorts = NDArray[np.object_]
"""For each row a `Use`, or a word for why it has none."""

_SUPPLIES = ("transformers", "substations")
_BY_KIND = {"roots": "transformers", "loads": "consumers", "switches": "switches", "buses": "buses"}


def sorted_features(layers: list[Layer], context: ReadContext) -> list[Layer]:
    """Layers of one use each. In a layer of points, row i has the point i, or else none."""
    found, limit = [], context.options.low_voltage_kv
    lines = {layer for layer in layers if (layer.shapes.kinds == LINE).any()}
    scenery = {layer for layer in lines if _is_scenery(layer.table)}
    for layer in layers:
        title = layer.table.title
        if (
            is_high(title, limit)
            and sort_of(title) not in _SUPPLIES
            and not layer.table.options.kind
        ):
            layer.table.dismiss("its name says that it is above low voltage.", warn=False)
        elif layer in scenery and scenery != lines:
            layer.table.dismiss('its name is not that of cables. If they are, name it "cables".')
        else:
            found += _split(layer, context)
    # "MV substations" feed low voltage in some countries, so they give way only to others.
    supplies = {layer for layer in found if layer.use in _SUPPLIES}
    high = {layer for layer in supplies if is_high(layer.table.title, limit)}
    for layer in high if high != supplies else ():
        layer.table.dismiss("its name says that it is above low voltage.", warn=False)
    _warn_of_unnamed([layer.table for layer in found if layer.use == "lines"])
    return [layer for layer in found if high == supplies or layer not in high]


def _is_scenery(table: Table) -> bool:
    is_named = mentions(table.title, "scenery") and not is_low(table.title)
    is_cables = table.subject in ("edges", "services") and not mentions(table.title, "maps")
    return not table.options.kind and (
        sort_of(table.title) == "other" or (is_named and not is_cables)
    )


def _warn_of_unnamed(lines: list[Table]) -> None:
    if any(table.subject == "edges" for table in lines):
        for table in lines:
            if not (table.subject or table.options.kind or is_low(table.title)):
                table.note(
                    "Its lines were taken as cables. If they are not, leave it out.", warn=True
                )


def _split(layer: Layer, context: ReadContext) -> list[Layer]:
    table, shapes = layer.table, layer.shapes
    is_line, is_point = np.zeros((2, layer.count), bool)
    is_line[shapes.rows[shapes.kinds == LINE]] = True
    is_point[shapes.rows[shapes.kinds != LINE]] = True
    sorts = _sorts(table, is_line | (~is_point & is_line.any()))
    has_bus = _filled(table, "bus") | _filled(table, "root")
    has_ends = _filled(table, "from") & _filled(table, "to")
    is_lost = ~(is_line | is_point | np.where(sorts == "lines", has_ends, has_bus))
    layer.say(np.flatnonzero(is_lost), "Left out {} row(s) that have no geometry.")
    sorts[is_lost] = "lost"
    _drop_unused(layer, sorts, context)
    _settle_switches(layer, sorts)
    if len(rows := np.flatnonzero(sorts == "")):
        kinds = list(dict.fromkeys(labels_of(layer.of_rows(rows), "kind")))
        layer.say(
            rows,
            f"Left out {{}} point(s) or polygon(s){f' of kind {listed(kinds)}' * any(kinds)}, as "
            'nothing says what they are. To use them, name their layer or their "type" for '
            "transformers, customers or open points.",
        )
    return [_part(layer, wanted, use) for use in get_args(Use) if (wanted := sorts == use).any()]


def _sorts(table: Table, is_line: Mask) -> Sorts:
    """The user's word counts first, then the layer's name, the row's kind, and its attributes."""
    given = _BY_KIND.get(table.options.kind or "")
    named = given or sort_of(table.title)
    if is_line.any() and not is_line.all() and not given:
        named = ""  # The name of a layer that holds everything says nothing about its points.
    sorts = np.full(len(is_line), named, object)
    if not given and named in ("", "buses") and not is_line.all():
        for sort, marked in _marked(table, ~is_line):
            sorts[marked] = sort
        by_cell = np.array(marks.each(labels_of(table, "kind"), sort_of), object)
        is_telling = (by_cell != "") & ((by_cell != "buses") | (sorts == ""))
        sorts = np.where(is_telling, by_cell, sorts)
    is_device = named in ("transformers", "open points") and table.subject != "edges"
    if not is_device or table.options.kind == "edges":
        sorts[is_line] = "lines"
    return sorts


def _marked(table: Table, is_point: Mask) -> list[tuple[str, Mask]]:
    """What attributes make of a point that nothing names. Later entries win."""

    def is_set(cell: str) -> bool:
        return bool(cell) and marks.truth(cell) is not False and any_number(cell) != 0

    def where(role: Role, test: Callable[[str], bool] = is_set) -> Mask:
        return np.logical_and(is_point, marks.each(labels_of(table, role), test))

    counts: tuple[Role, ...] = ("consumers", "load", "power")
    is_rated = where("kva")
    if table.header.positions.get("kva") == table.header.positions.get("power"):
        is_rated &= is_rated.sum() <= max(is_point.sum() / 10, 1)  # Else it is each one's demand.
    is_open = where("open") | where("status", lambda cell: key(cell) in words("layers", "open"))
    if key(table.header.name("closed")).endswith("closed"):
        is_open |= where("closed", lambda cell: marks.truth(cell) is False)
    return [
        ("open points", is_open),
        ("consumers", where(next((role for role in counts if role in table.columns), "load"))),
        ("transformers", is_rated | where("root", lambda cell: bool(marks.truth(cell)))),
    ]


def _drop_unused(layer: Layer, sorts: Sorts, context: ReadContext) -> None:
    """What must not draw a service or a point to itself, or stand in for a live transformer."""
    table, limit = layer.table, context.options.low_voltage_kv
    above = np.array(marks.each(labels_of(table, "kind"), lambda cell: is_high(cell, limit)), bool)
    cables = marks.each(labels_of(table, "cable"), lambda cell: is_high(cell, limit))
    rows = np.flatnonzero(np.array(cables, bool) & (sorts == "lines"))
    if "voltage" not in table.columns:  # A medium-voltage cable may be run at low voltage.
        layer.say(rows, "Left out {} line(s) whose type is one for medium voltage.")
        sorts[rows] = "lost"
    is_supply = (sorts == "transformers") | (sorts == "substations")
    if "voltage" in table.columns and len(rows := np.flatnonzero(~is_supply)):
        levels = voltages_kv(layer.of_rows(rows), context.options) or []
        above[rows[[(kv or 0) > limit for kv in levels]]] = True
    rows = np.flatnonzero(above & ~is_supply & (sorts != "lost"))
    layer.say(rows, "Left out {} feature(s) above low voltage.", warn=False)
    sorts[rows] = "lost"
    if len(rows := np.flatnonzero(is_supply)):
        sides = voltages_of_transformers(layer.of_rows(rows), context.options)
        primary = rows[[(low or 0) > limit for _, low in sides]]
        layer.say(primary, "Left out {} transformer(s) above low voltage.", warn=False)
        sorts[primary] = "lost"
        rows = rows[marks.out_of_use(layer.of_rows(rows)) or []]
        layer.say(rows, "Left out {} transformer(s) that are out of service.")
        sorts[rows] = "lost"
    layer.say(np.flatnonzero(sorts == "other"), "Left out {} point(s) of other kinds.", warn=False)


def _settle_switches(layer: Layer, sorts: Sorts) -> None:
    """A switch is closed unless its status says otherwise, and an open point is open."""
    if len(rows := np.flatnonzero(sorts == "open points")):
        cells = labels_of(layer.of_rows(rows), "status")
        sorts[rows[marks.each(cells, lambda cell: key(cell) in words("layers", "closed"))]] = (
            "closed"
        )
    if len(rows := np.flatnonzero(sorts == "switches")):
        if (is_open := marks.out_of_use(layer.of_rows(rows))) is None:
            layer.say(rows, "{} switch(es) have no status, and were taken as closed.")
        sorts[rows[is_open or []]] = "open points"


def _part(layer: Layer, wanted: Mask, use: Use) -> Layer:
    rows, shapes = np.flatnonzero(wanted), layer.shapes.of_rows(wanted)
    if use == "lines":
        shapes = shapes.of_parts(shapes.kinds == LINE)
    else:
        # A transformer or an open point that is drawn as a line is where that line ends.
        undrawn = np.setdiff1d(np.arange(len(rows)), shapes.rows)
        rows, count = rows[np.concatenate([shapes.rows, undrawn])], len(shapes.rows)
        xy, numbers = shapes.xy[shapes.starts[1:] - 1], np.arange(count + 1)
        shapes = Shapes(xy, numbers, numbers[:-1], np.full(count, POINT), shapes.crs)
    table = layer.of_rows(rows)
    # In a layer that holds everything, each attribute is filled in for some features only.
    for role in [role for role, cells in table.columns.items() if not any(cells)]:
        table.drop(role)
    return replace(layer, table=table, shapes=shapes, use=use)


def _filled(table: Table, role: Role) -> Mask:
    return np.array([bool(cell) for cell in labels_of(table, role)], bool)
