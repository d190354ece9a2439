"""The curves of the figures: ECDFs, laws matched to the data, and feasible regions."""

import numpy as np
from scipy.special import betaincinv

from app.core.arrays import Floats, Ints
from app.core.checking.kolmogorov import Pooled
from app.core.checking.results import Ecdf, FeasibleRegion, GenerationSample, OffspringEcdf
from app.core.counts import Counts
from app.core.igwt.families import FAMILIES

_PAPERS_FAMILIES = "poisson_zero", "geometric_zero"
_LEVELS = np.linspace(0, 1, 201)


def ecdf(name: str, pooled: Pooled) -> Ecdf:
    """Of the networks, which are the first sample, and of the grids."""
    networks, runs = pooled.sizes
    data, model = pooled.first / networks, pooled.second / runs
    kept = np.union1d(_thinned(data, model), [pooled.gaps.argmax()])
    k = pooled.first[kept]
    low = np.where(k > 0, betaincinv(np.maximum(k, 1), networks - k + 1, 0.025), 0.0)
    high = np.where(k < networks, betaincinv(k + 1, np.maximum(networks - k, 1), 0.975), 1.0)
    columns = pooled.values[kept], data[kept], model[kept], low, high
    return Ecdf(name, *(column.tolist() for column in columns))


def offspring_ecdf(
    generation: int, data: Counts, model: Counts, sample: GenerationSample
) -> OffspringEcdf:
    most = max(int(c.offspring[c.generation == generation].max(initial=2)) for c in (data, model))
    values = np.arange(most + 1)
    seen, drawn = (_offspring_cdf(counts, generation, most) for counts in (data, model))
    assert seen is not None
    matched = {family: _matched_cdf(family, sample, values) for family in _PAPERS_FAMILIES}
    kept = _thinned(*(cdf for cdf in (seen, drawn, *matched.values()) if cdf is not None))
    return OffspringEcdf(
        generation,
        values[kept].tolist(),
        seen[kept].tolist(),
        None if drawn is None else drawn[kept].tolist(),
        {family: None if cdf is None else cdf[kept].tolist() for family, cdf in matched.items()},
    )


def feasible_regions(samples: list[GenerationSample]) -> list[FeasibleRegion]:
    """Over a range of means that holds those of all these generations."""
    top = 1.1 * max(3.0, *(sample.offspring_mean.estimate or 0.0 for sample in samples))
    steps = np.linspace(0, 1, 61)  # the means crowd at 0 and 2, where the bounds have corners
    means = np.concatenate((1 - np.cos(np.pi * steps[:-1]), 2 + (top - 2) * steps**3))
    return [
        FeasibleRegion(name, means.tolist(), FAMILIES[name].variance_range(means)[0].tolist())
        for name in _PAPERS_FAMILIES
    ]


def _thinned(*cdfs: Floats) -> Ints:
    """All places if they are few, or else enough that no curve rises by 0.005 unseen."""
    length = len(cdfs[0])
    if length <= len(_LEVELS):
        return np.arange(length)
    crossings = [np.searchsorted(cdf, _LEVELS) for cdf in cdfs]
    return np.unique(np.concatenate(crossings).clip(max=length - 1))


def _offspring_cdf(counts: Counts, generation: int, most: int) -> Floats | None:
    rows = counts.generation == generation
    if not rows.any():
        return None
    running = np.cumsum(np.bincount(counts.offspring[rows], counts.count[rows], most + 1))
    return np.asarray(running / running[-1])


def _matched_cdf(name: str, sample: GenerationSample, values: Ints) -> Floats | None:
    """A family moves a variance that it cannot have, which shows that it has no such law."""
    mean, variance = sample.offspring_mean.estimate, sample.offspring_variance.estimate
    if not mean or variance is None:
        return None
    law = FAMILIES[name].law(np.array([mean]), np.array([variance]), 1.0)
    if not np.isclose(law.variance, variance).all():
        return None
    cdf: Floats = np.cumsum(np.exp(law.log_pmf(values)))
    return cdf.clip(max=1.0)
