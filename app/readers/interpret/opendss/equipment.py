"""The elements that a script leaves behind, as an inventory."""

import math
from dataclasses import replace

from app.core.budget import checkpoint
from app.core.errors import listed
from app.core.nameplates import LoadData, TransformerData
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.interpret.nameplates import finite, not_negative, positive, watts
from app.readers.interpret.opendss.elements import Element
from app.readers.interpret.opendss.lines import add_branches
from app.readers.interpret.opendss.script import Script

_DEFAULT_SOURCE_KV = 115.0
_DEFAULT_WINDING_KV = 12.47
"""Defaults settle what is low voltage, as they do in OpenDSS. They are never taken for data."""
_MOST_CUSTOMERS = 10**9


def inventory_of(script: Script) -> Inventory:
    inventory = Inventory(script.master.title, is_circuit=True)
    main = script.named["vsource"].get("source", Element("vsource", "source")).numbers
    hertz = script.frequency_hz or main.get("frequency") or main.get("basefreq")
    of_codes = {code.conductors.basefreq for code in script.named["linecode"].values()} - {None}
    inventory.frequency_hz = positive(hertz or (of_codes.pop() if len(of_codes) == 1 else None))
    add_branches(inventory, script)
    loads = [element for element in script.elements if element.kind == "load"]
    # Some converters write NumCust=0 on every load, which then says nothing.
    are_counted = any(load.numbers.get("numcust", 1) >= 1 for load in loads)
    load_kv = max(map(_line_kv, loads), default=0.0)
    for element in script.elements:
        checkpoint()
        if element.kind in ("transformer", "autotrans"):
            _add_transformer(inventory, element, main.get("basekv"), script.voltage_bases_kv)
        elif element.kind == "load":
            _add_load(inventory, element, is_counted=are_counted)
        elif element.kind == "vsource" and _is_on(element):
            kv, pu = _source_kv(element, script, load_kv), positive(element.numbers.get("pu"))
            inventory.add_source(element.bus(0) or "sourcebus", kv, pu)
        elif element.kind == "vsource":
            inventory.switched_off += 1
    if partly := [f"{e.kind}.{e.name}" for e in script.elements if _is_partly_open(e)]:
        script.warnings[f"Read as closed, although open on some phases: {listed(partly)}."] = None
    return inventory


def _is_on(element: Element) -> bool:
    return element.enabled and element.open_share(0) < 1


def _is_partly_open(element: Element) -> bool:
    return element.enabled and 0 < element.open_share(0, 1) < 1


def _phases(element: Element, terminal: int) -> str:
    """A conductor beyond its phases is earthed, unless the bus's name puts it on a phase."""
    has_return = element.buses.get(terminal, "").count(".") > element.count
    nodes = element.nodes(terminal, element.count + has_return)
    return "".join(letter for node, letter in enumerate("abc", 1) if node in nodes)


def _add_load(inventory: Inventory, load: Element, *, is_counted: bool) -> None:
    kw, kvar = _powers(load)
    customers = load.numbers.get("numcust", 1) if is_counted else 1
    inventory.add_load(
        load.bus_or_own(0),
        LoadData(kw=finite(kw), kvar=finite(kvar), phases=_phases(load, 0) or None),
        name=load.name,
        customers=round(max(0, min(customers, _MOST_CUSTOMERS))),
        model=load.values.get("model", "1"),
        in_service=_is_on(load),
    )


def _powers(load: Element) -> tuple[float | None, float | None]:
    """From whichever of kW, kVA, a transformer's share and the billed kWh was given last."""
    given = load.numbers
    pf = given["pf"] if 0 < abs(given.get("pf", 0)) <= 1 else None
    kw = None
    match load.values.get("power"):
        case "kw":
            kw = given["kw"]
        case "kva" if pf:
            kw = given["kva"] * abs(pf)
        case "xfkva" if pf and "allocationfactor" in given:
            kw = given["xfkva"] * given["allocationfactor"] * abs(pf)
        case "kwh" if "cfactor" in given and given.get("kwhdays", 30) > 0:
            kw = given["kwh"] / (24 * given.get("kwhdays", 30)) * given["cfactor"]
    if load.values.get("reactive") == "kvar" or not pf or kw is None:
        return kw, given.get("kvar")
    return kw, kw * math.sqrt(1 - pf * pf) / pf


