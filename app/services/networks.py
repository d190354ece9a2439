"""From JSON networks, count tables or uploaded files to the data that a fit or a check uses."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from app.core.cleaning import Cleaned, clean_networks
from app.core.counts import Counts
from app.core.errors import InputError, Problem, TooLargeError, for_each, quoted
from app.core.network import Network
from app.electrical.real.networks import RealNetworks
from app.readers import Upload, preview_files, read_files
from app.schemas.networks import (
    CleaningOptions,
    CleaningSummary,
    CountRow,
    NetworkInput,
    ReadResponse,
    UploadOptions,
)
from app.schemas.reading import FileSummary, TablesResponse
from app.services.network_listing import listed_networks
from app.settings import Settings


@dataclass(frozen=True)
class Data:
    counts: Counts
    cleaned: Cleaned | None
    """None when only a count table was given."""
    warnings: list[str]
    field: str
    """The request's field that held the data."""
    files: Sequence[FileSummary] = ()
    options: CleaningOptions | None = None

    @property
    def kept(self) -> Sequence[Network]:
        """The networks that cleaning kept, as they were given."""
        return self.cleaned.given if self.cleaned else ()

    @property
    def count(self) -> int:
        return len(self.kept)

    def take(self, rows: Sequence[int]) -> "Data":
        """Some of the kept networks, without the warnings that the whole has already given."""
        some = [self.kept[row] for row in rows]
        return replace(
            _from_networks(some, self.options or CleaningOptions(), self.field), warnings=[]
        )

    @cached_property
    def real(self) -> RealNetworks | None:
        return RealNetworks(self.cleaned) if self.cleaned else None

    def cleaning(self) -> CleaningSummary | None:
        return CleaningSummary(**asdict(self.cleaned.tally)) if self.cleaned else None


def from_json(inputs: Sequence[NetworkInput], options: CleaningOptions, settings: Settings) -> Data:
    if (size := sum(network.size for network in inputs)) > settings.max_edges:
        raise TooLargeError.at(
            ("networks",),
            f"These networks have {size:,} edges and loads, and the limit is "
            f"{settings.max_edges:,}. Send fewer or a count table, or raise GRIDGROVE_MAX_EDGES.",
            "too_many_edges",
        )
    networks = for_each(lambda at: inputs[at].build(("networks", at)), range(len(inputs)))
    return _from_networks(networks, options, "networks")


def from_rows(rows: Sequence[CountRow]) -> Data:
    try:
        counts = Counts.from_rows((row.generation, row.offspring, row.count) for row in rows)
    except InputError as error:
        raise error.under("counts") from None
    return _from_counts(counts, "counts")


def from_files(uploads: Sequence[Upload], options: UploadOptions, settings: Settings) -> Data:
    read_options = options.to_options(open_loops=options.loops == "open")
    reading = read_files(uploads, read_options, settings.read_limits())
    if reading.counts is not None and not reading.networks:
        data = _from_counts(reading.counts, "files")
    else:
        try:
            data = _from_networks(reading.networks, options, "files")
        except InputError as error:
            raise InputError(*map(_naming_its_file, error.problems)) from None
    files = [FileSummary(**asdict(report)) for report in reading.files]
    return replace(data, warnings=reading.warnings + data.warnings, files=files)


def read(uploads: Sequence[Upload], options: UploadOptions, settings: Settings) -> ReadResponse:
    data = from_files(uploads, options, settings)
    return ReadResponse(
        networks=list(listed_networks(data.real)) if data.real else [],
        counts=[CountRow(generation=n, offspring=k, count=c) for n, k, c in data.counts.rows()],
        cleaning=data.cleaning(),
        files=list(data.files),
        warnings=data.warnings,
    )


def tables(uploads: Sequence[Upload], options: UploadOptions, settings: Settings) -> TablesResponse:
    reports = preview_files(uploads, options.to_options(), settings.read_limits())
    return TablesResponse(files=[FileSummary(**asdict(report)) for report in reports])


def _naming_its_file(problem: Problem) -> Problem:
    """Cleaning knows a network only by its name."""
    file = problem.loc[1:2]
    return replace(problem, msg=f"{quoted(*file)}: {problem.msg}") if file else problem


def _from_networks(networks: Sequence[Network], options: CleaningOptions, field: str) -> Data:
    if not networks:
        raise InputError.at((field,), "There are no networks. Give at least one.", "no_networks")
    cleaned = clean_networks(networks, clean=options.clean, open_loops=options.loops == "open")
    if not len(cleaned.forest):
        raise InputError.at(
            (field,),
            "No network has a consumer that its root reaches. Check that the loads name the "
            "buses as the edges do, or leave the loads out to make every leaf a consumer. "
            + " ".join(cleaned.warnings[:3]),
            "no_networks",
        )
    return Data(Counts.of(cleaned.forest), cleaned, cleaned.warnings, field, options=options)


def _from_counts(counts: Counts, field: str) -> Data:
    try:
        return Data(counts, None, counts.check(), field)
    except InputError as error:
        raise error.under(field) from None
