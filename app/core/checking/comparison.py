"""Draws grids from a model, and compares them with networks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.checking import curves, examples
from app.core.checking.generations import dependence, sample_generations
from app.core.checking.kolmogorov import Pooled
from app.core.checking.results import (
    Comparison,
    Correlation,
    ExamplePair,
    ExampleTree,
    Figures,
    GenerationComparison,
    Statistic,
    Summary,
)
from app.core.checking.survey import MOST_GENERATIONS, Survey
from app.core.checking.verdict import LEVEL, verdict
from app.core.forest import Forest
from app.core.model import Sampler

FIRST_INDEX = 10**12
"""Far from 0, so that grids made with the same seed are not compared with themselves."""
_BATCH_VERTICES = 500_000
_FIRST_GENERATIONS = 3


@dataclass(frozen=True)
class Grids:
    """The grids that stand for the model."""

    sampler: Sampler
    seed: int
    runs: int

    def batches(self, vertices: int = _BATCH_VERTICES) -> Iterator[tuple[Ints, Forest]]:
        """The grids' indices and their trees."""
        step = max(int(vertices / (self.sampler.mean_vertices + 4)), 1)
        for first in range(0, self.runs, step):
            indices = FIRST_INDEX + np.arange(first, min(first + step, self.runs))
            yield indices, self.sampler.sample(self.seed, indices)

    def example(self, run: int) -> ExampleTree:
        index = FIRST_INDEX + run
        return examples.describe(str(index), self.sampler.sample(self.seed, np.array([index])))


def compare(
    networks: Forest,
    names: list[str],
    grids: Grids,
    wiring: Mapping[str, tuple[Floats, Floats]] | None = None,
    *,
    held_out: bool = False,
) -> Comparison:
    """The order of the networks changes no digit of the result.

    `wiring` has further statistics, each with its values in the networks and in the grids.
    """
    data, model = Survey.of([networks]), Survey.of(trees for _, trees in grids.batches())
    samples = {name: (x, model.statistics[name]) for name, x in data.statistics.items()}
    samples |= wiring or {}
    pooled = {name: Pooled.of(*both) for name, both in samples.items()}
    statistics = [_statistic(name, both, *samples[name]) for name, both in pooled.items()]

    seen = int(networks.heights.max()) + 1
    drawn = int(np.quantile(model.statistics["height"], 0.99, method="inverted_cdf")) + 1
    shown = min(max(seen, drawn), MOST_GENERATIONS)
    of_data, of_model = (
        sample_generations(survey, max(shown, _FIRST_GENERATIONS)) for survey in (data, model)
    )
    ranked = examples.ranking(model)
    figures = Figures(
        ecdfs=[curves.ecdf(name, both) for name, both in pooled.items()],
        offspring_ecdfs=[
            curves.offspring_ecdf(n, data.counts, model.counts, of_data[n])
            for n in range(min(seen, _FIRST_GENERATIONS))
        ],
        generations=[GenerationComparison(n, of_data[n], of_model[n]) for n in range(shown)],
        feasible_regions=curves.feasible_regions(of_data + of_model[:shown]),
        trees=[
            ExamplePair(
                quantile,
                examples.network_at(quantile, data, networks, names),
                grids.example(int(ranked[examples.typical_rank(quantile, model)])),
            )
            for quantile in examples.quantiles(len(data))
        ],
    )
    return Comparison(
        networks=len(data),
        runs=grids.runs,
        verdict=verdict(statistics, len(data), grids.runs, _is_uncleaned(data, model), held_out),
        statistics=statistics,
        correlation=Correlation(dependence(of_data), dependence(of_model)),
        figures=figures,
    )


def _is_uncleaned(data: Survey, model: Survey) -> bool:
    return bool((data.counts.offspring == 1).any() and not (model.counts.offspring == 1).any())


def _statistic(name: str, pooled: Pooled, data: Floats, model: Floats) -> Statistic:
    summaries = _summary(data), _summary(model)
    p_value = pooled.p_value()
    return Statistic(name, *summaries, pooled.distance, p_value, p_value <= LEVEL)


def _summary(values: Floats) -> Summary:
    """Exactly rounded sums do not depend on the order of their terms."""
    count = len(values)
    mean = math.fsum(values) / count
    return Summary(mean, math.fsum((values - mean) ** 2) / (count - 1) if count > 1 else None)
