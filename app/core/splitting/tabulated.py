"""Draws the first two choices of ordinary junctions from tables, and the rest by the rules.

The law of a choice mostly depends on little: the junction's size, its origin and the style. The
tables hold what the rules would work out, to the last bit, so they change no draw.
"""

import math
from functools import lru_cache

import numpy as np

from app.core.arrays import Floats, Ints
from app.core.splitting import choices
from app.core.splitting.choices import ORIGINS, STYLES, Situation
from app.core.splitting.laws import QuantileTable
from app.core.splitting.rules import Rule

_LARGEST = 255
"""The tables hold junctions of up to this size."""
_MOST_BRANCHES = 3
"""For own consumers, they hold junctions with up to this many sub-junctions."""
_CASES = (_LARGEST + 1, ORIGINS, len(STYLES))
_CASE_COUNT = math.prod(_CASES)


class TabulatedRules:
    def __init__(self, rules: tuple[Rule, ...], reach: int) -> None:
        self._sub_junctions, self._own_consumers, _ = rules
        self._reach = reach
        size, origin, style = np.indices(_CASES).reshape(3, -1)
        situation = choices.sub_junctions(reach, size, origin)
        self._sub_junction_table = _table(self._sub_junctions, situation, style)

        branches, size, origin, style = np.indices((_MOST_BRANCHES + 1, *_CASES)).reshape(4, -1)
        # With no sub-junctions there is nothing to choose, as in a junction of no consumers.
        situation = choices.own_consumers(size * (branches > 0), origin, branches.clip(min=1))
        self._own_table = _table(self._own_consumers, situation, style)

    def offspring(
        self, size: Ints, origin: Ints, style: Ints, uniforms: Floats
    ) -> tuple[Ints, Ints]:
        """Each junction's sub-junctions, and its own consumers, or 0 if it has nothing else.

        `uniforms` has a row for each of the two choices.
        """
        case = (np.minimum(size, _LARGEST) * ORIGINS + origin) * len(STYLES) + style
        branches = self._sub_junction_table.quantile(case, uniforms[0])
        is_large = size > _LARGEST
        if len(at := is_large.nonzero()[0]):
            situation = choices.sub_junctions(self._reach, size[at], origin[at])
            branches[at] = self._sub_junctions.draw(situation, style[at], uniforms[0][at])

        case += np.minimum(branches, _MOST_BRANCHES) * _CASE_COUNT
        own = self._own_table.quantile(case, uniforms[1])
        own += branches == 1
        if len(at := ((branches > _MOST_BRANCHES) | (is_large & (branches > 0))).nonzero()[0]):
            situation = choices.own_consumers(size[at], origin[at], branches[at])
            own[at] = self._own_consumers.draw(situation, style[at], uniforms[1][at])
        return branches, own


tabulate = lru_cache(maxsize=8)(TabulatedRules)
"""A model's tables take about 4 MB, so only those of the last few are kept."""


def _table(rule: Rule, situation: Situation, style: Ints) -> QuantileTable:
    return QuantileTable(rule.parameters(situation, style), situation.top.clip(min=0))
