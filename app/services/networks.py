"""From networks, counts, totals, sizes or uploaded files to the data of a fit or a check."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from app.core.arrays import Ints
from app.core.cleaning import Cleaned, clean_networks
from app.core.counts import Counts
from app.core.errors import InputError, Problem, TooLargeError, for_each, listed, quoted
from app.core.igwt.totals import checked_totals
from app.core.network import Network
from app.core.splitting.size_fitting import checked_sizes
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
    """Empty when only totals or sizes were given."""
    cleaned: Cleaned | None
    """None when only counts, totals or sizes were given."""
    warnings: list[str]
    field: str
    """The request's field that held the data."""
    files: Sequence[FileSummary] = ()
    options: CleaningOptions | None = None
    totals: list[list[int]] | None = None
    sizes: Ints | None = None

    @property
    def kept(self) -> Sequence[Network]:
        """The networks that cleaning kept, as they were given."""
        return self.cleaned.given if self.cleaned else ()

    @property
    def count(self) -> int:
        return len(self.kept)

    @property
    def partly_surveyed(self) -> list[str]:
        """The names of the networks that have an unsurveyed bus."""
        rows = np.flatnonzero(~self.cleaned.is_whole).tolist() if self.cleaned else []
        return [self.kept[row].name for row in rows]

    def whole(self) -> "Data | None":
        """The networks that have no unsurveyed bus, if there are any."""
        if not (self.cleaned and self.partly_surveyed):
            return self
        rows = np.flatnonzero(self.cleaned.is_whole).tolist()
        return self.take(rows) if rows else None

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


def from_json(
    inputs: Sequence[NetworkInput],
    options: CleaningOptions,
    settings: Settings,
    *,
    keep_partial: bool = False,
) -> Data:
    """Networks that are surveyed only in part are left out, unless the caller can handle them."""
    if (size := sum(network.size for network in inputs)) > settings.max_edges:
        raise TooLargeError.at(
            ("networks",),
            f"These networks have {size:,} edges and loads, and the limit is "
            f"{settings.max_edges:,}. Send fewer or a count table, or raise GRIDGROVE_MAX_EDGES.",
            "too_many_edges",
        )
    networks = for_each(lambda at: inputs[at].build(("networks", at)), range(len(inputs)))
    data = _from_networks(networks, options, "networks")
    return data if keep_partial else _without_partial(data)


def from_rows(rows: Sequence[CountRow]) -> Data:
    try:
        counts = Counts.from_rows((row.generation, row.offspring, row.count) for row in rows)
    except InputError as error:
        raise error.under("counts") from None
    return _from_counts(counts, "counts")


def from_totals(totals: Sequence[Sequence[int]], field: str = "totals") -> Data:
    try:
        return Data(Counts.from_rows(()), None, [], field, totals=checked_totals(totals))
    except InputError as error:
        raise _placed(error, field) from None


def from_sizes(sizes: Sequence[int], field: str = "sizes") -> Data:
    try:
        return Data(Counts.from_rows(()), None, [], field, sizes=checked_sizes(sizes))
    except InputError as error:
        raise _placed(error, field) from None


def from_files(
    uploads: Sequence[Upload],
    options: UploadOptions,
    settings: Settings,
    *,
    keep_partial: bool = False,
) -> Data:
    """Of what the files hold, that which says most: networks, counts, totals or else sizes."""
    read_options = options.to_options(open_loops=options.loops == "open")
    reading = read_files(uploads, read_options, settings.read_limits())
    warnings = list(reading.warnings)
    if reading.networks:
        try:
            data = _from_networks(reading.networks, options, "files")
        except InputError as error:
            raise InputError(*map(_naming_its_file, error.problems)) from None
        data = data if keep_partial else _without_partial(data)
        if reading.totals or reading.sizes:
            warnings.append(
                "Totals or sizes were left out, as the upload holds networks too. Send them alone."
            )
    elif reading.counts is not None:
        data = _from_counts(reading.counts, "files")
    elif reading.totals:
        data = from_totals(reading.totals, "files")
    else:
        data = from_sizes(reading.sizes or (), "files")
    files = [FileSummary(**asdict(report)) for report in reading.files]
    return replace(data, warnings=warnings + data.warnings, files=files)


def read(uploads: Sequence[Upload], options: UploadOptions, settings: Settings) -> ReadResponse:
    data = from_files(uploads, options, settings, keep_partial=True)
    warnings = list(data.warnings)
    if partial := data.partly_surveyed:
        warnings.append(
            f"{len(partial):,} network(s) have unsurveyed buses, which are leaves but not "
            f"consumers, and have no row in the counts: {listed(partial)}."
        )
    return ReadResponse(
        networks=list(listed_networks(data.real)) if data.real else [],
        counts=[CountRow(generation=n, offspring=k, count=c) for n, k, c in data.counts.rows()],
        totals=data.totals,
        sizes=None if data.sizes is None else data.sizes.tolist(),
        cleaning=data.cleaning(),
        files=list(data.files),
        warnings=warnings,
    )


def tables(uploads: Sequence[Upload], options: UploadOptions, settings: Settings) -> TablesResponse:
    reports = preview_files(uploads, options.to_options(), settings.read_limits())
    return TablesResponse(files=[FileSummary(**asdict(report)) for report in reports])


def _without_partial(data: Data) -> Data:
    if not (partial := data.partly_surveyed):
        return data
    if (whole := data.whole()) is None:
        raise InputError.at(
            (data.field,),
            f"Every network has unsurveyed buses: {listed(partial)}. A check or an export needs "
            "whole networks, as the consumers below such a bus are unknown. Send some that are "
            "surveyed to the end. A fit can use these as they are.",
            "needs_networks",
        )
    warning = (
        f"Left out {len(partial):,} of the {data.count:,} networks, as the consumers below their "
        f"unsurveyed buses are unknown: {listed(partial)}. Large networks are the likeliest to "
        "have such a bus, so the rest may be smaller than is typical."
    )
    return replace(whole, warnings=[*data.warnings, warning])


def _placed(error: InputError, field: str) -> InputError:
    """A network's index is a place in a list of JSON, but none in an upload."""
    if field == "files":
        return InputError(*(replace(problem, loc=(field,)) for problem in error.problems))
    return error.under(field)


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
    counts = Counts.of(cleaned.forest, cleaned.unsurveyed)
    if not len(counts.count):
        raise InputError.at(
            (field,),
            "Nothing is known of these networks, as each is unsurveyed from its first junction "
            "on. Mark only the buses at which the survey ends.",
            "no_networks",
        )
    return Data(counts, cleaned, cleaned.warnings, field, options=options)


def _from_counts(counts: Counts, field: str) -> Data:
    try:
        return Data(counts, None, counts.check(), field)
    except InputError as error:
        raise error.under(field) from None
