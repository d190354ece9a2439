"""Picks the trees that the report draws, by a rule that leaves no room for flattery."""

import math

import numpy as np

from app.core.arrays import Ints
from app.core.checking.results import ExampleTree
from app.core.checking.survey import Survey
from app.core.forest import Forest

_MOST_VERTICES = 5_000


def quantiles(networks: int) -> list[float]:
    """Fewer for one or two networks, so that none is shown twice."""
    return {1: [0.5], 2: [0.25, 0.75]}.get(networks, [0.25, 0.5, 0.75])


def ranking(survey: Survey) -> Ints:
    """The trees by their number of consumers, and then by the other statistics."""
    return np.lexsort([*survey.statistics.values(), survey.statistics["consumers"]])


def rank_at(quantile: float, trees: int) -> int:
    return math.ceil(quantile * trees) - 1


def network_at(quantile: float, survey: Survey, forest: Forest, names: list[str]) -> ExampleTree:
    """Networks that tie in every statistic go by shape and name, never by their order."""
    order, rank = ranking(survey), rank_at(quantile, len(survey))
    alike = np.all([v[order] == v[order[rank]] for v in survey.statistics.values()], axis=0)
    tied = order[alike]
    shapes = zip(forest.take(tied), tied.tolist(), strict=True)
    ordered = sorted((parents.tolist(), names[tree]) for parents, tree in shapes)
    parents, name = ordered[rank - int(alike.argmax())]
    return describe(name, Forest.from_parents([parents]))


def describe(name: str, tree: Forest) -> ExampleTree:
    vertices = len(tree.parents)
    parents = tree.parents.tolist() if vertices <= _MOST_VERTICES else None
    return ExampleTree(name, vertices, int(tree.consumers[0]), int(tree.heights[0]), parents)
