"""Choose the master files, and turn the elements that each defines into a circuit."""

import math

from app.core.budget import checkpoint
from app.core.errors import InputError, listed, quoted
from app.readers.assemble.inventory import Inventory, Terminal
from app.readers.context import File, ReadContext
from app.readers.interpret.opendss.elements import Element
from app.readers.interpret.opendss.project import Project, is_script
from app.readers.interpret.opendss.script import Script
from app.readers.interpret.opendss.syntax import items
from app.readers.interpret.units import METRES, NO_UNIT
from app.readers.open.text import head

_DEFAULT_SOURCE_KV = 115.0
_DEFAULT_WINDING_KV = 12.47


def read(files: list[File], context: ReadContext) -> None:
    """Marks each of `files` that a master uses as OpenDSS, whatever it looked like."""
    scripts = [file for file in files if is_script(file, head(file, context.options.encoding))]
    if not scripts:
        return
    project = Project(files, context)
    if context.options.master is None:
        groups = project.masters(project.tops(scripts))
    else:
        groups = _chosen(project, scripts, context.options.master)
    for rivals in groups:
        script = Script(project, rivals[0])
        script.follow()
        circuit = _circuit(script)
        for rival in rivals[1:]:
            context.edges.left += len(circuit.starts)
            other = Script(project, rival)
            other.follow()
            if _topology(_circuit(other)) != _topology(circuit):
                raise _ambiguous(rivals)
            for file in other.visits.keys() - script.visits.keys():
                file.note(f"Left out, as it builds the same circuit as {quoted(rivals[0].name)}.")
        _report(script)
        circuit.root = context.options.root and context.options.root.lower().partition(".")[0]
        script.master.inventories.append(circuit)
    folders = {rivals[0].folder for rivals in groups}
    for file in scripts:
        file.is_claimed = True
        if file.format or file.notes:
            continue
        say = file.note if file.folder in folders else file.warn
        if context.options.master:
            say = say if project.has_circuit(file) else file.note
            say('Left out: the file given as "master" does not redirect to this OpenDSS script.')
        else:
            say(
                "Left out: no master file redirects to this OpenDSS script."
                if groups
                else 'Left out: no OpenDSS file has "new circuit". Send the master file too.'
            )


def _chosen(project: Project, scripts: list[File], master: str) -> list[list[File]]:
    """The option names the end of a path, so one name serves every folder of a zip."""
    ending = "/" + master.replace("\\", "/").removeprefix("./").casefold()
    chosen = [file for file in scripts if f"/{file.name.casefold()}".endswith(ending)]
    if not chosen:
        raise InputError.at(
            ("files",),
            f'"master" is {quoted(master)}, but the OpenDSS files are '
            f"{listed([file.name for file in scripts])}. Name one of them.",
            "unknown_master",
        )
    groups = project.masters(chosen)
    if not groups:
        raise chosen[0].error(
            'neither it nor a file that it redirects to has "new circuit". Set "master" to a file '
            "that has.",
            "unknown_master",
        )
    return [[f for f in group if f"/{f.name.casefold()}" == ending] or group for group in groups]


def _ambiguous(rivals: list[File]) -> InputError:
    return rivals[0].error(
        f"{listed([file.name for file in rivals])} build different circuits from the same lines. "
        'Set "master" to the one to read.',
        "ambiguous_master",
    )


def _topology(circuit: Inventory) -> object:
    return circuit.starts, circuit.ends, circuit.loads, circuit.transformers, circuit.sources


def _report(script: Script) -> None:
    master = script.master
    for file in script.visits:
        file.format = "opendss"
        file.note("The master file." if file is master else f"Read from {quoted(master.name)}.")
    for warning in script.warnings:
        master.warn(warning)


def _circuit(script: Script) -> Inventory:
    _apply_controls(script)
    circuit = Inventory(
        script.master.title, is_circuit=True, loads=[] if script.named["load"] else None
    )
    for element in script.elements:
        checkpoint()
        if element.kind in ("line", "reactor", "capacitor"):
            _add_branch(circuit, element, script)
        elif element.kind in ("transformer", "autotrans"):
            _add_transformer(circuit, element)
        elif element.kind not in ("load", "vsource"):
            continue
        elif not element.enabled or element.is_open(0):
            circuit.switched_off += 1
        elif element.kind == "vsource":
            circuit.add_source(element.bus(0) or "sourcebus", _source_kv(element, script))
        elif circuit.loads is not None:
            circuit.add_load(_bus(element, 0))
    return circuit


def _apply_controls(script: Script) -> None:
    """A switch control, fuse, relay or recloser that is set to open opens its element."""
    for control in script.elements:
        values = control.values
        target = values.get("switchedobj") or values.get("monitoredobj")
        if target and control.enabled:
            state = values.get("state") or values.get("action") or values.get("normal") or "closed"
            kind, _, name = target.partition(".")
            element = script.named[kind].get(name)
            if element and all(word.startswith(("o", "trip")) for word in items(state)):
                element.switch(0, 0, closed=False)


def _bus(element: Element, terminal: int) -> str:
    """OpenDSS gives a terminal without a bus one of its own."""
    return element.bus(terminal) or f"{element.name}_{terminal + 1}"


def _add_branch(circuit: Inventory, element: Element, script: Script) -> None:
    if element.kind != "line" and not element.bus(1):
        return
    if not element.enabled or element.is_open(0, 1):
        circuit.switched_off += 1
    elif any(element.bus(terminal) is None for terminal in element.buses):
        return
    elif element.values.get("switch"):
        circuit.add_switch(_bus(element, 0), _bus(element, 1))
    else:
        length = _length_m(element, script) if element.kind == "line" else 0.0
        circuit.add_line(_bus(element, 0), _bus(element, 1), length)


def _length_m(line: Element, script: Script) -> float:
    """A line without units has those of its line code."""
    unit = line.values.get("units", "none")
    if unit not in METRES and (
        code := script.named["linecode"].get(line.values.get("linecode", ""))
    ):
        unit = code.values.get("units", "none")
    metres = METRES.get(unit) or METRES.get(script.context.options.length_unit or "")
    if metres is None and "length" in line.numbers:
        script.warnings[NO_UNIT] = None
    length = line.numbers.get("length", math.nan) * (metres or math.nan)
    return length if 0 <= length < math.inf else math.nan


def _add_transformer(circuit: Inventory, element: Element) -> None:
    windings = [
        Terminal(_bus(element, at), element.numbers.get(f"kv{at}", _DEFAULT_WINDING_KV))
        for at in range(element.terminals)
        if not element.is_open(at)
    ]
    if element.enabled and len(windings) > 1:
        circuit.add_transformer(element.name, windings)
    else:
        circuit.switched_off += 1


def _source_kv(source: Element, script: Script) -> float:
    """A circuit without a transformer has one voltage, which authors often leave to its loads."""
    stated = source.numbers.get("basekv")
    if script.named["transformer"] or script.named["autotrans"]:
        return _DEFAULT_SOURCE_KV if stated is None else stated
    loads = [load.numbers["kv0"] for load in script.named["load"].values() if "kv0" in load.numbers]
    return min([kv for kv in (stated, max(loads, default=None)) if kv is not None], default=0.0)
