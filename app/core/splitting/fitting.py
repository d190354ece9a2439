"""Fits a splitting model to cleaned networks by penalised maximum likelihood."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from app.core.arrays import Floats, Ints
from app.core.errors import InputError
from app.core.forest import Forest
from app.core.model import Estimate, Fit
from app.core.splitting.choices import MAX_BRANCHES, STYLE_WEIGHTS, STYLES
from app.core.splitting.model import Splitting
from app.core.splitting.objective import Objective
from app.core.splitting.observations import Observations, most_branches, observe
from app.core.splitting.penalised import Z95, Optimum, Penalty, maximise
from app.core.splitting.priors import Layout, layouts, reach_for
from app.core.splitting.rules import COEFFICIENT_LIMIT, Rule
from app.core.splitting.size_fitting import fit_sizes
from app.core.splitting.sizes import MAX_CONSUMERS, SizeLaw

_FEWEST_FOR_STYLES = 5
_FEW_NETWORKS = 10
_DECIMALS = 5
_UNSETTLED = (
    "The search for the best parameters stopped before it settled. The model is usable, but "
    "compare it with the networks before relying on it."
)


def fit_splitting(forest: Forest) -> Fit:
    """The same model, bit for bit, whatever the order of the networks and of siblings."""
    _check(forest)
    reach = reach_for(int(forest.consumers.max()))
    plan, seen = layouts(reach), observe(forest, reach)
    sizes, shapes = fit_sizes(forest.consumers), _fit_shapes(plan, seen)
    values = shapes.coefficients.clip(-COEFFICIENT_LIMIT, COEFFICIENT_LIMIT).round(_DECIMALS) + 0.0
    model = Splitting(sizes.law, _rules(plan, values), reach)
    names = [name for group in plan for layout in group for name in layout.names]
    parameters = sizes.parameters + [
        Estimate(name, value, error, None if error is None else _interval(value, error))
        for name, value, error in zip(names, values.tolist(), shapes.std_errors, strict=True)
    ]
    converged = sizes.converged and shapes.converged
    return Fit(
        model=model,
        log_likelihood=model.log_likelihood(forest),
        converged=converged,
        parameters=parameters,
        degrees_of_freedom=sizes.degrees_of_freedom + shapes.degrees_of_freedom,
        warnings=_warnings(len(forest), parameters, converged),
    )


def fit_size_law(consumers: Ints, base: Splitting) -> Fit:
    """The base with a law of sizes of its own. The likelihood is that of the sizes alone."""
    sizes = fit_sizes(consumers)
    warnings = [] if sizes.converged else [_UNSETTLED]
    if len(consumers) < _FEW_NETWORKS:
        warnings.append(
            f"With only {len(consumers)} size(s), their spread rests largely on defaults. More "
            "sizes will make grids more like yours."
        )
    else:
        warnings += _missed_spread(consumers, sizes.law)
    # The first is the share of single consumers, which is plainly 0 where there is none.
    if unknown := [found.name for found in sizes.parameters[1:] if found.std_error is None]:
        warnings.append(
            f"Not identified by these sizes, so with no standard error: {', '.join(unknown)}."
        )
    return Fit(
        model=replace(base, size_law=sizes.law),
        log_likelihood=float(sizes.law.log_pmf[np.sort(consumers)].sum()),
        converged=sizes.converged,
        parameters=sizes.parameters,
        degrees_of_freedom=sizes.degrees_of_freedom,
        warnings=warnings,
    )


def _missed_spread(consumers: Ints, law: SizeLaw) -> list[str]:
    pmf = np.exp(law.log_pmf)
    sizes = np.arange(len(pmf))
    fitted, given = np.sqrt(pmf @ (sizes - pmf @ sizes) ** 2), consumers.std(ddof=1)
    if abs(fitted - given) <= 0.25 * given + 0.5:
        return []
    return [
        f"The law of sizes cannot follow these sizes: its standard deviation is {fitted:,.1f} "
        f'consumers, and theirs {given:,.1f}. For grids of just these sizes, set "consumers" when '
        "you simulate."
    ]


def _check(forest: Forest) -> None:
    if not len(forest):
        raise InputError.at(
            (), "There is no network to fit. Send at least one with a consumer.", "no_networks"
        )
    if in_line := np.count_nonzero(forest.offspring == 1):
        raise InputError.at(
            ("clean",),
            f"The networks have {in_line:,} vertex(es) with exactly one offspring, which a "
            'splitting model never makes. Clean them ("clean": true), or fit the kind "igwt".',
            "not_cleaned",
        )
    if (largest := int(forest.consumers.max())) > MAX_CONSUMERS:
        raise InputError.at(
            (),
            f"A network has {largest:,} consumers, and a splitting model allows {MAX_CONSUMERS:,}. "
            "Send one network for each transformer.",
            "network_too_large",
        )
    if (widest := most_branches(forest)) > MAX_BRANCHES:
        raise InputError.at(
            (),
            f"A junction feeds {widest:,} other junctions, and a splitting model allows "
            f"{MAX_BRANCHES:,}. Send one network for each transformer.",
            "network_too_large",
        )


def _fit_shapes(plan: list[list[Layout]], seen: Observations) -> Optimum:
    """First as if all networks had one style, and then with styles if AIC prefers them."""
    flat = [layout for group in plan for layout in group]
    penalty = Penalty(
        np.concatenate([layout.default for layout in flat]),
        block_diag(*(layout.precision for layout in flat)),
    )
    plain = maximise(Objective(plan, seen, np.zeros(1), np.ones(1)), penalty, penalty.centre)
    if seen.repeats.sum() < _FEWEST_FOR_STYLES:
        return plain
    start = plain.coefficients.copy()
    start[np.cumsum([len(layout.names) for layout in flat]) - 1] = [
        layout.belief.style for layout in flat
    ]
    styled = maximise(Objective(plan, seen, STYLES, STYLE_WEIGHTS), penalty, start)
    return styled if styled.aic < plain.aic else plain


def _rules(plan: list[list[Layout]], values: Floats) -> tuple[Rule, ...]:
    ends = np.cumsum([len(layout.names) for group in plan for layout in group])
    parts = iter(np.split(values, ends[:-1]))
    return tuple(Rule(tuple(layout.predictor(next(parts)) for layout in group)) for group in plan)


def _interval(value: float, error: float) -> tuple[float, float]:
    return value - Z95 * error, value + Z95 * error


def _warnings(networks: int, parameters: list[Estimate], converged: bool) -> list[str]:
    warnings = [] if converged else [_UNSETTLED]
    if networks < _FEW_NETWORKS:
        warnings.append(
            f"With only {networks} network(s), the spread of sizes and the branching at the root "
            "rest largely on defaults. More networks will make grids more like yours."
        )
    if unknown := [parameter.name for parameter in parameters if parameter.std_error is None]:
        warnings.append(
            f"The networks say little or nothing about {len(unknown)} of the {len(parameters)} "
            "parameters. Those stay near their defaults, and have no standard error in the list "
            "of parameters."
        )
    return warnings
