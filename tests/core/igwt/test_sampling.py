from collections import Counter

import numpy as np
import pytest
from scipy import stats

from app.core.errors import InputError, TooLargeError
from app.core.igwt.families import FAMILIES
from app.core.igwt.model import Igwt
from app.core.model import Size
from app.core.randomness import Stream
from tests.core.igwt.examples import DANISH, agrees, each_family, pmf_table, process
from tests.trees import generations_of, offspring_of, ordered_trees


def draw(model, indices, size=None, seed=1, most=10**6):
    return Igwt(model).sampler(size, most).sample(seed, np.array(indices))


def trees(forest):
    return [tuple(tree.tolist()) for tree in forest]


@pytest.mark.parametrize("model", [DANISH, process("geometric", (400, 0.5))])
def test_each_vertex_inverts_its_cdf_with_its_own_uniform(model):
    cdfs = pmf_table(model, 40, 8000).cumsum(axis=1)
    for index, tree in enumerate(trees(draw(model, range(60)))):
        stream = Stream(1, np.array([index]), "igwt.offspring")
        uniforms = stream.uniforms(np.zeros(1, int), np.arange(len(tree)))
        pairs = zip(generations_of(tree), uniforms, strict=True)
        assert offspring_of(tree) == [np.searchsorted(cdfs[n], u) for n, u in pairs]


@pytest.mark.parametrize("size", [None, Size("consumers", 20, 40), Size("vertices", 30, 30)])
def test_a_grid_is_the_same_alone_and_in_any_batch(size):
    count = 40 if size else 1500
    batch = trees(draw(DANISH, range(count), size))
    assert [trees(draw(DANISH, [i], size))[0] for i in range(count)] == batch
    assert trees(draw(DANISH, [31, 7], size)) == [batch[31], batch[7]]
    assert trees(draw(DANISH, range(count), size, seed=2)) != batch
    assert size or max(map(len, batch)) > 256


@pytest.mark.parametrize("indices", [[0], [0, 1]])
def test_a_tree_over_the_limit_is_an_error_and_is_never_cut(indices):
    with pytest.raises(TooLargeError, match="more than 10,000 vertices"):
        draw(process("poisson", (200, 200, 0)), indices, most=10_000)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_law_given_vertices_matches_enumeration(name):
    model = each_family()[name]
    table = pmf_table(model, 8, 8)
    possible = [tree for size in (5, 6, 7) for tree in ordered_trees(size)]
    chances = np.array([table[generations_of(t), offspring_of(t)].prod() for t in possible])
    seen = Counter(trees(draw(model, range(20_000), Size("vertices", 5, 7))))
    assert set(seen) <= set(possible)
    assert agrees([seen[tree] for tree in possible], 20_000, chances / chances.sum())


@pytest.mark.parametrize("name", FAMILIES)
def test_the_law_given_consumers_matches_enumeration(name):
    model = each_family((1.6, 1.1, 0.0))[name]
    table = pmf_table(model, 3, 10)
    every = [tree for size in range(1, 10) for tree in ordered_trees(size)]
    possible = [t for t in every if max(generations_of(t)) < 3 and offspring_of(t).count(0) <= 4]
    chances = np.array([table[generations_of(t), offspring_of(t)].prod() for t in possible])
    seen = Counter(trees(draw(model, range(20_000), Size("consumers", 1, 4))))
    assert set(seen) <= set(possible)
    assert agrees([seen[tree] for tree in possible], 20_000, chances / chances.sum())


@pytest.mark.parametrize(("measure", "field"), [("consumers", "consumers"), ("vertices", "sizes")])
def test_middling_sizes_match_rejection(measure, field):
    free = draw(DANISH, range(120_000), seed=2)
    sizes = getattr(free, field)
    kept = free.take(np.flatnonzero((sizes >= 50) & (sizes <= 60)))
    exact = draw(DANISH, range(6000), Size(measure, 50, 60))
    for statistic in (
        lambda f: f.sizes,
        lambda f: f.consumers,
        lambda f: f.heights,
        lambda f: f.offspring[f.roots],
        lambda f: f.consumers_below[f.roots + 1],
    ):
        assert stats.ks_2samp(statistic(kept), statistic(exact), method="asymp").pvalue > 1e-3


@pytest.mark.parametrize("model", [DANISH, process("poisson_zero", (2.5, 0.1), (1.0, 0.25))])
def test_sizes_far_in_the_tail_are_exact(model):
    """The second model has this many vertices with a probability under 1e-300."""
    wanted = 2000 if model is DANISH else 1400
    forest = draw(model, range(3), Size("vertices", wanted, wanted))
    assert forest.sizes.tolist() == [wanted] * 3
    assert np.isfinite(Igwt(model).log_likelihood(forest))


@pytest.mark.parametrize(
    ("model", "vertices", "words"),
    [(DANISH, 2, "exactly one offspring.*Try 1 or 3"), (each_family()["zero_two"], 10, "9 or 11")],
)
def test_an_impossible_size_says_why(model, vertices, words):
    with pytest.raises(InputError, match=words):
        draw(model, [0], Size("vertices", vertices, vertices))
