"""Reads back from trees the choices that made them, as sorted sufficient statistics."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from app.core.arrays import Ints
from app.core.forest import Forest
from app.core.splitting import choices
from app.core.splitting.choices import Situation


@dataclass(frozen=True)
class Cells:
    """The distinct instances of one choice, and what was chosen in each."""

    situation: Situation
    chosen: Ints


@dataclass(frozen=True)
class Observations:
    """The same, bit for bit, whatever the order of the trees and of siblings."""

    cells: tuple[Cells, ...]
    """For each of CHOICES."""
    patterns: sparse.csr_array
    """How often each cell occurs (columns, choice after choice) in each distinct tree (rows)."""
    repeats: Ints
    """How many trees have each pattern. Those in which nothing was chosen are left out."""
    log_arrangements: float
    """The log probability of the order of all siblings, given their sizes."""


def most_branches(forest: Forest) -> int:
    """The largest number of sub-junctions of any junction."""
    return int(np.bincount(forest.up[(forest.parents >= 0) & ~forest.is_leaf]).max(initial=0))


def observe(forest: Forest, reach: int) -> Observations:
    """For trees that the model can make."""
    size, tree = forest.consumers_below, forest.tree
    origin = choices.origin_of(size[forest.up] - size, forest.parents == 0)
    below = np.flatnonzero((forest.parents >= 0) & ~forest.is_leaf)
    below = below[np.lexsort((size[below], forest.up[below]))]
    above = forest.up[below]
    branches = np.bincount(above, minlength=len(size))
    own = forest.offspring - branches

    at = np.flatnonzero(size > 2)
    facts, first = _distinct(size[at], origin[at], branches[at])
    cells = [Cells(choices.sub_junctions(reach, facts[0], facts[1]), facts[2])]
    owners = [tree[at]]

    at = np.flatnonzero(branches)
    facts, second = _distinct(size[at], origin[at], branches[at], own[at])
    cells.append(Cells(choices.own_consumers(*facts[:-1]), facts[-1]))
    owners.append(tree[at])

    rank = np.arange(len(below)) - np.searchsorted(above, above)
    earlier = np.cumsum(size[below]) - size[below]
    rest = (size - own)[above] - (earlier - earlier[np.arange(len(below)) - rank])
    least = np.where(rank > 0, np.roll(size[below], 1), 2)
    left = branches[above] - rank
    columns = size[above], origin[above], left, rest, least, size[below]
    facts, third = _distinct(*(column[left > 1] for column in columns))
    cells.append(Cells(choices.next_branch(reach, *facts[:-1]), facts[-1]))
    owners.append(tree[above[left > 1]])

    starts = np.cumsum([0, *(len(group.chosen) for group in cells)])
    cell = np.concatenate([first, second + starts[1], third + starts[2]])
    patterns, repeats = _patterns(np.concatenate(owners), cell, int(starts[-1]))
    return Observations(tuple(cells), patterns, repeats, _log_arrangements(forest))


def _distinct(*columns: Ints) -> tuple[list[Ints], Ints]:
    """The distinct rows of a table, sorted, and which of them each row is."""
    order = np.lexsort(columns)
    table = np.stack(columns)[:, order]
    new = np.diff(table, prepend=-1).any(axis=0)
    which = np.empty(len(order), np.int64)
    which[order] = np.cumsum(new) - 1
    return list(np.ascontiguousarray(table[:, new])), which


def _patterns(tree: Ints, cell: Ints, cells: int) -> tuple[sparse.csr_array, Ints]:
    order = np.lexsort((cell, tree))
    groups = np.split(cell[order], np.flatnonzero(np.diff(tree[order])) + 1)
    tally = sorted(Counter(tuple(group.tolist()) for group in groups if len(group)).items())
    rows = np.repeat(np.arange(len(tally)), np.array([len(key) for key, _ in tally], np.int64))
    columns = np.array([cell for key, _ in tally for cell in key], np.int64)
    patterns = sparse.coo_array((np.ones(len(rows)), (rows, columns)), (len(tally), cells))
    return patterns.tocsr(), np.array([repeats for _, repeats in tally], np.int64)


def _log_arrangements(forest: Forest) -> float:
    """Siblings are shuffled, and those of equal size can swap places without changing the tree."""
    below = forest.parents >= 0
    _, group = _distinct(forest.up[below], forest.consumers_below[below])
    return _sum_log_factorials(np.bincount(group)) - _sum_log_factorials(forest.offspring)


def _sum_log_factorials(numbers: Ints) -> float:
    values, counts = np.unique(numbers, return_counts=True)
    return float((counts * gammaln(values + 1)).sum())