def _line_kv(load: Element) -> float:
    """A load from one phase to neutral is rated at the phase voltage."""
    kv = load.numbers.get("kv", 0.0)
    return round(kv * math.sqrt(3), 3) if kv and len(_phases(load, 0)) == 1 else kv


def _source_kv(source: Element, script: Script, load_kv: float) -> float:
    """A circuit without a transformer has one voltage, which authors often leave to its loads."""
    stated = source.numbers.get("basekv")
    if script.named["transformer"] or script.named["autotrans"]:
        return _DEFAULT_SOURCE_KV if stated is None else stated
    return load_kv if stated is None or 0 < 2 * load_kv < stated else stated


def _add_transformer(
    inventory: Inventory, unit: Element, source_kv: float | None, bases_kv: list[float]
) -> None:
    kvs = [unit.numbers.get(f"kv{at}", _DEFAULT_WINDING_KV) for at in range(unit.terminals)]
    windings = [
        Terminal(unit.bus_or_own(at), kv, _phases(unit, at) if unit.count == 1 else "")
        for at, kv in enumerate(kvs)
    ]
    high, low = kvs.index(max(kvs)), kvs.index(min(kvs))
    data = _nameplate(unit, windings, high, low)
    taps = [positive(unit.numbers.get(f"tap{at}")) or 1.0 for at in (high, low)]
    ratio = taps[1] / taps[0]
    rated_kv = data.medium_voltage_kv
    if unit.count == 3 and source_kv and rated_kv and 0.8 < source_kv / rated_kv < 1.25:
        ratio *= source_kv / rated_kv
    if unit.count == 3 and data.voltage_v and bases_kv:
        # A winding of 420 V feeds a grid of 400 V at 1.05 per unit.
        base_kv = min(bases_kv, key=lambda kv: abs(kv - kvs[low]))
        if 0.85 < kvs[low] / base_kv < 1.15:
            ratio *= kvs[low] / base_kv
            data = replace(data, voltage_v=positive(base_kv, 1000))
    connected = [winding for at, winding in enumerate(windings) if unit.open_share(at) < 1]
    inventory.add_transformer(unit.name, connected, data, closed=unit.enabled, ratio=ratio)


def _nameplate(unit: Element, windings: list[Terminal], high: int, low: int) -> TransformerData:
    given = unit.numbers
    halves = [at for at, winding in enumerate(windings) if winding.bus == windings[low].bus]
    is_centre_tapped = unit.count == 1 and unit.terminals == 3 and halves == [1, 2]
    resistances = [given.get(f"%r{at}") for at in (high, low)]
    reactance = given.get({1: "xhl", 2: "xht", 3: "xlt"}.get(high + low, ""))
    if is_centre_tapped:
        # Both halves carry half the power, so each adds a quarter of its own impedance.
        resistances[1] = resistances[1] and (resistances[1] + given.get("%r2", resistances[1])) / 4
        if reactance is not None and "xht" in given and "xlt" in given:
            reactance = (reactance + given["xht"]) / 2 - given["xlt"] / 4
    known = [part for part in resistances if part is not None]
    resistance = not_negative(sum(known)) if len(known) == 2 else None
    kva = positive(given.get("kva0"))
    iron, magnetising = (not_negative(given.get(name)) for name in ("%noloadloss", "%imag"))
    to_line_voltage = math.sqrt(3) if len(windings[high].phases) == 1 else 1.0
    own_kva = kva if is_centre_tapped else positive(given.get(f"kva{low}")) or kva
    share = own_kva / kva if unit.terminals > 2 and own_kva and kva else 1.0
    return TransformerData(
        kva=positive(kva, share),
        voltage_v=positive(given.get(f"kv{low}"), 2000 if is_centre_tapped else 1000),
        medium_voltage_kv=positive(given.get(f"kv{high}"), to_line_voltage),
        uk_percent=positive(reactance and math.hypot(reactance, resistance or 0), share),
        load_loss_w=watts(resistance and resistance * share**2, kva),
        no_load_loss_w=watts(iron, kva),
        no_load_current_percent=None
        if magnetising is None
        else finite(math.hypot(magnetising, iron or 0)),
        phases=1 if unit.count == 1 else 3,
    )
