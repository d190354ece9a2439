"""From the measured traits of homes to their law, whose size does not depend on their number."""

import numpy as np
from scipy.special import ndtri

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.profiles.demand.population import LEVEL_RANKS, Population
from app.profiles.demand.traits import Traits

MOST_COMPONENTS, MOST_TYPES = 20, 6
LEAST_OF_A_TYPE = 3
"""No type stands for fewer homes, so that none describes a single home."""
_IMPORTANCE = {
    "shape": 3,
    "response": 3,
    "spread": 3,
    "quantiles": 2,
    "persistence": 2,
    "week": 0.2,
}
"""The weight of each part's root mean square in the distance between two homes."""
_POOLED_HOMES = 1.0


def fit_population(mean_kw: Floats, traits: Floats) -> Population:
    sizes = Traits.sizes(Traits.split(traits).shape.shape[1])
    scale = np.concatenate([np.full(n, _IMPORTANCE[part] / n**0.5) for part, n in sizes.items()])
    mean = traits.mean(axis=0)
    centred = (traits - mean) * scale
    axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1][: min(MOST_COMPONENTS, len(traits) - 1)]
    axes *= np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])[:, None]
    # The share of homes below each, with ties counted half. Importing scipy.stats takes 0.4 s.
    ordered = np.sort(mean_kw)
    below, up_to = ordered.searchsorted(mean_kw), ordered.searchsorted(mean_kw, "right")
    score = ndtri((below + up_to) / 2 / len(mean_kw))
    points = np.column_stack((score, centred @ axes.T))

    kinds = _cluster(points, max(min(MOST_TYPES, len(points) // LEAST_OF_A_TYPE), 1))
    counts = np.bincount(kinds)
    centres = np.array([points[kinds == kind].mean(axis=0) for kind in range(len(counts))])
    offsets = points - centres[kinds]
    pooled = offsets.T @ offsets / len(points)
    least = np.diag([0.05] + [1e-4] * len(axes))
    covariances = [
        (own.T @ own + _POOLED_HOMES * pooled) / (len(own) + _POOLED_HOMES) + least
        for own in (offsets[kinds == kind] for kind in range(len(counts)))
    ]
    return Population(
        levels_kw=np.quantile(mean_kw, LEVEL_RANKS),
        mean=mean,
        components=axes / scale,
        shares=counts / len(points),
        centres=centres,
        factors=np.linalg.cholesky(np.array(covariances)).astype(np.float64),
    )


def _cluster(points: Floats, count: int) -> Ints:
    """k-means without chance: split the most scattered group along its main axis, and settle."""
    kinds = np.zeros(len(points), np.int64)
    for new in range(1, count):
        groups = [np.flatnonzero(kinds == kind) for kind in range(new)]
        large = [group for group in groups if len(group) >= 2 * LEAST_OF_A_TYPE]
        if not large:
            break
        group = max(large, key=lambda rows: points[rows].var(axis=0).sum() * len(rows))
        centred = points[group] - points[group].mean(axis=0)
        along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
        cut = np.clip((along < 0).sum(), LEAST_OF_A_TYPE, len(group) - LEAST_OF_A_TYPE)
        kinds[group[np.argsort(along, kind="stable")[cut:]]] = new
        kinds = _settle(points, kinds)
    return kinds


def _settle(points: Floats, kinds: Ints) -> Ints:
    """Lloyd's steps, for as long as every group stays large enough."""
    count = kinds.max() + 1
    for _ in range(30):
        checkpoint()
        centres = np.array([points[kinds == kind].mean(axis=0) for kind in range(count)])
        nearest = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        if np.bincount(nearest, minlength=count).min() < LEAST_OF_A_TYPE:
            break
        kinds = nearest
    return kinds
