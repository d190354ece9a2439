"""Choose the master files, and list the equipment that each defines."""

from app.core.errors import InputError, listed, quoted
from app.readers.assemble.inventory import Inventory
from app.readers.context import File, ReadContext
from app.readers.interpret.opendss.equipment import inventory_of
from app.readers.interpret.opendss.project import Project, is_script
from app.readers.interpret.opendss.script import Script
from app.readers.open.text import head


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
        circuit = inventory_of(script)
        for rival in rivals[1:]:
            context.edges.left += len(circuit.starts)
            other = Script(project, rival)
            other.follow()
            if _topology(inventory_of(other)) != _topology(circuit):
                raise _ambiguous(rivals)
            for file in other.redirects.visits.keys() - script.redirects.visits.keys():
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
    """Masters for other days or hours differ in powers and taps, and still count once."""
    return (
        (circuit.starts, circuit.ends, circuit.closed_switches),
        [load.bus for load in circuit.loads or ()],
        [(transformer.name, transformer.windings) for transformer in circuit.transformers],
        [(source.bus, source.kv) for source in circuit.sources],
    )


def _report(script: Script) -> None:
    master = script.master
    for file in script.redirects.visits:
        file.format = "opendss"
        file.note("The master file." if file is master else f"Read from {quoted(master.name)}.")
    for file in script.redirects.visits:
        for side_file in script.project.side_files(file, master):
            if side_file.format is None and not side_file.is_claimed:
                side_file.is_claimed = True
                side_file.note(f"Left out: it holds shapes or coordinates for {quoted(file.name)}.")
    for warning in script.warnings:
        master.warn(warning)
