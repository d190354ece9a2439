"""The three choices made at a junction, and what each of them may depend on.

A junction of `size` consumers chooses its number of sub-junctions, then its number of own
consumers, then the size of each branch but the largest, smallest first. The sampler and the
likelihood both describe a choice by a `Situation` from this module, so they cannot disagree.
Nothing here may change once released: every grid depends on it.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Floats, Ints

STYLES = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])
STYLE_WEIGHTS = np.array([1, 4, 6, 4, 1]) / 16
"""A grid's hidden style, which all its junctions share: binomial, with mean 0 and variance 1."""

ROOT = 0
"""The `origin` of a root."""

_FADE = 4.0
_ORIGINS = np.array([ROOT, *(shed.bit_length() for shed in range(1, 33))])
_PARENT_SHED = np.array([0.0, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5])


@dataclass(frozen=True)
class Choice:
    name: str
    hurdles: tuple[str, ...]
    effects: tuple[str, ...]
    """The covariates besides size and style, in the order of `Situation.effects`."""

    @property
    def predictors(self) -> tuple[str, ...]:
        return (*self.hurdles, "log_scale", "log_shape")


SUB_JUNCTIONS = Choice("sub_junctions", ("none", "one", "two"), ("parent_shed",))
OWN_CONSUMERS = Choice("own_consumers", ("fewest", "one_more"), ("parent_shed", "in_line", "fan"))
BRANCHES = Choice("branches", ("smallest",), ("parent_shed", "fan", "evenness"))
CHOICES = (SUB_JUNCTIONS, OWN_CONSUMERS, BRANCHES)


@dataclass(frozen=True)
class Situation:
    """Many instances of one choice, each of a number from `least` to `least + top`."""

    size: Ints
    origin: Ints
    least: Ints | int
    top: Ints
    effects: tuple[Floats, ...]
    weight: Floats | float = 1.0
    offset: Floats | float = 0.0
    """The law's parameters are `weight * predictors + offset`."""


def origin_of(shed: Ints) -> Ints:
    """A class for the consumers that the parent has elsewhere: 1, 2-3, 4-7, ..., 32 or more."""
    return _ORIGINS.take(shed, mode="clip")


def sub_junctions(reach: int, size: Ints, origin: Ints) -> Situation:
    """Past `reach`, a junction soon has to fork: no huge hubs, and no endless lines."""
    top = (size >> 1) - (size == 2)
    offset: Floats | float = 0.0
    if size.max(initial=0) > reach:
        offset = np.outer([-_FADE, -_FADE, 0, 0, 0], np.maximum(size / reach - 1, 0))
    return Situation(size, origin, 0, top, (_PARENT_SHED[origin],), offset=offset)


def own_consumers(size: Ints, origin: Ints, branches: Ints) -> Situation:
    """For junctions with sub-junctions. Beside a single one there must be a consumer."""
    in_line = (branches == 1).astype(np.int64)
    effects = _PARENT_SHED[origin], in_line.astype(np.float64), np.log(np.maximum(branches - 1, 1))
    return Situation(size, origin, in_line, size - 2 * branches - in_line, effects)


def next_branch(
    reach: int, size: Ints, origin: Ints, branches: Ints, rest: Ints, least: Ints
) -> Situation:
    """The smallest of two or more `branches` that share `rest` consumers, each `least` or more.

    Predictors of 0 give about a uniformly random division, and they fade to 0 past `reach`.
    """
    top = rest // branches - least
    fan = np.log(branches - 1)
    typical_gap = np.log(np.maximum(top, 1)) - fan
    effects = _PARENT_SHED[origin], fan, (least - 2) * branches / rest
    offset = np.multiply.outer([-1.0, 1.0, 0.0], typical_gap)
    return Situation(size, origin, least, top, effects, np.minimum(reach / size, 1), offset)
