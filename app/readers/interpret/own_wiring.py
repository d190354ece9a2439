"""The wiring in our own JSON."""

from typing import Any

from app.core.budget import checkpoint
from app.core.errors import Place
from app.core.nameplates import CableData, LoadData, TransformerData
from app.core.network import Network
from app.readers.context import File
from app.readers.interpret.nameplates import (
    cable,
    finite,
    not_negative,
    positive,
    units_in_parallel,
)
from app.readers.interpret.units import length_or_nan
from app.readers.open.documents import as_list, as_object, identifier

_PHASES = ("a", "b", "c", "ab", "bc", "ac", "abc")


def add_electrical(file: File, network: Network, value: object, place: Place) -> None:
    """From an exported grid's `electrical`, whose buses are in the order of its vertices."""
    electrical = as_object(file, value, *place)

    def items(field: str) -> list[dict[str, Any]]:
        checkpoint()
        found = as_list(file, electrical.get(field), *place, "field", field)
        return [as_object(file, item, *place, field, at) for at, item in enumerate(found)]

    def name(item: dict[str, Any], field: str) -> str:
        return identifier(file, item.get(field), *place, "field", field)

    vertex = {name(bus, "name"): str(at) for at, bus in enumerate(items("buses"))}
    lines = {vertex.get(name(line, "to_bus")): line for line in items("lines")}
    loads = items("loads")
    if lines.keys() != set(network.targets) or any(name(x, "bus") not in vertex for x in loads):
        raise file.error(
            'its buses, lines and loads do not fit "parents". Export the grid again, or remove '
            '"electrical".',
            "bad_shape",
            *place,
        )
    types = {name(item, "name"): item for item in items("cables")}
    bundles = [
        (name(lines[bus], "cable"), units_in_parallel(lines[bus].get("parallel")))
        for bus in network.targets
    ]
    cables = {key: _cable(key[0], types.get(key[0], {}), key[1]) for key in set(bundles)}
    network.cables = [cables[key] for key in bundles]
    network.lengths_m = [length_or_nan(lines[bus].get("length_m")) for bus in network.targets]
    network.loads = [vertex[name(load, "bus")] for load in loads]
    network.load_data = [_load(load) for load in loads]
    unit, source = (
        as_object(file, electrical.get(field), *place, "field", field)
        for field in ("transformer", "source")
    )
    network.transformer = TransformerData(
        kva=positive(unit.get("rating_kva")),
        voltage_v=positive(electrical.get("voltage_v")),
        medium_voltage_kv=positive(source.get("voltage_kv")),
        frequency_hz=positive(electrical.get("frequency_hz")),
        uk_percent=positive(unit.get("short_circuit_percent")),
        load_loss_w=not_negative(unit.get("load_loss_w")),
        no_load_loss_w=not_negative(unit.get("no_load_loss_w")),
        no_load_current_percent=not_negative(unit.get("no_load_current_percent")),
        phases=3,
        source_pu=positive(source.get("voltage_pu")),
        parallel=units_in_parallel(unit.get("parallel")),
    )


def _cable(name: str, item: dict[str, Any], parallel: int) -> CableData | None:
    return cable(
        name,
        tuple(item.get(f"{part}_ohm_per_km") for part in ("r1", "x1", "r0", "x0")),
        rating_a=positive(item.get("rating_a")),
        area_mm2=positive(item.get("area_mm2")),
        parallel=parallel,
    )


def _load(item: dict[str, Any]) -> LoadData:
    phases = item["phases"] if item.get("phases") in _PHASES else None
    return LoadData(kw=finite(item.get("p_kw")), kvar=finite(item.get("q_kvar")), phases=phases)
