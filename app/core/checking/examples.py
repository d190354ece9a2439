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


def typical_rank(quantile: float, survey: Survey) -> int:
    """Of the tenth of the ranking around the quantile, the median in mean consumer depth."""
    centre, reach = math.ceil(quantile * len(survey)) - 1, len(survey) // 20
    ranks = np.arange(centre - reach, centre + reach + 1)
    depths = survey.statistics["mean_consumer_depth"][ranking(survey)[ranks]]
    return int(ranks[np.argsort(depths, kind="stable")[reach]])


def network_at(quantile: float, survey: Survey, forest: Forest, names: list[str]) -> ExampleTree:
    """Networks that tie in every statistic go by shape and name, never by their order."""
    order, rank = ranking(survey), typical_rank(quantile, survey)
    alike = np.all([v[order] == v[order[rank]] for v in survey.statistics.values()], axis=0)
    tied = order[alike]
    shapes = zip(forest.take(tied), tied.tolist(), strict=True)
    ordered = sorted((parents.tolist(), names[tree]) for parents, tree in shapes)
    parents, name = ordered[rank - int(alike.argmax())]
    return describe(name, Forest.from_parents([parents]))


def describe(name: str, tree: Forest) -> ExampleTree:
    vertices = len(tree.parents)
    parents = tree.parents.tolist() if vertices <= _MOST_VERTICES else None
    text = name.encode(errors="backslashreplace").decode()  # UTF-8 has no lone surrogates
    return ExampleTree(text, vertices, int(tree.consumers[0]), int(tree.heights[0]), parents)
