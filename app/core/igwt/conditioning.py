"""Draws trees from the exact law of the process given their size, with no rejection.

A vertex knows the size of its subtree, and divides it among its offspring in proportion to the
probabilities in the size tables.
"""

import math
from functools import lru_cache

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.errors import InputError
from app.core.forest import Forest
from app.core.igwt.broods import Part, Shares, brood
from app.core.igwt.process import Process
from app.core.igwt.sizes import MAX_SIZE, SizeTables, leaf_weight, size_tables
from app.core.model import Size
from app.core.randomness import Stream

_SAFE_WEIGHT = 1e-200
_DRAW_BITS = 24


class SizedSampler:
    def __init__(self, process: Process, size: Size) -> None:
        self.process, self.size = process, size
        try:
            self.tables = _tables(process, size)
        except InputError as error:
            raise error.under(size.measure) from None
        sizes = np.arange(size.low, size.high + 1)
        with np.errstate(divide="ignore"):
            log_p = np.log(self.tables.weights[0][sizes]) - sizes * math.log(self.tables.tilt)
        p = np.exp(log_p - log_p.max())
        self.cdf = np.cumsum(p) / np.cumsum(p)[-1]
        per_unit = 1 if size.measure == "vertices" else 2
        self.mean_vertices = per_unit * float(sizes @ p / p.sum())
        self._broods: dict[int, Part] = {}

    def sample(self, seed: int, indices: Ints) -> Forest:
        grids = np.arange(len(indices))
        first = Stream(seed, indices, "igwt.size").uniforms(grids)
        sizes = self.size.low + np.searchsorted(self.cdf, first, side="right")
        stream = Stream(seed, indices, "igwt.division")
        numbered = np.zeros(len(indices), np.int64)
        generations: list[tuple[Ints, Ints]] = []
        while len(grids):
            checkpoint()
            positions = numbered[grids] + np.arange(len(grids)) - np.searchsorted(grids, grids)
            numbered += np.bincount(grids, minlength=len(indices))
            subtrees = self._divide(len(generations), sizes, _Draws(stream, grids, positions))
            generations.append((grids, np.bincount(subtrees.owners, minlength=len(grids))))
            grids, sizes = grids[subtrees.owners], subtrees.totals
        return Forest.from_generations(len(indices), generations)

    def _divide(self, n: int, sizes: Ints, draws: "_Draws") -> Shares:
        """The subtrees of generation n's vertices, left to right."""
        totals = sizes - 1 if self.size.measure == "vertices" else sizes.copy()
        if self.size.measure == "consumers":  # one consumer is a leaf, or a path down to one
            single = np.flatnonzero(sizes == 1)
            leaf = leaf_weight(self.process, n, self.tables.tilt)
            totals[single[draws(single) * self.tables.weights[n][1] <= leaf]] = 0
        shares = Shares(np.arange(len(sizes)), totals).where(totals > 0)
        if not len(shares.totals):
            return shares
        if n not in self._broods:
            self._broods[n] = brood(self.process.law(n), self.tables.weights[n + 1])
        subtrees = self._broods[n].divide(shares, draws)
        shuffle = np.concatenate([draws(part.owners) for part in subtrees])
        owners = np.concatenate([part.owners for part in subtrees])
        order = np.lexsort((shuffle, owners))
        return Shares(owners[order], np.concatenate([part.totals for part in subtrees])[order])


sized_sampler = lru_cache(maxsize=8)(SizedSampler)


class _Draws:
    """Gives each vertex of a generation its own run of positions in its grid's stream."""

    def __init__(self, stream: Stream, grids: Ints, positions: Ints) -> None:
        self.stream, self.grids = stream, grids
        self.next = positions << _DRAW_BITS

    def __call__(self, vertices: Ints) -> Floats:
        self.next[vertices] += 1
        return self.stream.uniforms(self.grids[vertices], self.next[vertices])


def _tables(process: Process, size: Size) -> SizeTables:
    """Tables in which the wanted sizes have weights well within the range of a float.

    Tilting multiplies all trees of one size by the same factor, so the law given the size stays.
    """
    if size.high > MAX_SIZE:
        raise InputError.at(
            (),
            f"An IGWT can be conditioned on at most {MAX_SIZE:,} {size.measure}. Ask for fewer, "
            'or ask a model of the kind "splitting" for consumers.',
            "size_too_large",
        )
    tilt = 1.0
    for _ in range(6):
        tables = size_tables(process, size.measure, size.high + 2, tilt)
        weights = tables.weights[0]
        if not np.isfinite(weights).all():
            break
        if weights[size.low : size.high + 1].max() > _SAFE_WEIGHT:
            return tables
        usable = np.flatnonzero(weights > _SAFE_WEIGHT)
        if not len(usable) or usable[-1] > size.high or weights[usable[-1]] > 1e-150:
            raise _impossible(process, size, usable)
        tilt *= weights[usable[-1]] ** (-1 / usable[-1])
    raise InputError.at(
        (),
        f"This model gives {_describe(size)} a probability too small to work with. Ask for a size "
        "nearer to its usual ones, which /moments gives.",
        "size_too_improbable",
    )


def _impossible(process: Process, size: Size, possible: Ints) -> InputError:
    cause = "its offspring laws cannot add up to that"
    never_one = np.isneginf(process.law(0).log_pmf(np.ones(1, np.int64))[0])
    if size.measure == "vertices" and size.high == 2 and never_one:
        cause = "the root would have exactly one offspring, which its law rules out"
    nearest = [*possible[possible < size.low][-1:], *possible[possible > size.high][:1]]
    fix = f"Try {' or '.join(map(str, nearest))}." if nearest else "Try a larger size."
    return InputError.at(
        (), f"No grid of this model has {_describe(size)}: {cause}. {fix}", "impossible_size"
    )


def _describe(size: Size) -> str:
    span = f"{size.low:,}" if size.low == size.high else f"{size.low:,} to {size.high:,}"
    return f"{span} {size.measure}"
