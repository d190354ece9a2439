"""The step that gives tables with geometry the bus ids that other tables come with."""

import numpy as np

from app.core.errors import InputError, TooLargeError, quoted
from app.readers.context import ReadContext
from app.readers.interpret.gis.features import sorted_features
from app.readers.interpret.gis.layers import Layer, layer_of
from app.readers.interpret.gis.lengths import row_lengths
from app.readers.interpret.gis.proximity import CrowdedError
from app.readers.interpret.gis.reference_systems import Frame, common_frame
from app.readers.interpret.gis.shapes import LINE
from app.readers.interpret.gis.topology import connected
from app.readers.interpret.tables.table import Table


def connect(group: list[Table], context: ReadContext) -> list[Table]:
    """The tables of one folder, with those that are drawn replaced by edges, roots and loads."""
    drawn = [table for table in group if table.kind and _is_drawn(table)]
    if all(table.shapes is None and _has_ids(table) for table in drawn):
        for table in drawn:
            if table.kind == "edges":
                _measure(table, context)
        return group
    plain = [table for table in group if not (table.kind and _is_drawn(table))]
    if not any(map(_may_have_lines, drawn)):
        return _without_lines(group)
    layers = sorted_features([x for t in drawn if (x := layer_of(t, context))], context)
    if not any(layer.use == "lines" and len(layer.shapes.xy) for layer in layers):
        return plain + _without_lines(
            [layer.table for layer in layers if layer.use != "lines" or _has_ids(layer.table)]
        )
    layers.sort(key=lambda layer: layer.use != "lines" or not len(layer.shapes.xy))
    frame = common_frame([layer for layer in layers if len(layer.shapes.xy)], context)
    try:
        return connected(_without_copies(layers, frame), frame, plain, context) + plain
    except CrowdedError:
        file = layers[0].table.file
        raise TooLargeError.at(
            file.loc,
            f"{quoted(file.name)} has too many lines and points close together to tell which are "
            'connected. Most likely its CRS or its unit is wrong. If not, lower "tolerance_m" '
            'and "point_tolerance_m".',
            "crowded_geometry",
        ) from None


def _is_drawn(table: Table) -> bool:
    return _may_have_lines(table) or table.shapes is not None or "x" in table.columns


def _may_have_lines(table: Table) -> bool:
    if table.shapes is not None:
        return bool((table.shapes.kinds == LINE).any())
    return "geometry" in table.columns or "from_x" in table.columns


def _has_ids(table: Table) -> bool:
    columns = table.columns
    if "from" in columns and "to" in columns:
        return not _may_have_lines(table) or (all(columns["from"]) and all(columns["to"]))
    return table.kind != "edges" and ("bus" in columns or "root" in columns)


def _measure(table: Table, context: ReadContext) -> None:
    """Ids connect these lines, so they can be read even if their geometry cannot."""
    try:
        if (layer := layer_of(table, context)) is None:
            return
        layer.shapes = shapes = layer.shapes.of_parts(layer.shapes.kinds == LINE)
        if not len(shapes.rows):
            return
        frame = common_frame([layer], context)
    except InputError as error:
        table.note(f"Its geometry was not used. {error}", warn=True)
        return
    along = np.concatenate([[0], np.cumsum(frame.measured(shapes.xy)[1])])
    parts = along[shapes.starts[1:] - 1] - along[shapes.starts[:-1]]
    drawn = np.full(layer.count, np.nan)
    drawn[shapes.rows] = np.bincount(shapes.rows, parts)[shapes.rows]
    table.geometry_m = row_lengths(table, drawn, frame.doubt, context.options).tolist()


def _without_lines(tables: list[Table]) -> list[Table]:
    """Layers of points can do without lines to lie on only if they have ids."""
    for table in tables:
        if table.kind and table.item and not _has_ids(table):
            table.dismiss(
                "it has points with no bus, and no drawn low-voltage lines are beside it. Send the "
                "layer of cables with it, in the same folder."
            )
    return tables


def _without_copies(layers: list[Layer], frame: Frame) -> list[Layer]:
    """One layer saved in two formats would double every cable and consumer."""
    first: dict[object, list[Layer]] = {}
    kept = []
    for layer in layers:
        xy = layer.shapes.xy
        alike = first.setdefault((layer.use, layer.count, len(xy)), [])
        close = 10.0 ** (1 - frame.decimals)
        same = (x for x in alike[-20:] if len(xy) and np.allclose(x.shapes.xy, xy, 0, close))
        if other := next(same, None):
            layer.table.note(
                f"Left out its {layer.use}, as {quoted(other.table.file.name)} has the same.",
                warn=True,
            )
        else:
            alike.append(layer)
            kept.append(layer)
    return kept
