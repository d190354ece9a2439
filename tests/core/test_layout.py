from itertools import combinations

import numpy as np
import pytest

from app.core.forest import Forest
from app.core.layout import Layout
from tests.electrical.grids import bushy, chain, comb
from tests.trees import ordered_trees

TREES = [*(tree for n in range(1, 8) for tree in ordered_trees(n)), bushy(60), comb(20), chain(33)]


@pytest.fixture(scope="module")
def layout():
    return Layout(Forest.from_parents(TREES))


def depth_first(parents):
    order, stack = [], [0]
    while stack:
        order.append(vertex := stack.pop())
        stack += [v for v in reversed(range(len(parents))) if parents[v] == vertex]
    return order


def test_preorder_is_a_depth_first_walk(layout):
    forest = layout.forest
    walks = [root + np.array(depth_first(t)) for root, t in zip(forest.roots, TREES, strict=True)]
    assert np.array_equal(np.argsort(layout.preorder), np.concatenate(walks))


def test_subtree_counts_agree_with_sums_by_generation(layout):
    forest = layout.forest
    assert np.array_equal(layout.subtree_sizes, forest.sum_below(np.ones(len(forest.parents))))
    assert np.array_equal(layout.consumers_below, forest.consumers_below)


def test_max_below_agrees_with_a_loop(layout):
    values = np.random.default_rng(0).normal(size=len(layout.forest.parents))
    expected = values.copy()
    for vertex, parent in reversed(list(enumerate(layout.forest.up))):
        expected[parent] = max(expected[parent], expected[vertex])
    assert np.array_equal(layout.max_below(values), expected)


@pytest.mark.parametrize("parents", [bushy(40), bushy(25, seed=3, most=2), comb(8)])
def test_layered_buses_are_apart_and_edges_do_not_cross(parents):
    x, y = Layout(Forest.from_parents([parents])).layered()
    assert (x[0], y[0]) == (0, 0)
    assert len(set(zip(x, y, strict=True))) == len(parents)
    for a, b in combinations(range(1, len(parents)), 2):
        if y[a] == y[b]:
            assert (x[a] - x[b]) * (x[parents[a]] - x[parents[b]]) >= 0


def test_radial_edges_lead_outwards_to_evenly_spaced_consumers():
    forest = Forest.from_parents([bushy(50)])
    radius, angle = Layout(forest).radial()
    assert radius[0] == 0
    assert (radius[1:] > radius[forest.parents[1:]]).all()
    assert (radius[forest.is_leaf] == 1).all()
    assert np.diff(np.sort(angle[forest.is_leaf])) == pytest.approx(2 * np.pi / 50)


def test_a_drawing_does_not_depend_on_the_other_trees(layout):
    alone = Layout(Forest.from_parents(TREES[-3:-2]))
    own = layout.forest.tree == len(TREES) - 3
    both = (*layout.layered(), *layout.radial()), (*alone.layered(), *alone.radial())
    for among_others, by_itself in zip(*both, strict=True):
        assert np.array_equal(among_others[own], by_itself)
