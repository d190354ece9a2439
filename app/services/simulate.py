"""Writes the grids of a request in its format, a batch at a time."""

import secrets
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any, Generic, TypeVar

import numpy as np
import orjson

from app import __version__
from app.core.arrays import Ints
from app.core.randomness import MAX_SEED
from app.schemas.simulate import SimulateRequest
from app.services.finding import Search
from app.services.grid_limits import check_limits
from app.services.grids import GridMaker, Runner, split
from app.services.models import ModelCache
from app.settings import Settings
from app.writers.archive import Listing, Packed, pack, zip_packed
from app.writers.batch import Batch
from app.writers.details import write_detailed
from app.writers.formats import FILE_FORMATS, file_name
from app.writers.streams import STREAM_FORMATS, write_ndjson

T = TypeVar("T")

_ROUNDS_AHEAD = 4
"""Of a search, before the response begins. Most end sooner, so the headers can say how it went."""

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


@dataclass(frozen=True)
class Misses:
    """How many grids miss a limit, and what the first of them says."""

    count: int = 0
    first: str = ""

    @classmethod
    def of(cls, warnings: Iterable[tuple[int, list[str]]]) -> "Misses":
        """From grids' indices and warnings."""
        missed = [(index, texts) for index, texts in warnings if texts]
        return cls(len(missed), "".join(f"Grid {i}: {' '.join(texts)}" for i, texts in missed[:1]))

    def __add__(self, other: "Misses") -> "Misses":
        return Misses(self.count + other.count, self.first or other.first) if other.count else self


@dataclass(frozen=True)
class Written(Generic[T]):
    """What was made of one batch."""

    result: T
    grids: int
    vertices: int
    misses: Misses
    misses_over_time: Misses


def is_quick(request: SimulateRequest, models: ModelCache) -> bool:
    """Whether this is one plain tree of a known model, which usually takes microseconds."""
    heavy = request.is_wired() or request.size() or request.format in FILE_FORMATS
    plain = not (heavy or request.searched_columns())
    return plain and request.count in (None, 1) and models.is_local(request.model)


def many_in_one_name(format_name: str) -> str:
    """The name of the file, for a format that holds any number of grids."""
    return "summary.csv" if format_name == "summary" else f"grids.{format_name}"


