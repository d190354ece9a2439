"""Models and trees for the tests of the splitting model."""

from functools import cache

import numpy as np

from app.core.forest import Forest
from app.core.model import Size
from app.core.splitting.choices import CHOICES
from app.core.splitting.model import Splitting
from app.core.splitting.rules import Curve, Predictor, Rule
from app.core.splitting.sizes import Component, SizeLaw
from tests.trees import offspring_of, ordered_trees

SIZES = SizeLaw(0.1, (Component(0.4, 6.0, 2.0), Component(0.6, 40.0, 3.0)))


def example_model(reach=64, phase=0.0, sizes=SIZES):
    """Every term is in use, with values that follow from a formula and not from a generator."""
    wobble = iter(np.round(0.5 * np.sin(phase + np.arange(1000) ** 2), 3).tolist())

    def predictor(choice, name):
        start, end = (0.0, -5.0) if name == "none" else (0.0, 0.0)
        return Predictor(
            Curve((3, 8, 64), tuple(v + next(wobble) for v in (start, (start + end) / 3, end))),
            Curve((4, 16), (next(wobble), next(wobble))),
            next(wobble),
            tuple(next(wobble) for _ in choice.effects),
        )

    rules = [Rule(tuple(predictor(c, name) for name in c.predictors)) for c in CHOICES]
    return Splitting(sizes, tuple(rules), reach)


def draw(model, count, consumers=None, seed=1):
    size = None if consumers is None else Size("consumers", consumers, consumers)
    return model.sampler(size, 1_000_000).sample(seed, np.arange(count))


@cache
def cleaned_trees(consumers):
    """Every ordered tree with this many leaves and no vertex with exactly one offspring."""
    trees = (tree for n in range(consumers, 2 * consumers) for tree in ordered_trees(n))
    return [t for t in trees if (k := offspring_of(t)).count(0) == consumers and 1 not in k]


def probabilities(model, trees):
    """Of each tree, given its number of consumers."""
    forests = [Forest.from_parents([tree]) for tree in trees]
    return np.exp(
        [model.log_likelihood(f) - model.size_law.log_pmf[f.consumers[0]] for f in forests]
    )


def shuffled(forest, rng):
    """The same networks, in another order and with siblings in another order."""
    trees = []
    for parents in forest.take(rng.permutation(len(forest))):
        offspring = [[] for _ in parents]
        for vertex in rng.permutation(np.arange(1, len(parents))):
            offspring[parents[vertex]].append(vertex)
        queue, tree = [0], [-1]
        for index, vertex in enumerate(queue):
            queue += offspring[vertex]
            tree += [index] * len(offspring[vertex])
        trees.append(tree)
    return Forest.from_parents(trees)
