"""Recognise each file by its content, and hand it to its reader."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

from app.core.budget import checkpoint
from app.core.counts import Counts
from app.core.errors import MOST_REPORTED, InputError, Problem, for_each, listed, quoted
from app.core.network import Network
from app.readers.assemble.duplicate_networks import drop_copies_of_circuits, warn_of_copies
from app.readers.context import File, ReadContext
from app.readers.interpret import graphml, node_link, own_json, pandapower, power_grid_model
from app.readers.interpret.opendss import reader as opendss
from app.readers.interpret.opendss.project import is_script
from app.readers.interpret.tables.networks import read_tables
from app.readers.interpret.tables.table import Table, tables_in
from app.readers.open.archives import is_clutter, unpack
from app.readers.open.documents import documents, is_json
from app.readers.open.text import head
from app.readers.options import ReadLimits, ReadOptions
from app.readers.upload import FileReport, Reading, Upload

_LARGEST_TOTAL = 2**53
_KNOWN = (
    "CSV, xlsx, xls, OpenDSS, GraphML, or the JSON of pandapower, power-grid-model, networkx or "
    "gridgrove"
)

_JSON_FORMATS: dict[str, tuple[Callable[[Any], bool], Callable[[File, Any, ReadContext], None]]] = {
    "pandapower": (pandapower.matches, pandapower.read),
    "power_grid_model": (power_grid_model.matches, power_grid_model.read),
    "node_link": (node_link.matches, node_link.read),
    "json": (own_json.matches, own_json.read),
}


def _read_json(file: File, context: ReadContext) -> None:
    stream = documents(file, context)
    line, document = next(stream)
    if own_json.is_line(document) and (line or "error" in document):
        file.format = "ndjson"
        for number, item in chain([(line, document)], stream):
            own_json.read_line(file, number or 1, item, context)
        return
    for name, (matches, read) in _JSON_FORMATS.items():
        if line is None and matches(document):
            file.format = name
            read(file, document, context)
            return
    if isinstance(document, dict) and document.keys() & {"reach", "offspring"}:
        file.warn('Left out: it is a model. Give it as "model", or on the page open it as one.')
        return
    file.note("Left out: this JSON holds no grid in a known layout.")


_FORMATS: dict[
    str, tuple[Callable[[File, str], bool], Callable[[File, ReadContext], list[Table] | None]]
] = {
    "json": (is_json, _read_json),
    "graphml": (graphml.matches, graphml.read),
}
"""A test of the file and the start of its text, and a reader. The first test that passes wins.

A reader gives the file its networks, or returns tables, which need the other files' tables.
"""


def read_files(uploads: Sequence[Upload], options: ReadOptions, limits: ReadLimits) -> Reading:
    """The networks or counts in these files. Raises InputError or TooLargeError."""
    context = ReadContext(options, limits, sum(len(upload.data) for upload in uploads))
    files = unpack(uploads, context)
    plain = [file for file in files if file.format is None and not is_clutter(file)]
    scripts = {file: None for file in plain if is_script(file, head(file, options.encoding))}
    if scripts:
        opendss.read(list(scripts), plain, context)
    read_tables(
        _read_each([f for f in plain if f.format is None and f not in scripts], context), context
    )
    drop_copies_of_circuits(plain)
    warn_of_copies(plain)
    networks = _named_apart(plain)
    counts = _counts(plain)
    if not networks and counts is None:
        raise _nothing_read(plain)
    for file in plain:
        if file.counts and networks:
            file.warn("Its counts were left out, as the upload holds networks too. Send it alone.")
    reports = [FileReport(f.name, f.format, len(f.networks), f.notes) for f in files]
    return Reading(networks, counts, reports, _warnings(files) + _unread_tables(plain))


def _read_each(files: list[File], context: ReadContext) -> list[Table]:
    return list(chain.from_iterable(for_each(lambda file: _read(file, context), files)))


def _read(file: File, context: ReadContext) -> list[Table]:
    checkpoint()
    start = head(file, context.options.encoding)
    for name, (matches, read) in _FORMATS.items():
        if matches(file, start):
            tables = read(file, context) or []
            if tables or file.networks:
                file.format = file.format or name
            return tables
    if (found := tables_in(file, context)) is not None:
        return found
    is_blank = not file.data[:1000].strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    file.note("Left out: it is empty." if is_blank else f"Left out: it is not {_KNOWN}.")
    return []


def _named_apart(files: list[File]) -> list[Network]:
    """A name that occurs in several files gets its file's in front."""
    uses = Counter(name for file in files for name in {n.name for n in file.networks})
    for file in files:
        for network in file.networks:
            if uses[network.name] > 1:
                is_own = network.name != file.title
                network.name = f"{file.title}/{network.name}" if is_own else file.name
            network.name = network.name.encode("utf-8", "replace").decode()
    return [network for file in files for network in file.networks]


def _counts(files: list[File]) -> Counts | None:
    rows = [row for file in files for row in file.counts]
    total = sum(count for _, _, count in rows)
    if total > _LARGEST_TOTAL:
        raise next(file for file in files if file.counts).error(
            f"the counts add up to over {_LARGEST_TOTAL:,}. Check the count column.", "bad_count"
        )
    return Counts.from_rows(rows) if total else None


def _telling_notes(file: File) -> list[str]:
    return file.notes if len(file.notes) <= 6 else [*file.notes[:3], *file.notes[-3:]]


def _nothing_read(files: list[File]) -> InputError:
    problems = [
        Problem(
            file.loc,
            f"{quoted(file.name)} gave no network. {' '.join(_telling_notes(file))}".strip(),
            "no_networks",
        )
        for file in sorted(files, key=lambda file: not file.warnings)[:MOST_REPORTED]
    ]
    nothing = Problem(("files",), f"There is no file to read. Send {_KNOWN}.", "no_networks")
    return InputError(*problems or [nothing])


def _unread_tables(files: list[File]) -> list[str]:
    """Any of them could be a network, or its loads. Beside OpenDSS they are its side data."""
    circuits = {file.folder for file in files if file.format == "opendss"}
    unread = [
        file.name
        for file in files
        if file.suffix in (".csv", ".tsv", ".xlsx", ".xls")
        and not (file.format or file.warnings or file.folder in circuits)
    ]
    return [f"Left out {listed(unread)}; the notes on each file say why."] if unread else []


def _warnings(files: list[File]) -> list[str]:
    warnings = [f"{quoted(file.name)}: {warning}" for file in files for warning in file.warnings]
    if (more := len(warnings) - MOST_REPORTED) > 0:
        warnings[MOST_REPORTED:] = [f"There are {more:,} more warnings in the files' notes."]
    return warnings
