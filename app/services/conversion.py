"""Writes real networks in the formats of generated grids, so that one study runs on both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from app import __version__
from app.core.errors import InputError, TooLargeError
from app.electrical import Electrical, WiredTrees
from app.electrical.real.gaps import assumptions_made
from app.electrical.real.implausible import implausible_figures
from app.readers import Upload
from app.schemas.conversion import ReadFilesOptions
from app.schemas.electrical import ElectricalOptions
from app.schemas.export import ExportOptions
from app.services import networks
from app.services.grids import BATCH_VERTICES, HEAVY_VERTEX
from app.services.simulate import Output
from app.settings import Settings
from app.writers.archive import zip_stream
from app.writers.batch import Batch
from app.writers.formats import file_name
from app.writers.network_names import with_names
from app.writers.summary import Summary, column_names


@dataclass(frozen=True)
class Conversion:
    names: list[str]
    """Network i is written as the grid with index i."""
    wired: WiredTrees
    options: ReadFilesOptions
    warnings: list[str]

    def batches(self) -> Iterator[Batch]:
        export = (self.options.export or ExportOptions()).to_core()
        part = np.cumsum(self.wired.forest.sizes) // (BATCH_VERTICES // HEAVY_VERTEX)
        for rows in np.split(np.arange(len(part)), np.flatnonzero(np.diff(part)) + 1):
            wired, names = self.wired.take(rows), [self.names[row] for row in rows]
            yield Batch("", self.options.seed, rows, wired.forest, Electrical(wired), export, names)

    def manifest(self) -> dict[str, object]:
        return {
            "gridgrove": __version__,
            "networks": [
                {"index": index, "name": name, "file": file_name(self.options.format, index)}
                for index, name in enumerate(self.names)
            ],
            "options": self.options.model_dump(mode="json", exclude_unset=True),
            "warnings": self.warnings,
        }

    def output(self) -> Output:
        if self.options.format == "summary":
            hosting = self.options.hosting_capacity
            columns = column_names(["hosting_capacity"] if hosting else [])
            study = hosting.to_core() if hosting else None
            rows = b"".join(Summary(batch, study).csv(columns) for batch in self.batches())
            return Output("text/csv", "summary.csv", with_names(columns, rows, self.names))
        pieces = zip_stream(self.options.format, self.batches(), self.manifest())
        return Output("application/zip", "networks.zip", next(pieces), pieces)


def convert(uploads: Sequence[Upload], options: ReadFilesOptions, settings: Settings) -> Conversion:
    data = networks.from_files(uploads, options, settings)
    if data.real is None:
        raise InputError.at(
            ("files",),
            'These files hold counts, totals or sizes, and no network. Leave "format" out.',
            "needs_networks",
        )
    forest, most = data.real.forest, settings.max_response_vertices // HEAVY_VERTEX
    for found, limit, what, setting in (
        (forest.sizes.max(), most, "vertices in one network", "RESPONSE_VERTICES"),
        (len(forest), settings.max_zip_files, "networks", "ZIP_FILES"),
    ):
        if found > limit:
            raise TooLargeError.at(
                ("files",),
                f"These files have {found:,} {what}, and the limit for an export is {limit:,}. "
                f"Send less, or raise GRIDGROVE_MAX_{setting}.",
                "response_too_large",
            )
    electrical = (options.electrical or ElectricalOptions()).to_options()
    wired = data.real.wired(electrical, options.seed)
    warnings = [
        *data.warnings,
        *implausible_figures(data.real),
        *assumptions_made(data.real, electrical),
    ]
    return Conversion(data.real.cleaned.names, wired, options, warnings)
