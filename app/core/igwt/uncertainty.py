"""Standard errors from the observed information, and the reasons why one may not exist."""

import numpy as np

from app.core.arrays import Bools, Floats
from app.core.igwt.likelihood import Likelihood
from app.core.model import Estimate

_Z95 = 1.959963984540054
_FEWEST_OBSERVATIONS = 5


def estimates(likelihood: Likelihood, params: Floats) -> tuple[list[Estimate], list[str]]:
    """Parameters on a boundary are held fixed while the others' errors are worked out."""
    steps = 1e-4 * np.maximum(params, 1e-2)
    boundary = (params - 2 * steps < likelihood.lower) | (params + 2 * steps > likelihood.upper)
    for a, b in likelihood.products:
        boundary[a] |= params[b] <= 2 * steps[b]
    boundary[~boundary] = _at_an_edge(likelihood, params, np.diag(steps)[~boundary])
    errors = np.full(len(params), np.nan)
    errors[~boundary] = _standard_errors(likelihood, params, np.diag(steps)[~boundary])
    errors[_informing(likelihood, params, steps) < _FEWEST_OBSERVATIONS] = np.nan
    low = np.maximum(params - _Z95 * errors, likelihood.lower)
    high = np.minimum(params + _Z95 * errors, likelihood.upper)
    rows = np.column_stack((params, errors, low, high)).tolist()
    results = [
        Estimate(name, value, error, (low, high))
        if error > 0
        else Estimate(name, value, None, None)
        for name, (value, error, low, high) in zip(likelihood.names, rows, strict=True)
    ]
    reasons = {
        "On a boundary of the parameters, or of the variances that the family allows": boundary,
        "Not identified by these data (give more networks, or a simpler spec)": np.isnan(errors)
        & ~boundary,
    }
    names = np.array(likelihood.names)
    return results, [
        f"{reason}, so with no standard error: {', '.join(names[which])}."
        for reason, which in reasons.items()
        if which.any()
    ]


def _at_an_edge(likelihood: Likelihood, params: Floats, steps: Floats) -> Bools:
    """At a kink or a cliff, the second difference depends on the size of the step."""
    if not len(steps):
        return np.zeros(0, bool)
    peak = likelihood(params[None])[0]
    near, far = (
        (2 * peak - likelihood(params + k * steps) - likelihood(params - k * steps)) / k**2
        for k in (1, 2)
    )
    return np.asarray(~np.isclose(near, far, 0.1, likelihood.noise(peak)) | np.isinf(far))


def _standard_errors(likelihood: Likelihood, params: Floats, steps: Floats) -> Floats:
    """NaN for a parameter that takes part in a direction along which the likelihood is flat."""
    count = len(steps)
    errors = np.full(count, np.nan)
    if not count:
        return errors
    i, j = np.triu_indices(count)
    corners = [
        likelihood(params + u * steps[i] + v * steps[j])
        for u, v in ((1, -1), (-1, 1), (1, 1), (-1, -1))
    ]
    information = np.zeros((count, count))
    with np.errstate(invalid="ignore"):
        upper = (corners[0] + corners[1] - corners[2] - corners[3]) / 4
    information[i, j] = information[j, i] = upper
    noise = likelihood.noise(likelihood(params[None])[0])
    curved = np.isfinite(information).all(axis=1) & (np.diag(information) > noise)
    scale = np.sqrt(np.diag(information)[curved])
    values, vectors = np.linalg.eigh(information[np.ix_(curved, curved)] / np.outer(scale, scale))
    flat = values < np.maximum(1e-6, noise * (vectors**2).T @ scale**-2)
    variances = vectors[:, ~flat] ** 2 @ (1 / values[~flat])
    identified = (vectors[:, flat] ** 2).sum(axis=1) < 1e-4
    errors[curved] = np.where(identified, np.sqrt(variances) / scale, np.nan)
    return np.asarray(errors * steps.sum(axis=1))


def _informing(likelihood: Likelihood, params: Floats, steps: Floats) -> Floats:
    """How many observations lie in generations whose law a parameter touches."""
    curves = likelihood.curves(np.vstack((params, params + np.diag(steps))))
    touched = np.any([curve[1:] != curve[0] for curve in curves], axis=0)
    touched[np.array(likelihood.names) == "shape"] = True
    return np.asarray(touched @ likelihood.observations)
