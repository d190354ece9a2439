"""Moments of any kind of model by simulation: a fixed seed and a fixed amount of work."""

import math

import numpy as np
from scipy import sparse

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.forest import Forest
from app.core.model import GenerationMoments, Moment, Moments, MomentsQuery, Sampler

SEED = 0
_VERTICES = 2_000_000
_BATCH_VERTICES = 250_000
_GENERATION_COST = 1_000
"""A generation of a batch takes about as long as this many vertices, however few it has."""
_FEWEST_RUNS, _MOST_RUNS = 4, 100_000
_ROUGH_RUNS = 200


def simulate_moments(sampler: Sampler, query: MomentsQuery) -> Moments:
    """The same answer every time. Larger grids get fewer runs, and so larger standard errors."""
    batches = _draw(sampler)
    vertices = np.concatenate([forest.sizes for forest in batches])
    consumers = np.concatenate([forest.consumers for forest in batches])
    heights = np.concatenate([forest.heights for forest in batches])
    runs = len(heights)
    tables = [_by_generation(forest, query.generations) for forest in batches]
    members, leaves, children, squares = (
        sparse.vstack(parts, format="csc") for parts in zip(*tables, strict=True)
    )
    generations = [
        GenerationMoments(
            _offspring(_column(members, n), _column(children, n), _column(squares, n)),
            _moment(_column(members, n)),
            _moment(_column(leaves, n)),
        )
        if members.indptr[n] < members.indptr[n + 1]
        else GenerationMoments(None, Moment(0.0, 0.0, 0.0, 0.0), Moment(0.0, 0.0, 0.0, 0.0))
        for n in range(query.generations)
    ]
    up_to = query.distribution_up_to
    note = f"These moments are estimated from {runs:,} simulated grids, with a fixed seed."
    if runs < _ROUGH_RUNS:
        note += " The grids are so large that there is time for no more: the estimates are rough."
    return Moments(
        method="simulation",
        vertices=_moment(vertices.astype(np.float64)),
        consumers=_moment(consumers.astype(np.float64)),
        height=_moment(heights.astype(np.float64)),
        height_cdf=np.cumsum(np.bincount(heights)) / runs,
        generations=generations,
        covariance=(_covariance(members), _covariance(leaves)) if query.covariance else None,
        distribution=None if up_to is None else (_pmf(vertices, up_to), _pmf(consumers, up_to)),
        warnings=[note],
    )


def _draw(sampler: Sampler) -> list[Forest]:
    """The first grids of the seed, until the work is spent."""
    batch = min(max(int(_BATCH_VERTICES / sampler.mean_vertices), _FEWEST_RUNS), _MOST_RUNS)
    batches: list[Forest] = []
    runs = work = 0
    while work < _VERTICES and runs < _MOST_RUNS:
        checkpoint()
        forest = sampler.sample(SEED, np.arange(runs, min(runs + batch, _MOST_RUNS)))
        batches.append(forest)
        runs += len(forest)
        work += len(forest.parents) + _GENERATION_COST * int(forest.heights.max())
    return batches


def _by_generation(forest: Forest, generations: int) -> list[sparse.csr_array]:
    """Vertices, consumers, offspring and squared offspring, summed by grid and generation."""
    # Breadth-first order keeps the vertices of one generation of one grid together.
    starts = np.flatnonzero((np.diff(forest.generation, prepend=-1) != 0) | (forest.parents < 0))
    wanted = forest.generation[starts] < generations
    where = forest.tree[starts[wanted]], forest.generation[starts[wanted]]
    offspring = forest.offspring.astype(np.float64)
    return [
        sparse.csr_array(
            (np.add.reduceat(values, starts)[wanted], where), (len(forest), generations)
        )
        for values in (np.ones(len(offspring)), forest.is_leaf * 1.0, offspring, offspring**2)
    ]


def _column(table: sparse.csc_array, index: int) -> Floats:
    span = slice(table.indptr[index], table.indptr[index + 1])
    column = np.zeros(table.shape[0])
    column[table.indices[span]] = table.data[span]
    return column


def _moment(values: Floats) -> Moment:
    runs = len(values)
    squares = (values - values.mean()) ** 2
    variance = float(squares.sum()) / (runs - 1)
    of_variance = (float((squares**2).mean()) - variance**2 * (runs - 3) / (runs - 1)) / runs
    return Moment(
        float(values.mean()), variance, math.sqrt(variance / runs), math.sqrt(max(of_variance, 0))
    )


def _offspring(vertices: Floats, offspring: Floats, squares: Floats) -> Moment:
    """Over all the vertices of a generation, from each grid's sums.

    The vertices of one grid are dependent, so the standard errors are those of a ratio of sums
    over grids. They are unknown where only one grid reached the generation.
    """
    total = float(vertices.sum())
    mean = float(offspring.sum()) / total
    deviations = squares - 2 * mean * offspring + mean**2 * vertices
    variance = max(float(deviations.sum()) / total, 0.0)
    if (grids := np.count_nonzero(vertices)) < 2:
        return Moment(mean, variance)
    mean_error, variance_error = (
        math.sqrt(float((residuals**2).sum()) * grids / (grids - 1)) / total
        for residuals in (offspring - mean * vertices, deviations - variance * vertices)
    )
    return Moment(mean, variance, mean_error, variance_error)


def _covariance(table: sparse.csc_array) -> Floats:
    runs = table.shape[0]
    totals = table.sum(axis=0)
    return np.asarray(((table.T @ table).toarray() - np.outer(totals, totals) / runs) / (runs - 1))


def _pmf(values: Ints, up_to: int) -> Floats:
    return np.bincount(values[values <= up_to], minlength=up_to + 1) / len(values)
