"""Read an upload: open its files, interpret each, assemble the networks, and report."""

from collections import Counter
from collections.abc import Sequence

from app.core.counts import Counts
from app.core.errors import MOST_REPORTED, InputError, Problem, listed, quoted
from app.core.network import Network
from app.readers.assemble.networks import assemble
from app.readers.assemble.plausibility import implausible
from app.readers.context import File, ReadContext
from app.readers.formats import KNOWN, interpret
from app.readers.open.archives import is_clutter, unpack
from app.readers.options import ReadLimits, ReadOptions
from app.readers.upload import FileReport, Reading, Upload

_LARGEST_TOTAL = 2**53


def read_files(uploads: Sequence[Upload], options: ReadOptions, limits: ReadLimits) -> Reading:
    """The networks or counts in these files. Raises InputError or TooLargeError."""
    context = ReadContext(options, limits, sum(len(upload.data) for upload in uploads))
    files = unpack(uploads, context)
    plain = [file for file in files if file.format is None and not is_clutter(file)]
    interpret(plain, context)
    assemble(plain, context)
    networks = _named_apart(plain)
    counts = _counts(plain)
    totals = [network for file in plain for network in file.totals]
    sizes = [size for file in plain for size in file.sizes]
    if not (networks or totals or sizes) and counts is None:
        raise _nothing_read(plain)
    for file in plain:
        if file.counts and networks:
            file.warn("Its counts were left out, as the upload holds networks too. Send it alone.")
        if (file.totals and counts) or (file.sizes and (counts or totals)):
            file.warn("It was left out, as other tables say more of the networks. Send it alone.")
    warnings = implausible(plain) + _warnings(files) + _unread_tables(plain)
    sizes, totals = [] if counts or totals else sizes, [] if counts else totals
    return Reading(networks, counts, _reports(files), warnings, totals or None, sizes or None)


def preview_files(
    uploads: Sequence[Upload], options: ReadOptions, limits: ReadLimits
) -> list[FileReport]:
    """What each file's tables were taken for, even if reading them ends in a refusal."""
    context = ReadContext(options, limits, sum(len(upload.data) for upload in uploads))
    files = unpack(uploads, context)
    try:
        interpret([file for file in files if file.format is None and not is_clutter(file)], context)
    except InputError as error:
        by_place = {file.loc: file for file in files}
        for problem in error.problems:
            by_place.get(problem.loc[:2], files[0]).note(problem.msg)
    return _reports(files)


def _reports(files: list[File]) -> list[FileReport]:
    return [FileReport(f.name, f.format, len(f.networks), f.notes, f.tables) for f in files]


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
    nothing = Problem(("files",), f"There is no file to read. Send {KNOWN}.", "no_networks")
    return InputError(*problems or [nothing])


def _unread_tables(files: list[File]) -> list[str]:
    """Any of them could be a network, or its loads. Beside OpenDSS they are its side data."""
    circuits = {file.folder for file in files if file.format == "opendss"}
    unread = [
        file.name
        for file in files
        if file.suffix in (".csv", ".tsv", ".xlsx", ".xls")
        and not (file.format or file.is_claimed or file.warnings or file.folder in circuits)
    ]
    return [f"Left out {listed(unread)}; the notes on each file say why."] if unread else []


def _warnings(files: list[File]) -> list[str]:
    warnings = [f"{quoted(file.name)}: {warning}" for file in files for warning in file.warnings]
    if (more := len(warnings) - MOST_REPORTED) > 0:
        warnings[MOST_REPORTED:] = [f"There are {more:,} more warnings in the files' notes."]
    return warnings
