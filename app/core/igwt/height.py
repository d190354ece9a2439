"""The law of the height, by composing the generations' generating functions."""

import numpy as np
from scipy.interpolate import CubicSpline

from app.core.arrays import Floats, Ints
from app.core.budget import checkpoint
from app.core.igwt.process import Process

_EVERY_GENERATION_UP_TO = 1200


def reach_probability(process: Process, generations: Ints) -> Floats:
    """P(height >= n) for each of the ascending generations n."""
    reach = np.ones(len(generations))
    first = len(generations)
    for n in range(int(generations[-1]) - 1, -1, -1):
        checkpoint()
        while first and generations[first - 1] > n:
            first -= 1
        reach[first:] = process.law(n).survival(reach[first:])
    return reach


def height_survival(process: Process) -> Floats:
    """P(height > n) for n = 0, 1, ... up to the horizon.

    Each n costs n compositions. So in very deep models, where the logarithm of this function is
    smooth, generations 1% apart are computed and a spline fills in the rest.
    """
    wanted = np.arange(1, process.horizon + 1)
    dense = _EVERY_GENERATION_UP_TO
    if len(wanted) <= 2 * dense:
        return reach_probability(process, wanted)
    sparse = np.geomspace(dense, len(wanted), int(100 * np.log(len(wanted) / dense)))
    nodes = np.union1d(wanted[:dense], np.rint(sparse).astype(np.int64))
    reach = np.maximum(reach_probability(process, nodes), 1e-300)
    return np.exp(CubicSpline(nodes, np.log(reach))(wanted))
