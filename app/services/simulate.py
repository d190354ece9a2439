"""Draws the grids of a request, a batch at a time, and writes them in its format."""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import orjson

from app import __version__
from app.core.arrays import Ints
from app.core.errors import TooLargeError
from app.core.forest import Forest
from app.core.randomness import MAX_SEED
from app.electrical import Electrical, design
from app.schemas.electrical import ElectricalOptions
from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.settings import Settings
from app.writers.archive import zip_stream
from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS, file_name
from app.writers.streams import STREAM_FORMATS, write_ndjson

_BATCH_VERTICES = 300_000
_HEAVY_VERTEX = 20
"""Towards limits and batches, a vertex with electrical data or in a file counts this many times."""

MEDIA_TYPES = sorted(
    {"application/json", "application/zip"}
    | {known.media_type for table in (STREAM_FORMATS, FILE_FORMATS) for known in table.values()}
)


@dataclass(frozen=True)
class Output:
    media_type: str
    file_name: str
    first: bytes
    """Already made, so that most failures come before anything is sent."""
    rest: Iterator[bytes] | None = None
    failure: Callable[[bytes], bytes] | None = None
    """See `StreamFormat.failure`."""


def is_quick(request: SimulateRequest, models: ModelCache) -> bool:
    """Whether this is one plain tree of a known model, which usually takes microseconds."""
    plain = not (request.electrical or request.size() or request.format in FILE_FORMATS)
    return plain and request.count in (None, 1) and models.is_local(request.model)


class Simulation:
    """A request that has passed its limits, and has its model and its seed."""

    def __init__(self, request: SimulateRequest, models: ModelCache, settings: Settings) -> None:
        self.request = request
        self.ready = models.resolve(request.model)
        self.seed = secrets.randbelow(MAX_SEED + 1) if request.seed is None else request.seed
        self.count = request.count or 1
        self._settings = settings
        self._file_format = FILE_FORMATS.get(request.format)
        self._electrical = request.electrical
        if self._file_format and self._file_format.needs_electrical:
            self._electrical = request.electrical or ElectricalOptions()
        self._weight = _HEAVY_VERTEX if self._electrical or self._file_format else 1
        self._sampler = self.ready.model.sampler(request.size(), settings.max_grid_vertices)
        self._check_limits()

    def batches(self) -> Iterator[Batch]:
        """Trees are cheapest to draw in large batches, and to equip and write in small ones."""
        step = max(int(_BATCH_VERTICES / (self._sampler.mean_vertices + 4)), 1)
        small, stop = max(step // self._weight, 1), self.request.start + self.count
        for first in range(self.request.start, stop, step):
            indices = np.arange(first, min(first + step, stop))
            forest = self._sampler.sample(self.seed, indices)
            if self._weight == 1:
                yield Batch(self.ready.model_id, self.seed, indices, forest)
                continue
            for rows in np.split(indices - first, range(small, len(indices), small)):
                yield self._equipped(indices[rows], forest.take(rows))

    def output(self) -> Output:
        name = self.request.format
        if stream := STREAM_FORMATS.get(name):
            chunks = map(stream.write, self.batches())
            first = stream.header + next(chunks)
            rest = chunks if self.count > 1 else None
            return Output(
                stream.media_type, f"grids.{stream.extension}", first, rest, stream.failure
            )
        if self._file_format is None:
            return Output("application/json", "grids.json", self._json())
        if self.request.count is None:
            content = next(self._file_format.write(next(self.batches())))
            return Output(
                self._file_format.media_type, file_name(name, self.request.start), content
            )
        pieces = zip_stream(name, self.batches(), self.manifest())
        return Output("application/zip", "grids.zip", next(pieces), pieces)

    def manifest(self) -> dict[str, object]:
        """All that is needed to make these grids again."""
        options = self.request.model_dump(exclude={"model", "seed"}, exclude_none=True)
        if self._electrical:
            options["electrical"] = self._electrical.model_dump()
        return {
            "gridgrove": __version__,
            "model_id": self.ready.model_id,
            "model": self.ready.document.model_dump(),
            "seed": self.seed,
            "options": options,
            "warnings": self.ready.model.warnings,
        }

    def _equipped(self, indices: Ints, forest: Forest) -> Batch:
        self._check_held(int(forest.sizes.max()), "one grid")
        electrical = None
        if self._electrical:
            laws = self.ready.document.lengths
            options, lengths = self._electrical.to_options(), laws.to_core() if laws else None
            electrical = Electrical(design(forest, self.seed, indices, options, lengths))
        return Batch(self.ready.model_id, self.seed, indices, forest, electrical)

    def _json(self) -> bytes:
        pieces, vertices, misses = [], 0, 0
        for batch in self.batches():
            vertices += len(batch.forest.parents)
            self._check_held(vertices // 2, "a json response")  # chance may overshoot the estimate
            pieces.append(write_ndjson(batch)[:-1].replace(b"\n", b","))
            misses += len(batch.misses)
        warnings = list(self.ready.model.warnings)
        if misses:
            warnings.append(f"{misses:,} grid(s) miss a limit: see their electrical.warnings.")
        head = b'{"model_id":"%b","seed":%d,"grids":[' % (self.ready.model_id.encode(), self.seed)
        return b'%b%b],"warnings":%b}' % (head, b",".join(pieces), orjson.dumps(warnings))

    def _check_limits(self) -> None:
        settings, mean = self._settings, self._sampler.mean_vertices
        if mean > settings.max_grid_vertices:
            raise TooLargeError.at(
                ("model",),
                f"These grids average {mean:,.0f} vertices, and the limit for one is "
                f"{settings.max_grid_vertices:,}. Ask for a smaller size, lower the model's means, "
                "or raise GRIDGROVE_MAX_GRID_VERTICES.",
                "grid_too_large",
            )
        if self.request.format == "json":
            self._check_held(mean * self.count, "a json response")
        most = int(settings.max_stream_vertices / (mean * self._weight))
        setting = "GRIDGROVE_MAX_STREAM_VERTICES"
        if self._file_format and most > settings.max_zip_files:
            most, setting = settings.max_zip_files, "GRIDGROVE_MAX_ZIP_FILES"
        if self.count > most:
            raise TooLargeError.at(
                ("count",),
                f"One request may ask for {most:,} such grids, not {self.count:,}. Split it into "
                f'ranges with "start" and the same seed, or raise {setting}.',
                "too_many_grids",
            )

    def _check_held(self, vertices: float, holder: str) -> None:
        """The limit on what is written out in memory as a whole."""
        most = self._settings.max_response_vertices // self._weight
        if vertices > most:
            raise TooLargeError.at(
                ("count",),
                f"This needs about {vertices:,.0f} vertices in {holder}, and the limit is "
                f'{most:,}. Ask for less, stream with "format": "ndjson", or raise '
                "GRIDGROVE_MAX_RESPONSE_VERTICES.",
                "response_too_large",
            )
