"""Says in plain words what the statistics show."""

from app.core.checking.results import Statistic

LEVEL = 0.01
_FEW_TREES = 30
_SMALL_DISTANCE = 0.05
_NOTABLE_RATIO = 1.25

SHAPE_LABELS = {
    "vertices": "vertices",
    "consumers": "consumers",
    "height": "height",
    "mean_consumer_depth": "mean consumer depth",
    "root_degree": "root degree",
    "largest_degree": "largest degree",
    "largest_branch_share": "largest branch's share",
}
WIRING_LABELS = {
    "cable_per_consumer_m": "cable per consumer",
    "reach_m": "reach",
    "largest_resistance_ohm": "largest resistance",
    "kva_per_consumer": "kVA per consumer",
    "worst_drop_percent": "worst drop",
    "median_drop_percent": "median drop",
    "losses_percent": "losses",
}
LABELS = SHAPE_LABELS | WIRING_LABELS


def verdict(
    statistics: list[Statistic], networks: int, runs: int, uncleaned: bool, held_out: bool = False
) -> str:
    """`uncleaned` says that only the networks have vertices with exactly one offspring."""
    rejected = [statistic for statistic in statistics if statistic.rejected]
    worst = max(rejected or statistics, key=lambda statistic: statistic.ks)
    these = "this network" if networks == 1 else f"these {networks:,} networks"
    if rejected:
        names = ", ".join(LABELS[statistic.name] for statistic in rejected)
        sentences = [
            f"The model's grids differ from {these} in {len(rejected)} of {len(statistics)} "
            f"statistics, at the {LEVEL:.0%} level: {names}.",
            f"The largest such gap is in {LABELS[worst.name]}, a distance of {worst.ks:.3f}"
            f"{_contrast(worst)}.",
        ]
    else:
        sentences = [
            f"None of the {len(statistics)} statistics tells the model's grids from {these} at "
            f"the {LEVEL:.0%} level.",
            f"The largest distance is {worst.ks:.3f}, in {LABELS[worst.name]}.",
        ]
    sentences += _of_wiring([s for s in statistics if s.name in WIRING_LABELS])
    if rejected and uncleaned:
        sentences.append(
            "The networks have vertices with exactly one offspring and the grids have none, so "
            "check again with cleaning on."
        )
    if rejected and worst.ks < _SMALL_DISTANCE:
        sentences.append("That is small: so many networks expose even slight differences.")
    if len(rejected) == 1 and worst.p_value > LEVEL / len(statistics):
        sentences.append(f"One such result in {len(statistics)} tests can be chance.")
    if not rejected and min(networks, runs) < _FEW_TREES:
        few = "networks" if networks <= runs else "runs"
        sentences.append(f"With so few {few}, even a poor model can pass.")
    sentences.append(
        "The model was fitted to other networks than these, so this is a fair test."
        if held_out
        else "The p-values flatter a model that was fitted to the same networks: for a fair test, "
        "check it against networks that the fit has not seen."
    )
    return " ".join(sentences)


def _of_wiring(statistics: list[Statistic]) -> list[str]:
    if not statistics:
        return ["Only shape was compared, as these networks have too little wiring."]
    distance = sum(statistic.ks for statistic in statistics) / len(statistics)
    differing = sum(statistic.rejected for statistic in statistics)
    sentences = [
        f"Of the {len(statistics)} electrical statistics, {differing or 'none'} "
        f"differ{'s' * (differing < 2)}, and their mean distance is {distance:.3f}."
        if len(statistics) > 1
        else f"The one electrical statistic {'differs' if differing else 'does not differ'}, and "
        f"its distance is {distance:.3f}."
    ]
    for drop in statistics:
        grids, networks = drop.model.mean, drop.data.mean
        notable = max(grids, networks) > _NOTABLE_RATIO * min(grids, networks)
        if drop.name == "worst_drop_percent" and drop.rejected and notable:
            sentences.append(
                f"The grids are {'stronger' if grids < networks else 'weaker'} than the networks: "
                f"at 1 kW a consumer their worst drop averages {_number(grids)}% against "
                f"{_number(networks)}%, so a study of voltage on them would mislead."
            )
    return sentences


def _contrast(statistic: Statistic) -> str:
    data, model = statistic.data, statistic.model
    text = f": the mean is {_number(model.mean)} in the grids and {_number(data.mean)} in the data"
    if data.variance and model.variance:
        ratio = model.variance / data.variance
        if ratio > _NOTABLE_RATIO:
            text += f", and the variance is {_number(ratio)} times as large in the grids"
        elif 1 / ratio > _NOTABLE_RATIO:
            text += f", and the variance is {_number(1 / ratio)} times as large in the data"
    return text


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