class Simulation:
    """A request that has passed its limits, and has its model and its seed."""

    def __init__(
        self,
        request: SimulateRequest,
        models: ModelCache,
        settings: Settings,
        runner: Runner | None = None,
    ) -> None:
        self.request, self.count = request, request.count or 1
        self.seed = secrets.randbelow(MAX_SEED + 1) if request.seed is None else request.seed
        self.maker = GridMaker(request, self.seed, models, settings)
        self.ready = self.maker.ready
        self._runner = runner or Runner()
        self.misses = self.misses_over_time = Misses()
        """Among the grids that have been written."""
        check_limits(self.maker)
        self.search = Search(self.maker, self._runner) if request.searched_columns() else None

    @property
    def examined(self) -> int | None:
        """How many grids a search has examined, once it is over."""
        return self.search.examined if self.search and self.search.is_over else None

    def warnings(self) -> list[str]:
        """Of the models, and of the search so far."""
        sources = self.ready.model, self.maker.profiler, self.search
        return [warning for source in sources if source is not None for warning in source.warnings]

    def batches(self) -> Iterator[Batch]:
        return chain.from_iterable(map(self.maker.batches, self._chunks()))

    def written(self, write: Callable[[GridMaker, Batch], T]) -> Iterator[Written[T]]:
        """What `write` makes of each batch, in order. It may be called in another process."""
        for part in self._runner.map(partial(_write_batches, write), self.maker, self._chunks()):
            self.misses += part.misses
            self.misses_over_time += part.misses_over_time
            yield part

    def output(self) -> Output:
        name = self.request.format
        if name == "json":
            return Output("application/json", many_in_one_name(name), self._json())
        if file_format := FILE_FORMATS.get(name):
            if self.request.count is None:
                index, content = next(self.written(_one_file)).result
                return Output(file_format.media_type, file_name(name, index), content)
            pieces = zip_packed((part.result for part in self.written(_packed)), self.manifest)
            return Output("application/zip", "grids.zip", next(pieces), pieces)
        stream = STREAM_FORMATS["csv" if name == "summary" else name]
        header = (
            f"{','.join(self.maker.columns)}\n".encode() if name == "summary" else stream.header
        )
        chunks = (part.result for part in self.written(_text))
        first, rest = header + next(chunks), chunks if self.count > 1 else None
        return Output(stream.media_type, many_in_one_name(name), first, rest, stream.failure)

    def manifest(self, listing: Listing) -> dict[str, Any]:
        """All that is needed to make these grids again, and to tell that they are the same."""
        request = self.maker.standalone_request()
        options = request.model_dump(mode="json", exclude={"model", "seed"}, exclude_none=True)
        if self.maker.is_wired:
            options["electrical"] = self.maker.wirer.for_manifest()
        if self.search and request.weakest_of is None:
            options["search_limit"] = self.search.limit
        return {
            "gridgrove": __version__,
            "model_id": self.ready.model_id,
            "model": self.ready.document.model_dump(),
            "seed": self.seed,
            "options": {
                name: options[name] for name in SimulateRequest.model_fields if name in options
            },
            "warnings": self.warnings(),
            **({"examined": self.examined} if self.search else {}),
            **listing.fields(request.format),
        }

    def _chunks(self) -> Iterator[Ints]:
        """The indices of the response's grids."""
        size = self._runner.chunk_size(self.maker, self.count)
        if self.search is None:
            stop = self.request.start + self.count
            for first in range(self.request.start, stop, size):
                yield np.arange(first, min(first + size, stop))
            return
        rounds = self.search.rounds()
        for found in chain(list(islice(rounds, _ROUNDS_AHEAD)), rounds):
            yield from split(found, size)

    def _json(self) -> bytes:
        pieces, vertices = [], 0
        for part in self.written(_text):
            vertices += part.vertices
            held = vertices // 2  # chance may overshoot the estimate
            self.maker.check_held(held, "a json response", self.maker.weight)
            pieces.append(part.result[:-1].replace(b"\n", b","))
        warnings = self.warnings()
        if count := self.misses.count:
            warnings.append(f"{count:,} grid(s) miss a limit: see their electrical.warnings.")
        if count := self.misses_over_time.count:
            warnings.append(f"{count:,} grid(s) miss a limit over time: see profiles.warnings.")
        head = b'{"model_id":"%b","seed":%d,' % (self.ready.model_id.encode(), self.seed)
        if self.search:
            head += b'"examined":%d,' % self.search.examined
        return b'%b"grids":[%b],"warnings":%b}' % (head, b",".join(pieces), orjson.dumps(warnings))


def _write_batches(
    write: Callable[[GridMaker, Batch], T], maker: GridMaker, indices: Ints
) -> Iterator[Written[T]]:
    for batch in maker.batches(indices):
        timed = zip(batch.indices.tolist(), batch.profiles, strict=True) if batch.profiles else ()
        over_time = Misses.of((index, profiles.extremes.warnings()) for index, profiles in timed)
        sizes = len(batch.forest), len(batch.forest.parents)
        yield Written(write(maker, batch), *sizes, Misses.of(batch.misses.items()), over_time)


def _text(maker: GridMaker, batch: Batch) -> bytes:
    """A batch's lines of a stream. A json response is made from those of NDJSON."""
    request = maker.request
    if request.format == "summary":
        return maker.summary(batch).csv(maker.columns)
    if request.format == "csv":
        return STREAM_FORMATS["csv"].write(batch)
    if request.details or request.hosting():
        return write_detailed(maker.summary(batch), maker.columns, details=request.details)
    return write_ndjson(batch)


def _one_file(maker: GridMaker, batch: Batch) -> tuple[int, bytes]:
    return int(batch.indices[0]), next(FILE_FORMATS[maker.request.format].write(batch))


def _packed(maker: GridMaker, batch: Batch) -> Packed:
    return pack(maker.request.format, batch)
