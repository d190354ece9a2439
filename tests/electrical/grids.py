"""Trees to equip, made without any model so that these tests stand alone."""

import random

import numpy as np

from app.core.forest import Forest
from app.electrical import Electrical, Options, design
from app.writers.batch import Batch

SEED = 11
SINGLE = [-1]
PAIR = [-1, 0, 0]


def bushy(consumers, seed=0, most=4):
    """A random tree whose junctions split their consumers two to `most` ways."""
    uniform = random.Random(seed).random  # The one method whose sequence Python guarantees.
    parents, below = [-1], [consumers]
    for vertex, count in enumerate(below):
        if count > 1:
            cuts = sorted({1 + int(uniform() * (count - 1)) for _ in range(most - 1)})
            parts = np.diff([0, *cuts, count]).tolist()
            parents += [vertex] * len(parts)
            below += parts
    return parents


def chain(height):
    return list(range(-1, height))


def comb(height):
    """One long main with a consumer at every junction."""
    return [-1, *(2 * (edge // 2) for edge in range(2 * height))]


def star(consumers):
    return [-1] + [0] * consumers


def equip(trees, *, indices=None, lengths=None, **options):
    forest = Forest.from_parents(trees)
    indices = np.arange(len(trees)) if indices is None else np.array(indices)
    electrical = Electrical(design(forest, SEED, indices, Options(**options), lengths))
    return Batch("test-model", SEED, indices, forest, electrical)


def bare(trees, model_id="test-model"):
    return Batch(model_id, SEED, np.arange(len(trees)), Forest.from_parents(trees))
