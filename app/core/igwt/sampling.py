"""Draws a batch of trees, a generation at a time.

The vertex at breadth-first position v takes the uniform at position v of its grid's stream, and
inverts its generation's CDF with it.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.core.arrays import Floats, Ints, Words
from app.core.budget import checkpoint
from app.core.errors import TooLargeError
from app.core.forest import Forest
from app.core.igwt.law import Law
from app.core.igwt.process import Process
from app.core.randomness import STEP, Stream, mix, to_uniform

MAX_HEIGHT = 10_000
_GUIDE_BITS = 12
_SMALL = 256
"""The length of a law's first table, and so the most vertices that `_small_grid` can draw."""


@dataclass(frozen=True)
class FreeSampler:
    """The process with no condition on its size."""

    process: Process
    max_vertices: int
    mean_vertices: float

    def sample(self, seed: int, indices: Ints) -> Forest:
        stream = Stream(seed, indices, "igwt.offspring")
        alone = self._small_grid(stream) if len(indices) == 1 else None
        return alone or self._batch(stream, indices)

    def _small_grid(self, stream: Stream) -> Forest | None:
        """The definition, vertex by vertex: for one small grid, NumPy's calls cost more."""
        uniforms = stream.uniforms(np.zeros(1, np.int64), np.arange(_SMALL)).tolist()
        parents, start, n = [-1], 0, 0
        while start < (stop := len(parents)):
            if stop > _SMALL:
                return None
            cdf = _quantiles(self.process.law(n)).listed
            for vertex in range(start, stop):
                if uniforms[vertex] >= cdf[0]:
                    parents += [vertex] * bisect_right(cdf, uniforms[vertex])
            start, n = stop, n + 1
        return Forest(np.array(parents), np.array([0, len(parents)]))

    def _batch(self, stream: Stream, indices: Ints) -> Forest:
        """Only junctions are recorded: leaves, most of a tree, cost one uniform each."""
        count, state = len(indices), stream.keys
        grids, widths = np.arange(count), np.ones(count, np.int64)
        sizes, junctions = np.zeros(count, np.int64), np.ones(count, np.int64)
        records = []
        for n in range(MAX_HEIGHT + 1):
            checkpoint()
            edges = np.concatenate(([0], np.cumsum(widths)))
            shift = sizes[grids] - edges[:-1]  # from a place in this generation to one in a grid
            words = np.repeat(state[grids] + shift.view(np.uint64) * STEP, widths)
            words += np.arange(len(words), dtype=np.uint64) * STEP
            places, offspring = _quantiles(self.process.law(n)).draw(mix(words), self.max_vertices)
            bounds = np.searchsorted(places, edges)
            found = np.diff(bounds)
            sizes[grids] += widths
            ranks = junctions[grids] - bounds[:-1]
            records.append((grids, found, ranks, places + np.repeat(shift, found), offspring))
            junctions[grids] += found
            widths = np.diff(np.concatenate(([0], np.cumsum(offspring)))[bounds])
            alive = np.flatnonzero(widths)
            grids, widths = grids[alive], widths[alive]
            if not len(grids):
                return _assemble(records, sizes, junctions)
            self._check_size(indices[grids], sizes[grids] + widths)
        raise TooLargeError.at(
            ("model",),
            f"Grid {indices[grids[0]]} is more than {MAX_HEIGHT:,} generations deep. Lower the "
            "model's mean in late generations.",
            "grid_too_large",
        )

    def _check_size(self, indices: Ints, sizes: Ints) -> None:
        if sizes.max() > self.max_vertices:
            raise TooLargeError.at(
                ("model",),
                f"Grid {indices[sizes.argmax()]} has more than {self.max_vertices:,} vertices, "
                'the limit for one grid. Ask for a size with "consumers" or "vertices", lower '
                "the model's means, or raise GRIDGROVE_MAX_GRID_VERTICES.",
                "grid_too_large",
            )


def _assemble(
    records: list[tuple[Ints, Ints, Ints, Ints, Ints]], sizes: Ints, junctions: Ints
) -> Forest:
    """A grid's parents are -1 once, then each junction's position once for each offspring."""
    first = np.cumsum(junctions) - junctions
    values = np.full(junctions.sum(), -1)
    repeats = np.ones(len(values), np.int64)
    for grids, found, ranks, positions, offspring in records:
        slots = np.repeat(first[grids] + ranks, found) + np.arange(len(positions))
        values[slots] = positions
        repeats[slots] = offspring
    return Forest(np.repeat(values, repeats), np.concatenate(([0], np.cumsum(sizes))))


class _Quantiles:
    """A law's inverse CDF. A guide on a word's top bits settles most draws without a search."""

    def __init__(self, law: Law) -> None:
        self.law = law
        self.cdf = self._cdf(_SMALL)
        self.listed = self.cdf.tolist()
        cells = np.searchsorted(self.cdf, np.linspace(0, 1, 2**_GUIDE_BITS + 1), side="right")
        settled = (cells[:-1] == cells[1:]) & (cells[:-1] < len(self.cdf))
        settled[-1] = False
        self.guide = np.where(settled, cells[:-1], -1).astype(np.int16)

    def draw(self, words: Words, most: int) -> tuple[Ints, Ints]:
        """The places of the words that may give offspring, and how many each gives."""
        guess = self.guide.take((words >> np.uint64(64 - _GUIDE_BITS)).view(np.int64))
        places = np.flatnonzero(guess != 0)
        offspring = guess.take(places).astype(np.int64)
        if len(unsettled := np.flatnonzero(offspring < 0)):
            offspring[unsettled] = self._search(to_uniform(words[places[unsettled]]), most)
        return places, offspring

    def _search(self, uniforms: Floats, most: int) -> Ints:
        """A draw beyond `most` comes back as some number beyond `most`."""
        cdf = self.cdf
        while cdf[-1] <= uniforms.max() and len(cdf) <= most:
            if cdf[-1] > 1 - 1e-8 and cdf[-1] == cdf[len(cdf) // 2]:  # short of 1 by rounding
                uniforms = np.minimum(uniforms, np.nextafter(cdf[-1], 0))
                break
            cdf = self._cdf(4 * len(cdf))
        return np.searchsorted(cdf, uniforms, side="right")

    def _cdf(self, length: int) -> Floats:
        return np.cumsum(np.exp(self.law.log_pmf(np.arange(length))))


_quantiles = lru_cache(maxsize=1024)(_Quantiles)
