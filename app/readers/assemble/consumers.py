"""What a consumer is. Several loads may be one, and one load may be several."""

import re
from dataclasses import replace

from app.core.errors import listed
from app.readers.assemble.inventory import Inventory, Load
from app.readers.assemble.load_merging import merge_loads, total_of
from app.readers.assemble.load_parts import is_compensator
from app.readers.context import File, ReadContext

_STREET_LIGHT = re.compile(
    r"(?:bt_?)?p?ip[\W_]?\d|street[\W_]?l|lamp[\W_\d]|lighting", re.IGNORECASE
)
"""Brazil's filings call a point of public lighting PIP or IP."""


def find_consumers(file: File, inventory: Inventory, context: ReadContext) -> None:
    """Leave one load for each consumer."""
    if not inventory.loads:
        return
    if any(load.name or load.model or load.data for load in inventory.loads):
        if context.options.merge_loads:
            merge_loads(file, inventory.loads)
        _add_uncounted(file, inventory.loads)
        _doubt_equipment(file, inventory.loads)
    for at, load in enumerate(inventory.loads, 1):
        if load.service_m is not None and load.customers:
            bus, load.bus = load.bus, f"{load.bus[:1000]} (service {at})"
            inventory.add_line(bus, load.bus, load.service_m, load.service_cable)
    if any(load.customers != 1 for load in inventory.loads):
        inventory.loads = _one_for_each_customer(file, inventory.loads, context)


def settle_missing_loads(files: list[File]) -> None:
    """Beside files that list loads, a circuit that lists none has none, whatever its leaves."""
    silent = [file for file in files if any(n.loads is None for n in file.networks)]
    others_have_loads = any(n.loads for file in files if file.is_circuit for n in file.networks)
    for file in silent:
        if file.is_circuit and others_have_loads:
            for network in file.networks:
                network.loads = network.loads or []
            file.warn(
                "It has no loads, unlike the other circuits, and so no consumers. To count its "
                "leaves as consumers, send it apart from those."
            )
        elif file.is_circuit:
            file.warn("There are no loads, so every leaf counts as a consumer.")


def _add_uncounted(file: File, loads: list[Load]) -> None:
    """A load of no customers adds its power to a consumer on its bus."""
    if not (
        uncounted := [load for load in loads if not load.customers and load.data and load.data.kw]
    ):
        return
    hosts = {load.bus: load for load in reversed(loads) if load.customers}
    for load in uncounted:
        if host := hosts.get(load.bus):
            host.data = total_of([host.data, load.data])
    if alone := [load.name or load.bus for load in uncounted if load.bus not in hosts]:
        file.warn(f"Left out {len(alone):,} load(s) that have no customers: {listed(alone)}.")


def _doubt_equipment(file: File, loads: list[Load]) -> None:
    if devices := [load.name or load.bus for load in loads if is_compensator(load)]:
        file.warn(
            f"{len(devices):,} load(s) take only reactive power, such as {listed(devices, 3)}, and "
            "were counted as consumers. If they are compensators, leave them out of the files."
        )
    if lights := [load.name for load in loads if _STREET_LIGHT.match(load.name)]:
        file.warn(
            f"{len(lights):,} load(s) are named like street lights, such as {listed(lights, 3)}, "
            "and were counted as consumers. To count only customers, leave them out of the files."
        )


def _one_for_each_customer(file: File, loads: list[Load], context: ReadContext) -> list[Load]:
    several = [load for load in loads if load.customers > 1]
    total = sum(load.customers for load in several)
    context.edges.spend(total - len(several), file)
    context.expand(10 * total, file, "it counts very many consumers. Check those counts.")
    for load in several:
        if data := load.data:
            kw, kvar = (power and power / load.customers for power in (data.kw, data.kvar))
            load.data = replace(data, kw=kw, kvar=kvar)
    if several:
        file.note("A load with a number of customers counts as that many consumers.")
    return [replace(load, customers=1) for load in loads for _ in range(load.customers)]
