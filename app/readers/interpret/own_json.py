"""Our own JSON: exported grids, the networks of the API, and counts, totals and sizes."""

import math
import re
from typing import Any

from app.core.errors import Place, listed
from app.core.network import Network, network_from_parents
from app.readers.context import File, ReadContext
from app.readers.interpret.own_wiring import WIRING_FIELDS, add_wiring
from app.readers.open.documents import as_list, as_object, identifier, number, shown

_EDGE_FIELDS = ("name", "index", "edges", "root", "loads", "lengths_m", *WIRING_FIELDS)
_COUNT_FIELDS = ("generation", "offspring", "count")
_BESIDE_A_SUMMARY = {
    "totals", "sizes", "base", "spec", "networks", "counts", "cleaning", "files", "warnings",
}  # fmt: skip
"""The fields of /fit and /networks/read. Other programs' JSON has "sizes" too."""


def matches(document: Any) -> bool:
    if isinstance(document, list):
        return bool(document) and (_is_network(document[0]) or _is_count(document[0]))
    if not isinstance(document, dict):
        return False
    # The manifest of a zip lists grids too, but by their files.
    lists = [document.get(field) for field in ("grids", "networks", "counts")]
    return (
        _is_network(document)
        or _is_summary(document)
        or any(
            isinstance(items, list) and any(_is_network(item) or _is_count(item) for item in items)
            for items in lists
        )
    )


def read(file: File, document: Any, context: ReadContext) -> None:
    if isinstance(document, list):
        document = {"counts" if _is_count(document[0]) else "networks": document}
    if _is_network(document):
        file.networks.append(_network(file, document, context, file.title, ()))
        return
    for field in ("grids", "networks"):
        for at, item in enumerate(as_list(file, document.get(field) or [], "field", field)):
            file.networks.append(_network(file, item, context, str(at), (field, at)))
    if not file.networks and _is_summary(document):
        _read_summary(file, document, context)
    elif not file.networks:
        _read_counts(file, document.get("counts"), context)


def read_line(file: File, line: int, document: Any, context: ReadContext) -> None:
    """One line of NDJSON."""
    if isinstance(document, dict) and "error" in document:
        raise file.error(
            "the export failed here, so the file is incomplete. Export it again.",
            "failed_stream",
            *("line", line),
        )
    file.networks.append(_network(file, document, context, str(line), ("line", line)))


def is_line(document: Any) -> bool:
    return _is_network(document) or (isinstance(document, dict) and list(document) == ["error"])


def _is_network(item: Any) -> bool:
    return isinstance(item, dict) and ("parents" in item or isinstance(item.get("edges"), list))


def _is_count(item: Any) -> bool:
    return isinstance(item, dict) and "generation" in item and "count" in item


def _network(
    file: File, item: Any, context: ReadContext, default_name: str, place: Place
) -> Network:
    item = as_object(file, item, *place)
    given = [item[field] for field in ("name", "index") if item.get(field) not in (None, "")]
    name = identifier(file, given[0], *place, "field", "name") if given else default_name
    if item.get("parents") is not None:
        parents = as_list(file, item["parents"], *place, "field", "parents")
        context.edges.spend(len(parents), file)
        indices = [_whole(file, parent, -1, *place, "field", "parents") for parent in parents]
        lengths = _lengths(file, item, len(parents), place)
        network = network_from_parents(name, (*file.loc, *place), indices, lengths)
        add_wiring(network, item)
        return network
    edges = as_list(file, item.get("edges"), *place, "field", "edges")
    context.edges.spend(len(edges), file)
    network = Network(name, (*file.loc, *place), root=context.options.root)
    for at, edge in enumerate(edges):
        if not isinstance(edge, list) or len(edge) != 2:
            raise file.error(
                'this is not a pair of buses. Write ["a", "b"].', "bad_shape", *place, "edge", at
            )
        network.sources.append(identifier(file, edge[0], *place, "edge", at))
        network.targets.append(identifier(file, edge[1], *place, "edge", at))
    if network.root is None and item.get("root") is not None:
        network.root = identifier(file, item["root"], *place, "field", "root")
    if item.get("loads") is not None:
        loads = as_list(file, item["loads"], *place, "field", "loads")
        context.edges.spend(len(loads), file)
        network.loads = [identifier(file, bus, *place, "field", "loads") for bus in loads]
    network.lengths_m = _lengths(file, item, len(edges), place)
    add_wiring(network, item)
    if unknown := sorted(item.keys() - {*_EDGE_FIELDS, "parents"}):
        file.warn(f"Ignored the field(s) {listed(unknown)}; known are {listed(_EDGE_FIELDS, 20)}.")
    return network


def _lengths(file: File, item: dict[str, Any], entries: int, place: Place) -> list[float] | None:
    if (given := item.get("lengths_m")) is None:
        return None
    place = (*place, "field", "lengths_m")
    lengths = [
        math.nan if m is None else number(file, m, *place) for m in as_list(file, given, *place)
    ]
    if len(lengths) != entries or any(length < 0 for length in lengths):
        raise file.error(
            f"this is not {entries:,} lengths. Give numbers from 0 up, or null where unknown.",
            "bad_length",
            *place,
        )
    return lengths


def _is_summary(document: dict[str, Any]) -> bool:
    lists = (document.get(field) for field in ("totals", "sizes"))
    is_given = any(isinstance(items, list) and items for items in lists)
    return is_given and not document.get("counts") and document.keys() <= _BESIDE_A_SUMMARY


def _read_summary(file: File, document: dict[str, Any], context: ReadContext) -> None:
    for at, item in enumerate(as_list(file, document.get("totals") or [], "field", "totals")):
        context.edges.spend(len(as_list(file, item, "totals", at)), file)
        file.totals.append([_whole(file, x, 0, "totals", at, n) for n, x in enumerate(item)])
    sizes = as_list(file, document.get("sizes") or [], "field", "sizes")
    context.edges.spend(len(sizes), file)
    file.sizes += [_whole(file, size, 1, "sizes", at) for at, size in enumerate(sizes)]
    if options := [field for field in ("base", "spec") if document.get(field) is not None]:
        file.warn(f"Its {listed(options)} was not used. Give that among the options.")


def _read_counts(file: File, rows: Any, context: ReadContext) -> None:
    context.edges.spend(len(as_list(file, rows, "field", "counts")), file)
    for at, item in enumerate(rows):
        row = as_object(file, item, "counts", at)
        generation, offspring, count = (
            _whole(file, row.get(field), 0, "counts", at, "field", field) for field in _COUNT_FIELDS
        )
        file.counts.append((generation, offspring, count))


def _whole(file: File, value: object, least: int, *place: str | int) -> int:
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,15}", value):
        value = int(value)
    is_whole = type(value) is int or (isinstance(value, float) and value.is_integer())
    if is_whole and isinstance(value, int | float) and least <= value < 10**15:
        return int(value)
    raise file.error(
        f"{shown(value)} is not a whole number from {least} up. Give one.", "bad_number", *place
    )
