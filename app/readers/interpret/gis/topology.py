"""From layers of lines and points to tables of edges, roots and loads that share bus names."""

import re
from collections import Counter

import numpy as np

from app.core.errors import quoted
from app.readers.context import ReadContext
from app.readers.interpret.gis import points as placing
from app.readers.interpret.gis.cables import Cables, turn_away_from
from app.readers.interpret.gis.doubts import Doubts
from app.readers.interpret.gis.drawing import Pieces
from app.readers.interpret.gis.junctions import join_lines, tee_islands
from app.readers.interpret.gis.layers import Layer, Use, labels_of
from app.readers.interpret.gis.point_layers import PointLayers, point_tables
from app.readers.interpret.gis.points import SYMBOL_M, Points
from app.readers.interpret.gis.reference_systems import Frame
from app.readers.interpret.gis.shapes import Indices
from app.readers.interpret.tables.table import Table
from app.readers.options import ROLES_OF

_NUMBER = r"\s*(-?\d{1,9}(?:\.\d{1,20})?)\s*"
_PLACE = re.compile(rf"\(?{_NUMBER}[ ,;]{_NUMBER}\)?")


def connected(
    layers: list[Layer], frame: Frame, plain: list[Table], context: ReadContext
) -> list[Table]:
    """`plain` are the tables without geometry beside them."""
    options, has_roots = context.options, any(table.kind in ("roots", "buses") for table in plain)

    def of_use(*uses: Use) -> list[Layer]:
        return [layer for use in uses for layer in layers if layer.use == use]

    supply_layers = of_use("transformers", "substations")
    by_feeder = not supply_layers and options.root is None
    cables = Cables.of(of_use("lines"), frame, options.tolerance_m, by_feeder=by_feeder)
    drawing, doubts = cables.drawing, Doubts(cables, frame, options)
    supplies, consumers, switches, nodes = (
        PointLayers(some, cables, frame)
        for some in (supply_layers, of_use("consumers"), of_use("open points"), of_use("buses"))
    )
    reach = max(options.point_tolerance_m, drawing.tolerance)
    switch_reach = max(min(reach, SYMBOL_M), drawing.tolerance)

    near_switches = placing.on_lines(drawing, switches.points, switch_reach)
    opened_lines = drawing.segment_lines[near_switches.segments]
    junctions = join_lines(drawing, cables.end_ids(), opened_lines)
    doubts.of_junctions(junctions)
    ids = junctions.ids
    end_of_id = np.full(len(cables.id_numbers), -1)
    end_of_id[ids[ids >= 0]] = np.flatnonzero(ids >= 0)

    is_site = np.repeat(
        np.array([x.use == "substations" for x in supply_layers], bool), np.diff(supplies.firsts)
    )
    found = placing.place_supplies(
        drawing, supplies.points, is_site[supplies.sought], opened_lines, reach
    )
    fed = supplies.settle(found, end_of_id)
    supplies.report(doubts, reach)
    root = _root_mark(cables, frame, supplies, reach, options.root)
    fed = np.concatenate([fed, root])
    tee_islands(drawing, junctions.spare_tees, fed)
    doubts.of_feeders(placing.gather_feeders(drawing, supplies.points, found, fed, ids < 0, reach))
    if len(fed):
        doubts.of_islands(fed, ids)
    consumers.settle(placing.place_consumers(drawing, consumers.points, reach), end_of_id)
    consumers.report(doubts, reach)
    opens = switches.settle(
        placing.place_on_lines(drawing, switches.points, switch_reach), end_of_id
    )
    switches.report(doubts, switch_reach)
    if plain or options.root is not None:
        nodes.settle(placing.place_on_lines(drawing, nodes.points, drawing.tolerance), end_of_id)

    pieces, crowded = placing.opened(drawing.pieces(), opens, drawing.is_live)
    doubts.of_open_points(pieces.xy_of_bus[crowded])
    pieces.turn(np.flatnonzero((ids != cables.end_ids())[2 * pieces.lines]))
    is_named = bool((ids >= 0).all())
    if len(fed):
        free = np.flatnonzero(np.maximum(ids[::2], ids[1::2])[pieces.lines] < 0)
        turn_away_from(pieces, pieces.bus_of_mark[fed], free)
    elif not (is_named or has_roots or options.root is not None):
        is_edge = pieces.starts != pieces.ends
        cables.name_by_layers()
        doubts.of_missing_transformers(
            pieces.starts[is_edge], pieces.ends[is_edge], pieces.lines[is_edge]
        )
    given = {
        int(mark): name
        for mark, name in zip(nodes.placed.marks, nodes.ids, strict=True)
        if mark >= 0 and name
    }
    id_names = [name for _, name in cables.id_numbers]
    given |= {
        mark: name for mark, name in zip(end_of_id.tolist(), id_names, strict=True) if mark >= 0
    }
    given |= dict.fromkeys(root.tolist(), options.root or "")
    names = _bus_names(pieces, given, frame, may_repeat=is_named)

    tables = cables.tables(pieces, names, frame, context)
    tables += point_tables(supplies, "root", cables, pieces, names)
    tables += point_tables(consumers, "bus", cables, pieces, names)
    # A transformer says what a network is, unless ids are unique only within a named one.
    keeps_networks = (
        (is_named and bool(cables.zones)) if len(fed) else (is_named or bool(cables.zones))
    )
    for table in tables:
        table.joins_all = not is_named
        for role in table.columns.keys() - ROLES_OF[table.kind or "edges"]:
            table.drop(role)
        if not is_named:
            table.has_exact_ids, table.header.groupings = not plain, {}
        if not keeps_networks:
            table.drop("network")
    return tables


def _root_mark(
    cables: Cables, frame: Frame, supplies: PointLayers, reach: float, root: str | None
) -> Indices:
    """Where the option `root` is, if it is a place or a transformer's name."""
    if root is None or any(name == root for _, name in cables.id_numbers):
        return np.zeros(0, np.int64)
    names = [name for layer in supplies.layers for name in labels_of(layer.table, "name")]
    if root in names and (mark := supplies.placed.marks[names.index(root)]) >= 0:
        return np.array([mark])
    if not (place := _PLACE.fullmatch(root)):
        return np.zeros(0, np.int64)
    places = frame.measured(np.array([place.groups()], float))[0]
    point = Points(np.nan_to_num(places, posinf=0, neginf=0), np.array([-1]))
    marks = placing.place_at_ends(cables.drawing, point, reach).marks
    if marks[0] < 0:
        raise cables.layers[0].table.file.error(
            f'"root" is {quoted(root)}, but no line is within {reach:g} m of there. Give x and y '
            f"as the lines have them, such as {quoted(frame.name(cables.drawing.xy[0]))}.",
            "unknown_root",
        )
    return marks


def _bus_names(
    pieces: Pieces, given: dict[int, str], frame: Frame, *, may_repeat: bool
) -> list[str]:
    """Its id if a mark has one, and else its coordinates. Ids repeat only in different networks."""
    names = frame.names(pieces.xy_of_bus)
    has_id = set()
    for mark, name in given.items():
        names[bus := int(pieces.bus_of_mark[mark])] = name
        has_id.add(bus)
    if len(set(names)) < len(names):
        seen = Counter[str]()
        for bus, name in enumerate(names):
            seen[name] += 1
            if seen[name] > 1 and not (may_repeat and bus in has_id):
                names[bus] = f"{name} ({seen[name]})"
    return names
