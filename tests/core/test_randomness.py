import numpy as np
import pytest
from scipy import stats

from app.core.randomness import MAX_SEED, STEP, Stream, mix, to_uniform


def test_mix_gives_the_published_splitmix64_sequence():
    words = np.uint64(1234567) + np.arange(1, 4, dtype=np.uint64) * STEP
    assert mix(words).tolist() == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_a_uniform_is_never_0_or_1():
    low, high = to_uniform(np.array([0, 2**64 - 1], np.uint64))
    assert 0 < low < high < 1


def test_a_uniform_does_not_depend_on_the_batch():
    batch = Stream(MAX_SEED, np.array([3, MAX_SEED, 7]), "a").uniforms(np.arange(3), 5)
    assert batch[2] == Stream(MAX_SEED, np.array([7]), "a").uniforms(np.arange(1), 5)[0]


@pytest.mark.parametrize(
    ("seed", "first", "name", "position"),
    [(2, 0, "a", 0), (1, 1, "a", 0), (1, 0, "b", 0), (1, 0, "a", 1)],
)
def test_neighbouring_counters_are_independent_and_uniform(seed, first, name, position):
    rows = np.arange(40_000)
    base = Stream(1, rows, "a").uniforms(rows)
    other = Stream(seed, rows + first, name).uniforms(rows, position)
    cells = np.histogram2d(base, other, 10, [[0, 1], [0, 1]])[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-3
