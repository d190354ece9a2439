import networkx as nx
import numpy as np

from app.core.counts import Counts
from app.core.forest import Forest
from tests.trees import generations_of, offspring_of, ordered_trees

TREES = [tree for size in range(1, 8) for tree in ordered_trees(size)]


def test_every_derived_array_matches_networkx():
    forest = Forest.from_parents(TREES)
    for t, parents in enumerate(TREES):
        graph = nx.DiGraph(list(zip(parents, range(len(parents)), strict=True)))
        graph.remove_node(-1)
        own = slice(*forest.offsets[t : t + 2])
        depth = nx.shortest_path_length(graph, 0)
        leaves = {v for v in graph if not graph.out_degree(v)}
        below = [len(leaves & (nx.descendants(graph, v) | {v})) for v in range(len(parents))]
        assert forest.generation[own].tolist() == [depth[v] for v in range(len(parents))]
        assert forest.consumers_below[own].tolist() == below
        assert (forest.consumers[t], forest.heights[t]) == (len(leaves), max(depth.values()))


def test_take_and_concatenate_keep_the_trees():
    forest = Forest.from_parents(TREES)
    joined = Forest.concatenate([forest.take(np.array([9, 0])), forest.take(np.array([40]))])
    assert [tuple(tree) for tree in joined] == [TREES[9], TREES[0], TREES[40]]


def test_a_very_long_path_needs_no_recursion():
    assert Forest.from_parents([range(-1, 50_000)]).heights.tolist() == [50_000]


def test_counts_tally_each_vertex_once():
    cells = [c for t in TREES for c in zip(generations_of(t), offspring_of(t), strict=True)]
    expected = sorted((*cell, cells.count(cell)) for cell in set(cells))
    assert Counts.of(Forest.from_parents(TREES)).rows() == expected
    assert Counts.from_rows((*cell, 1) for cell in cells).rows() == expected
