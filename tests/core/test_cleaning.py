import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.cleaning import clean_networks
from app.core.counts import Counts
from app.core.errors import InputError
from app.core.network import Network


def network(edges, **fields):
    return Network("n", (), [e[0] for e in edges], [e[1] for e in edges], **fields)


def shape(graph, vertex):
    return tuple(sorted(shape(graph, child) for child in graph.successors(vertex)))


def shape_of_parents(parents):
    return shape(nx.DiGraph((p, v) for v, p in enumerate(parents)), 0)


def cleaned_by_definition(graph, vertex, loads):
    """None if no load is below the vertex."""
    below = [cleaned_by_definition(graph, child, loads) for child in graph.successors(vertex)]
    kept = [part for part in below if part is not None] + [()] * loads.count(vertex)
    return None if not kept else kept[0] if len(kept) == 1 else tuple(sorted(kept))


@st.composite
def loaded_trees(draw):
    size = draw(st.integers(2, 25))
    edges = [(str(draw(st.integers(0, v - 1))), str(v)) for v in range(1, size)]
    return edges, draw(st.lists(st.integers(0, size - 1).map(str), min_size=1, max_size=15))


@given(loaded_trees(), st.randoms(use_true_random=False))
def test_cleaning_follows_the_definition_whatever_the_order_and_direction(tree, random):
    edges, loads = tree
    expected = cleaned_by_definition(nx.DiGraph(edges), "0", loads)
    mixed = [edge[:: random.choice((1, -1))] for edge in edges + edges[:1]]
    random.shuffle(mixed)
    plain, other = (clean_networks([network(e, root="0", loads=loads)]) for e in (edges, mixed))
    assert shape_of_parents(other.forest.parents) == expected
    assert Counts.of(other.forest).rows() == Counts.of(plain.forest).rows()
    assert other.tally.parallel_edges == 1


def test_without_loads_every_leaf_is_a_consumer_and_the_root_contracts_too():
    edges = ["ra", "ab", "bc", "bd", "de"]
    assert clean_networks([network(edges)]).forest.parents.tolist() == [-1, 0, 0]
    kept = clean_networks([network(edges)], clean=False)
    assert kept.forest.parents.tolist() == [-1, 0, 1, 2, 2, 4]


def test_lengths_add_up_over_contracted_edges():
    cleaned = clean_networks([network(["ra", "ab", "rc"], lengths_m=[1.0, 2.0, 5.0])])
    assert cleaned.lengths_m[1:].tolist() == [3.0, 5.0]


def test_what_is_skipped_is_reported():
    island = network(["ra", "rb", "xy"], root="r", loads=["a", "b", "y"])
    cleaned = clean_networks([island, network(["ra"], root="r", loads=[])])
    assert cleaned.forest.sizes.tolist() == [3]
    tally = cleaned.tally
    assert (tally.unreached_buses, tally.unreached_loads, tally.networks_skipped) == (2, 1, 1)
    assert "'x', 'y'" in cleaned.warnings[0]


def test_a_loop_is_refused_by_name_or_opened_at_its_far_end():
    ring = network(["ra", "ab", "bc", "cd", "dr", "rz"], root="r")
    with pytest.raises(InputError) as refusal:
        clean_networks([ring])
    assert all(f"'{bus}'" in str(refusal.value) for bus in "abcd")
    assert "'z'" not in str(refusal.value)
    opened = clean_networks([ring], open_loops=True, clean=False)
    assert opened.forest.heights.tolist() == [2]
    assert "'b'" in opened.warnings[0]
    assert "'c'" in opened.warnings[0]


def test_a_path_of_many_thousand_buses():
    edges = [(str(v), str(v + 1)) for v in range(30_000)]
    cleaned = clean_networks([network(edges, root="0", loads=["15000", "30000"])])
    assert cleaned.forest.parents.tolist() == [-1, 0, 0]
