"""The sampler's shortcuts give what the plain ways do."""

import numpy as np
import pytest

from app.core.splitting import choices
from app.core.splitting.arrangement import _sorted_by
from app.core.splitting.tabulated import TabulatedRules
from app.services.presets import PRESETS


@pytest.mark.parametrize("reach", [8, 1024])
@pytest.mark.parametrize("preset", ["brazil-lv", "spain-lv"])
def test_tables_draw_what_the_rules_draw(preset, reach):
    rules, random, count = PRESETS[preset].build().rules, np.random.default_rng(1), 50_000
    size = (3 * 200 ** random.random(count)).astype(int)
    origin = random.integers(choices.ORIGINS, size=count)
    style = random.integers(len(choices.STYLES), size=count)
    uniforms = 1 - random.uniform(0.01, 1, (2, count)) ** 3  # many in the tails
    branches, own = TabulatedRules(rules, reach).offspring(size, origin, style, uniforms)

    situation = choices.sub_junctions(reach, size, origin)
    assert (branches == rules[0].draw(situation, style, uniforms[0])).all()
    forks = branches > 0
    situation = choices.own_consumers(size[forks], origin[forks], branches[forks])
    assert (own[forks] == rules[1].draw(situation, style[forks], uniforms[1][forks])).all()
    assert not own[~forks].any()


@pytest.mark.parametrize("shift", [0, 49, 50, 59])
def test_labels_sort_by_key_whether_or_not_they_fit_beside_it(shift):
    keys = np.random.default_rng(1).integers(16, size=1000) << shift
    assert (_sorted_by(keys, np.arange(1000)) == np.argsort(keys, kind="stable")).all()
