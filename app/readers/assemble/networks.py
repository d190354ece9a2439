"""From a file's inventory to its low-voltage networks."""

import math
from collections.abc import Iterator
from dataclasses import replace

from app.core.budget import checkpoint
from app.core.errors import for_each, listed, quoted
from app.core.nameplates import TransformerData
from app.core.network import Network
from app.readers.assemble.consumers import find_consumers, settle_missing_loads
from app.readers.assemble.duplicate_networks import drop_copies_in_other_formats, warn_of_copies
from app.readers.assemble.inventory import Inventory
from app.readers.assemble.roots import no_root, roots_by_direction
from app.readers.assemble.supplies import divide
from app.readers.assemble.switches import apply_switches
from app.readers.assemble.transformer_banks import one_supply_a_busbar
from app.readers.assemble.voltage_levels import Supply, has_voltage_levels, low_voltage_supplies
from app.readers.context import File, ReadContext


def assemble(files: list[File], context: ReadContext) -> None:
    """Turn each file's inventories into its networks, or refuse with the problems of all."""

    def each_inventory() -> Iterator[tuple[File, Inventory]]:
        for file in files:
            file.is_circuit = any(inventory.is_circuit for inventory in file.inventories)
            file.inventories.reverse()
            while file.inventories:
                yield file, file.inventories.pop()

    for_each(lambda item: item[0].networks.extend(_networks(*item, context)), each_inventory())
    drop_copies_in_other_formats(files)
    warn_of_copies(files)
    settle_missing_loads(files)


def _networks(file: File, inventory: Inventory, context: ReadContext) -> list[Network]:
    """One network for each bus that is supplied at low voltage."""
    checkpoint()
    options = context.options
    if inventory.root is None and (inventory.starts or not inventory.roots):
        inventory.root = options.root
    find_consumers(file, inventory, context)
    apply_switches(inventory)
    if inventory.switched_off and inventory.is_circuit:
        file.note(
            f"Left out {inventory.switched_off:,} element(s) that are open or out of service."
        )
    supplies = _supplies(file, inventory, context)
    if supplies is None:
        file.warn(
            "Left out, as no transformer or source supplies a bus at "
            f'{options.low_voltage_kv:g} kV or less. Raise "low_voltage_kv", or name the bus to '
            'start from as "root".'
        )
        return []
    _warn_of_geometries(file, inventory)
    whole = _whole(file, inventory)
    if len(supplies) > 1 or inventory.is_circuit:
        names = {supply.bus: supply.name for supply in supplies}
        networks = divide(file, whole, names, split=options.split_meshes)
    else:
        # Cleaning finds a root that the edges imply, and says what the root does not reach.
        whole.root = supplies[0].bus if supplies else None
        networks = [whole]
    nameplates: dict[str | None, TransformerData | None] = {s.bus: s.data for s in supplies}
    for network in networks:
        network.transformer = _with_frequency(nameplates.get(network.root), inventory.frequency_hz)
    if len(networks) == 1:
        networks[0].name = inventory.name
    return networks


def _supplies(file: File, inventory: Inventory, context: ReadContext) -> list[Supply] | None:
    """None if nothing is at low voltage, and empty if the edges' direction shows the root."""
    options, name = context.options, inventory.name[:1000]
    had_lines, supplies = bool(inventory.starts), []
    if has_voltage_levels(inventory):
        supplies = low_voltage_supplies(file, inventory, options.low_voltage_kv)
    stated = [Supply(r.bus, r.name or f"{name}/{r.bus}", r.data) for r in inventory.roots]
    if inventory.root is not None:
        _check_root(file, inventory, inventory.root)
        supplies = [supply for supply in (*stated, *supplies) if supply.bus == inventory.root]
        return one_supply_a_busbar(file, inventory, supplies or [Supply(inventory.root, name)])
    if stated or supplies:
        return one_supply_a_busbar(file, inventory, stated + supplies)
    if inventory.is_circuit or (had_lines and not inventory.starts):
        return None
    if inventory.starts and not inventory.directed:
        raise no_root(file, inventory)
    found = roots_by_direction(file, inventory, options)
    return [Supply(bus, f"{name}/{bus}") for bus in found]


def _check_root(file: File, inventory: Inventory, root: str) -> None:
    """Cleaning checks the root of a network that is handed on whole."""
    if inventory.is_circuit:
        buses = dict.fromkeys([*inventory.starts, *inventory.ends])
        if root not in buses and all(load.bus != root for load in inventory.loads or ()):
            raise file.error(
                f'"root" is {quoted(root)}, but no live line or load is on that bus. Give one such '
                f'as {listed(list(buses), 3)}, or leave "root" out.',
                "unknown_root",
            )


def _warn_of_geometries(file: File, inventory: Inventory) -> None:
    """Only now is it known which of them are at low voltage."""
    if inventory.geometries:
        names = dict.fromkeys(cable.name for cable in inventory.cables if cable)
        if used := [name for name in names if name in inventory.geometries]:
            file.warn(
                f"The line geometries {listed(used, 3)} were not evaluated, so their lines have no "
                "impedance here. Give them line codes to have it read."
            )


def _whole(file: File, inventory: Inventory) -> Network:
    whole = Network(inventory.name, file.loc, inventory.starts, inventory.ends)
    whole.unsurveyed = inventory.unsurveyed
    if not all(map(math.isnan, inventory.lengths_m)):
        whole.lengths_m = inventory.lengths_m
    if any(inventory.cables):
        whole.cables = inventory.cables
    if inventory.loads is not None:
        whole.loads = [load.bus for load in inventory.loads]
        if any(load.data for load in inventory.loads):
            whole.load_data = [load.data for load in inventory.loads]
    return whole


def _with_frequency(data: TransformerData | None, hertz: float | None) -> TransformerData | None:
    if hertz is not None and (data is None or data.frequency_hz is None):
        return replace(data or TransformerData(), frequency_hz=hertz)
    return None if data == TransformerData() else data
