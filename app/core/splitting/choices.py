"""The three choices made at a junction, and what each of them may depend on.

A junction of `size` consumers chooses its number of sub-junctions, then its number of own
consumers, then the size of each branch but the largest, smallest first. The sampler and the
likelihood both describe a choice by a `Situation` from this module, so they cannot disagree.
Nothing here may change once released: every grid depends on it.
"""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats, Ints

STYLES = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])
STYLE_WEIGHTS = np.array([1, 4, 6, 4, 1]) / 16
"""A grid's hidden style, which all its junctions share: binomial, with mean 0 and variance 1."""

MAX_BRANCHES = 1_000
"""Of one junction. The sampler takes a round for each."""

ROOT = 0
"""The `origin` of a root."""

_SHED_SCORES = (-1.0, -0.5, 0.0, 0.5, 1.0, 1.5)
ORIGIN_EFFECTS = {
    "parent_shed": np.array([0.0, *_SHED_SCORES, *_SHED_SCORES]),
    "below_root": np.repeat([0.0, 0.0, 1.0], [1, len(_SHED_SCORES), len(_SHED_SCORES)]),
}
"""The covariates that every choice has, indexed by `origin`."""

ORIGINS = 1 + 2 * len(_SHED_SCORES)

_SHED_CLASSES = np.array([ROOT, *(shed.bit_length() for shed in range(1, 33))])
_FADE = 4.0
_BY_LOG_GAP = np.array([[-1.0], [1.0], [0.0]])


@dataclass(frozen=True)
class Choice:
    name: str
    hurdles: tuple[str, ...]
    own_effects: tuple[str, ...]
    """The covariates that only this choice has, in the order of `Situation.effects`."""

    @property
    def effects(self) -> tuple[str, ...]:
        return (*ORIGIN_EFFECTS, *self.own_effects)

    @property
    def predictors(self) -> tuple[str, ...]:
        return (*self.hurdles, "log_scale", "log_shape")


SUB_JUNCTIONS = Choice("sub_junctions", ("none", "one", "two"), ())
OWN_CONSUMERS = Choice("own_consumers", ("fewest", "one_more"), ("in_line", "fan", "root_in_line"))
BRANCHES = Choice("branches", ("smallest",), ("fan", "evenness", "root_pair", "root_fan"))
CHOICES = (SUB_JUNCTIONS, OWN_CONSUMERS, BRANCHES)


@dataclass(frozen=True)
class Situation:
    """Many instances of one choice, each of a number from `least` to `least + top`."""

    size: Ints
    origin: Ints
    least: Ints | int
    top: Ints
    effects: tuple[Floats, ...] = ()
    """The root's come last, and are left out when no junction is a root."""
    weight: Floats | None = None
    offset: Floats | None = None
    """The law's parameters are the predictors, times any `weight`, plus any `offset`."""


def origin_of(shed: Ints, below_root: Bools) -> Ints:
    """A class for what a junction knows of its parent.

    That is whether it is the root, and how many consumers it has elsewhere: 1, 2-3, 4-7, 8-15,
    16-31 or more. A root sheds none.
    """
    origin: Ints = _SHED_CLASSES.take(shed, mode="clip") + len(_SHED_SCORES) * below_root
    return origin


def sub_junctions(reach: int, size: Ints, origin: Ints) -> Situation:
    """For sizes of 3 or more. Past `reach`, a junction soon has to fork: no huge hub or line."""
    offset = None
    if np.count_nonzero(size > reach):
        offset = np.outer([-_FADE, -_FADE, 0, 0, 0], np.maximum(size / reach - 1, 0))
    return Situation(size, origin, 0, np.minimum(size >> 1, MAX_BRANCHES), offset=offset)


def own_consumers(size: Ints, origin: Ints, branches: Ints) -> Situation:
    """For junctions with sub-junctions. Beside a single one there must be a consumer."""
    least = (branches == 1).astype(np.int64)
    in_line = least.astype(np.float64)
    effects = [in_line, np.log(branches - 1 + in_line)]
    if np.count_nonzero(at_root := origin == ROOT):
        effects.append(at_root * in_line)
    return Situation(size, origin, least, size - 2 * branches - least, tuple(effects))


def next_branch(
    reach: int, size: Ints, origin: Ints, branches: Ints, rest: Ints, least: Ints
) -> Situation:
    """The smallest of two or more `branches` that share `rest` consumers, each `least` or more.

    Predictors of 0 give about a uniformly random division, and they fade to 0 past `reach`.
    """
    mean = rest / branches
    top = mean.astype(np.int64) - least
    fan = np.log(branches - 1)
    effects = [fan, (least - 2) / mean]
    if np.count_nonzero(at_root := origin == ROOT):
        effects += [1.0 * (at_root & (branches == 2) & (least == 2)), at_root * fan]
    weight = np.minimum(reach / size, 1) if np.count_nonzero(size > reach) else None
    log_gap = np.log(np.maximum(top, 1)) - fan
    return Situation(size, origin, least, top, tuple(effects), weight, _BY_LOG_GAP * log_gap)
