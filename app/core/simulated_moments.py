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
_PASS_COST = 1_000
"""In vertices: a sampler makes a pass for each generation, and may for each branch of a fork."""
_FEWEST_RUNS, _MOST_RUNS = 4, 100_000
_ROUGH_RUNS = 200


def simulate_moments(sampler: Sampler, query: MomentsQuery) -> Moments:
    """The same answer every time. Larger grids get fewer runs, and so larger standard errors."""
    batches = _draw(sampler)
    vertices = np.concatenate([forest.sizes for forest in batches])
    consumers = np.concatenate([forest.consumers for forest in batches])
    heights = np.concatenate([forest.heights for forest in batches])
    runs = len(heights)
    grid, generation, sums = _by_generation(batches, query.generations)
    ends = np.cumsum(np.bincount(generation, minlength=query.generations))
    generations = [
        GenerationMoments(_offspring(members, *rest), _moment(members, runs), _moment(leaves, runs))
        for members, leaves, *rest in np.split(sums, ends, axis=1)[:-1]
    ]
    covariance = None
    if query.covariance:
        members, leaves = (
            sparse.csr_array((row, (grid, generation)), (runs, query.generations))
            for row in sums[:2]
        )
        covariance = _covariance(members), _covariance(leaves)
    up_to = query.distribution_up_to
    note = f"These moments are estimated from {runs:,} simulated grids, with a fixed seed."
    if runs < _ROUGH_RUNS:
        note += " The grids are so large that there is time for no more: the estimates are rough."
    return Moments(
        method="simulation",
        vertices=_moment(vertices.astype(np.float64), runs),
        consumers=_moment(consumers.astype(np.float64), runs),
        height=_moment(heights.astype(np.float64), runs),
        height_cdf=np.cumsum(np.bincount(heights)) / runs,
        generations=generations,
        covariance=covariance,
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
        widest_fork = np.bincount(forest.up[~forest.is_leaf]).max(initial=0)
        work += len(forest.parents) + _PASS_COST * int(forest.heights.max() + widest_fork)
    return batches


def _by_generation(batches: list[Forest], generations: int) -> tuple[Ints, Ints, Floats]:
    """The grid, the generation and four sums for each generation of each grid, by generation.

    The sums are of vertices, consumers, offspring and squared offspring.
    """
    places, sums, first = [], [], 0
    for forest in batches:
        # Breadth-first order keeps the vertices of one generation of one grid together.
        starts = np.flatnonzero(np.diff(forest.generation, prepend=-1) | (forest.parents < 0))
        places.append([first + forest.tree[starts], forest.generation[starts]])
        terms = (
            np.ones_like(forest.offspring),
            forest.is_leaf,
            forest.offspring,
            forest.offspring**2,
        )
        sums.append([np.add.reduceat(term, starts, dtype=np.int64) for term in terms])
        first += len(forest)
    grid, generation = np.hstack(places)
    order = np.argsort(generation, kind="stable")[: np.count_nonzero(generation < generations)]
    return grid[order], generation[order], np.hstack(sums)[:, order].astype(np.float64)


def _moment(values: Floats, runs: int) -> Moment:
    """Of `runs` numbers: these, and zeros for the rest."""
    mean, zeros = float(values.sum()) / runs, runs - len(values)
    squares = (values - mean) ** 2
    variance = (float(squares.sum()) + zeros * mean**2) / (runs - 1)
    fourth = (float((squares**2).sum()) + zeros * mean**4) / runs
    of_variance = (fourth - variance**2 * (runs - 3) / (runs - 1)) / runs
    return Moment(mean, variance, math.sqrt(variance / runs), math.sqrt(max(of_variance, 0)))


def _offspring(vertices: Floats, offspring: Floats, squares: Floats) -> Moment | None:
    """Over all the vertices of a generation, from the sums of each grid that reached it.

    The vertices of one grid are dependent, so the standard errors are those of a ratio of sums
    over grids. They are unknown where only one grid reached the generation.
    """
    if not (grids := len(vertices)):
        return None
    total = float(vertices.sum())
    mean = float(offspring.sum()) / total
    deviations = squares - 2 * mean * offspring + mean**2 * vertices
    variance = max(float(deviations.sum()) / total, 0.0)
    if grids == 1:
        return Moment(mean, variance)
    mean_error, variance_error = (
        math.sqrt(float((residuals**2).sum()) * grids / (grids - 1)) / total
        for residuals in (offspring - mean * vertices, deviations - variance * vertices)
    )
    return Moment(mean, variance, mean_error, variance_error)


def _covariance(table: sparse.csr_array) -> Floats:
    """Between columns. Deep grids fill the table, and then a dense product is much quicker."""
    runs, columns = table.shape
    if table.nnz > runs * columns / 10:
        return np.atleast_2d(np.cov(table.toarray(), rowvar=False))
    totals = table.sum(axis=0)
    return np.asarray(((table.T @ table).toarray() - np.outer(totals, totals) / runs) / (runs - 1))


def _pmf(values: Ints, up_to: int) -> Floats:
    return np.bincount(values[values <= up_to], minlength=up_to + 1) / len(values)
