"""Small trees by brute force, as an independent check on the numerical code."""

from functools import cache

import numpy as np


@cache
def _forests(vertices):
    if vertices == 0:
        return [()]
    return [
        (first, *rest)
        for size in range(1, vertices + 1)
        for first in _forests(size - 1)
        for rest in _forests(vertices - size)
    ]


def ordered_trees(vertices):
    """Every ordered tree with this many vertices, as a breadth-first tuple of parents."""
    trees = []
    for root in _forests(vertices - 1):
        parents, queue = [-1], [root]
        for index, children in enumerate(queue):
            parents += [index] * len(children)
            queue += children
        trees.append(tuple(parents))
    return trees


def offspring_of(parents):
    return np.bincount(np.array(parents[1:], int), minlength=len(parents)).tolist()


def generations_of(parents):
    generations = [0]
    for parent in parents[1:]:
        generations.append(generations[parent] + 1)
    return generations
