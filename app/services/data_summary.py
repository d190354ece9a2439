"""What the data of a fit say about the networks' sizes."""

import numpy as np

from app.schemas.fit import DataSummary, Sample
from app.services.networks import Data

_UNKNOWN = Sample(mean=None, variance=None)


def summarise(data: Data) -> DataSummary:
    vertices = consumers = height = _UNKNOWN
    if data.cleaned:
        forest, networks = data.cleaned.forest, data.count
        marks = np.bincount(forest.tree[data.cleaned.unsurveyed], minlength=networks)
        vertices, consumers, height = (
            _sample(x.tolist()) for x in (forest.sizes, forest.consumers - marks, forest.heights)
        )
    elif data.totals:
        networks = len(data.totals)
        vertices = _sample(list(map(sum, data.totals)))
        height = _sample([len(totals) - 1 for totals in data.totals])
    elif data.sizes is not None:
        networks, consumers = len(data.sizes), _sample(data.sizes.tolist())
    else:
        counted = data.counts.total()
        leaves, networks = data.counts.count[data.counts.offspring == 0].sum(), int(counted[0])
        vertices = Sample(mean=float(counted.sum() / counted[0]), variance=None)
        consumers = Sample(mean=float(leaves / counted[0]), variance=None)
    return DataSummary(
        networks=networks,
        vertices=vertices,
        consumers=consumers,
        height=height,
        cleaning=data.cleaning(),
    )


def _sample(numbers: list[int]) -> Sample:
    """In whole numbers, so that the order of the networks cannot change the last digit."""
    n, total, squares = len(numbers), sum(numbers), sum(x * x for x in numbers)
    return Sample(
        mean=total / n, variance=(n * squares - total**2) / (n * n - n) if n > 1 else None
    )
