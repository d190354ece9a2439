"""Makes any grid of one request from its index."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from app.core.arrays import Ints
from app.core.errors import TooLargeError
from app.core.forest import Forest
from app.electrical import Electrical
from app.schemas.electrical import ElectricalOptions
from app.schemas.export import ExportOptions
from app.schemas.simulate import SimulateRequest
from app.services.grid_profiles import Profiler
from app.services.models import ModelCache
from app.services.wiring import Wirer
from app.settings import Settings
from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS
from app.writers.summary import Summary, column_names

T = TypeVar("T")

BATCH_VERTICES = 300_000
HEAVY_VERTEX = 20
"""Towards limits and batches, a vertex with electrical data or in a file counts this many times."""
_DRAWN_VERTICES = 600_000
"""Drawn at a time. A generation has a fixed cost, which a large batch shares among more trees."""
_DEFAULT_ELECTRICAL = ElectricalOptions()


class GridMaker:
    """It can be pickled, so another process can make some of the grids."""

    def __init__(
        self, request: SimulateRequest, seed: int, models: ModelCache, settings: Settings
    ) -> None:
        self.request, self.seed, self.settings = request, seed, settings
        self.ready = models.resolve(request.model)
        self.electrical = request.electrical or _DEFAULT_ELECTRICAL
        self.wirer = Wirer(self.ready, self.electrical, models)
        self.is_wired = request.is_wired()
        """Whether the grids are written with their wiring. A search may use it all the same."""
        self.weight = HEAVY_VERTEX if self.is_wired or request.format in FILE_FORMATS else 1
        self.sampler = self.ready.model.sampler(request.size(), settings.max_grid_vertices)
        self.profiler = None
        if profiles := request.over_time():
            self.profiler = Profiler(
                profiles,
                self.electrical,
                request.format,
                models,
                settings,
                self.wirer.learned_options(),
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return _remade, (self.standalone_request(), self.seed, self.settings)

    def standalone_request(self) -> SimulateRequest:
        """The request with every model inline, so that it depends on no cache."""
        profiles = self.profiler.standalone_options() if self.profiler else None
        electrical = self.request.electrical and self.wirer.standalone()
        inline = {"model": self.ready.document, "profiles": profiles, "electrical": electrical}
        return self.request.model_copy(update=inline)

    @cached_property
    def columns(self) -> list[str]:
        """Of the request's summary."""
        asked = {"hosting_capacity": self.request.hosting(), "profiles": self.profiler}
        return column_names([field for field, options in asked.items() if options])

    @cached_property
    def mean_consumers(self) -> float:
        """Of the first few grids, so exact for a small request that does not search."""
        request, some = self.request, self.grids_in(30_000)
        count = some if request.searched_columns() else min(request.count or 1, some)
        return float(self.trees(request.start + np.arange(count)).forest.consumers.mean())

    @property
    def batch_size(self) -> int:
        """How many grids to equip and write at a time."""
        size = self.grids_in(BATCH_VERTICES / self.weight)
        return (
            min(size, self.profiler.grids_a_batch(self.mean_consumers)) if self.profiler else size
        )

    def grids_in(self, vertices: float) -> int:
        """About how many grids have this many vertices, but at least one."""
        return max(int(vertices / (self.sampler.mean_vertices + 4)), 1)

    def batches(self, indices: Ints) -> Iterator[Batch]:
        """Trees are cheapest to draw in large batches, and to equip and write in small ones."""
        trees = self.trees(indices)
        if self.weight == 1:
            yield trees
            return
        for rows in split(np.arange(len(indices)), self.batch_size):
            forest = trees.forest.take(rows)
            self.check_held(int(forest.sizes.max()), "one grid", self.weight)
            if self.is_wired:
                batch = self.wired(indices[rows], forest)
                yield self.profiler.add_to(batch) if self.profiler else batch
            else:
                yield Batch(self.ready.model_id, self.seed, indices[rows], forest)

    def trees(self, indices: Ints) -> Batch:
        forest = self.sampler.sample(self.seed, indices)
        return Batch(self.ready.model_id, self.seed, indices, forest)

    def wired(self, indices: Ints, forest: Forest) -> Batch:
        self.check_held(int(forest.sizes.max()), "one grid", HEAVY_VERTEX)
        electrical = Electrical(self.wirer(forest, self.seed, indices))
        export = (self.request.export or ExportOptions()).to_core(profiles=bool(self.profiler))
        return Batch(self.ready.model_id, self.seed, indices, forest, electrical, export)

    def summary(self, batch: Batch) -> Summary:
        hosting = self.request.hosting()
        return Summary(batch, hosting.to_core() if hosting else None)

    def row(self, index: int) -> dict[str, Any]:
        """One grid's summary."""
        trees = self.trees(np.array([index]))
        batch = self.wired(trees.indices, trees.forest)
        batch = self.profiler.add_to(batch, keep=False) if self.profiler else batch
        return self.summary(batch).rows(self.columns)[0]

    def check_held(self, vertices: float, holder: str, weight: int) -> None:
        """The limit on what is written out in memory as a whole."""
        most = self.settings.max_response_vertices // weight
        if vertices > most:
            raise TooLargeError.at(
                ("count",),
                f"This needs about {vertices:,.0f} vertices in {holder}, and the limit is "
                f'{most:,}. Ask for less, stream with "format": "ndjson", or raise '
                "GRIDGROVE_MAX_RESPONSE_VERTICES.",
                "response_too_large",
            )


Task = Callable[[GridMaker, Ints], Iterable[T]]
"""Work on the grids with some indices. It and its results can be pickled."""


class Runner:
    """Does tasks here, each when its results are asked for. A subclass may share them out."""

    def chunk_size(self, maker: GridMaker, count: int) -> int:
        """How many of `count` grids to write in one task."""
        return maker.grids_in(_DRAWN_VERTICES)

    def map(self, task: Task[T], maker: GridMaker, chunks: Iterable[Ints]) -> Iterator[T]:
        """The results for each chunk of indices, in order."""
        for indices in chunks:
            yield from task(maker, indices)


def split(values: Ints, size: int) -> Iterator[Ints]:
    return (values[first : first + size] for first in range(0, len(values), size))


def _remade(request: SimulateRequest, seed: int, settings: Settings) -> GridMaker:
    return GridMaker(request, seed, ModelCache(settings), settings)
