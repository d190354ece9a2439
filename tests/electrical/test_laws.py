"""The laws of learned wiring: what they draw, and that a fit finds them again."""

import numpy as np
import pytest
from scipy import stats

from app.core.forest import Forest
from app.core.layout import Layout
from app.electrical.consumers import PHASE_SHARES, Draws
from app.electrical.learned.law import Curve, Law
from app.electrical.learned.law_fitting import fit_amount, fit_choice
from app.electrical.learned.observed import Observed
from app.electrical.learned.phasing import Phasing, fit_phasing, phases_of
from app.electrical.learned.places import Places
from tests.electrical.grids import bushy

FOREST = Forest.from_parents([bushy(20 + seed % 40, seed) for seed in range(400)])
PLACES = Places(Layout(FOREST))
DRAW = Draws(FOREST, 1, np.arange(len(FOREST)))
EDGES = np.flatnonzero(FOREST.parents >= 0)
OBSERVED = Observed(FOREST, EDGES, PLACES, ("consumers_below", "generation"))
SLOPE = {"consumers_below": Curve([0, 4], [-0.4, 2.0])}


def lognormal(terms=None, spread=None, network=0.0, parent=0.0, junction=0.0):
    """Its logarithm is the hidden score."""
    return Law(terms or {}, spread or {}, network, parent, junction, [-9, 9], np.exp([-9, 9]))


def test_scores_are_standard_normal_with_the_stated_correlations():
    scores = np.full(len(FOREST.parents), np.nan)
    scores[EDGES] = np.log(lognormal(None, None, 0.2, 0.5, 0.4).amounts(DRAW, "x", PLACES, EDGES))
    deep = EDGES[FOREST.generation[EDGES] > 1]
    assert stats.kstest(scores[FOREST.offsets[1:] - 1], "norm").pvalue > 0.01
    assert np.var(scores[EDGES]) == pytest.approx(1, abs=0.05)
    assert np.mean(scores[deep] * scores[FOREST.up[deep]]) == pytest.approx(
        0.2 + 0.8 * 0.5, abs=0.05
    )
    younger = deep[FOREST.up[deep] == FOREST.up[deep - 1]]
    siblings = 0.2 + 0.8 * (0.25 + 0.75 * 0.4)
    assert np.mean(scores[younger] * scores[younger - 1]) == pytest.approx(siblings, abs=0.05)


def assert_found_again(law):
    curve = law.terms["consumers_below"]
    rise = np.diff(np.interp([0, 2.5], curve.at, curve.values))[0]
    assert rise == pytest.approx(2.5 * 0.6, abs=0.2)
    assert (law.network, law.parent, law.junction) == pytest.approx((0.3, 0.3, 0.2), abs=0.09)


def test_a_fit_finds_a_law_of_amounts_again():
    drawn = lognormal(SLOPE, None, 0.3, 0.3, 0.2).amounts(DRAW, "x", PLACES, EDGES)
    law = fit_amount(OBSERVED, (20 * drawn).round(2))
    assert_found_again(law)
    again = law.amounts(DRAW, "y", PLACES, EDGES)
    assert stats.ks_2samp(20 * drawn, again).statistic < 0.04


@pytest.mark.parametrize("scores", [[0.3], [-0.5, 0.5, 1.5]])
def test_a_fit_finds_a_law_of_choices_again(scores):
    true = Law(SLOPE, {}, 0.3, 0.3, 0.2, scores, range(len(scores) + 1))
    assert_found_again(fit_choice(OBSERVED, true.choose(DRAW, "x", PLACES, EDGES)))


def test_a_fit_finds_a_spread_that_depends_on_the_place():
    narrowing = {"consumers_below": Curve([0, 3], [0.2, -0.7])}
    drawn = lognormal(spread=narrowing).amounts(DRAW, "x", PLACES, EDGES)
    curve = fit_amount(OBSERVED, (20 * drawn).round(2)).spread["consumers_below"]
    assert np.diff(np.interp([0, 2], curve.at, curve.values)) == pytest.approx([-0.6], abs=0.12)


def test_a_standard_length_stays_an_atom():
    lengths = (20 * lognormal().amounts(DRAW, "x", PLACES, EDGES)).round(1)
    lengths[DRAW("standard", EDGES) < 0.3] = 17.0
    again = fit_amount(OBSERVED, lengths).amounts(DRAW, "y", PLACES, EDGES).round(1)
    assert np.mean(again == 17) == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("chances", [(0, 0, 0), (1, 0, 0), (0.6, 0, 0), (0, 0.7, 0), (0, 0.3, 0.4)])
def test_a_fit_gives_the_imbalance_again(chances):
    def drawn(phasing, seed):
        counts = np.where(FOREST.is_leaf, 1 + (DRAW("count", np.arange(len(FOREST.tree))) < 0.2), 3)
        draw = Draws(FOREST, seed, DRAW.indices)
        return phases_of(counts, phasing.turns(PLACES.layout, draw, counts))

    def excess_on_the_worst_phase(phases):
        loads = np.add.reduceat(PHASE_SHARES[phases] * FOREST.is_leaf[:, None], FOREST.roots)
        return np.mean(loads.max(axis=1) / loads.mean(axis=1)) - 1

    phases = drawn(Phasing(*chances), 1)
    again = drawn(fit_phasing(PLACES.layout, phases, FOREST.is_leaf), 2)
    expected = excess_on_the_worst_phase(phases)
    assert excess_on_the_worst_phase(again) == pytest.approx(expected, rel=0.15, abs=0.03)
