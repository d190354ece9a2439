"""One row of figures a grid: the `summary` format, and what grids are selected by.

A new column is one entry in COLUMNS, after those that are there.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.electrical.hosting import LIMITS
from app.writers.batch import Batch
from app.writers.figures import Figures

_End = Literal["lowest", "highest"]


class Step(IntEnum):
    """How far a grid must be worked out for a column to be known. Each costs more than the last."""

    TREE = 0
    WIRING = 1
    POWER_FLOW = 2
    HOSTING_CAPACITY = 3
    PROFILES = 4


@dataclass(frozen=True)
class Column:
    label: str
    unit: str
    description: str
    step: Step
    of: Callable[[Figures], NDArray[Any]]
    decimals: int | None = 0
    """None for text."""
    weakest: _End | None = None
    """The end at which a grid is weak."""
    needs_solution: bool = False
    """Whether it is empty where the power flow does not converge."""

    @property
    def numeric(self) -> bool:
        return self.decimals is not None

    @property
    def needs(self) -> str | None:
        """The field of a request without which the column is left out."""
        return self.step.name.lower() if self.step > Step.POWER_FLOW else None


def _of_flow(
    label: str,
    unit: str,
    description: str,
    of: Callable[[Figures], NDArray[Any]],
    decimals: int | None,
    weakest: _End | None = None,
) -> Column:
    return Column(label, unit, description, Step.POWER_FLOW, of, decimals, weakest, True)


def _over_time(
    field: str, label: str, unit: str, description: str, decimals: int | None
) -> dict[str, Column]:
    """A column for a field of the profiles' power flow."""

    def of(figures: Figures) -> NDArray[Any]:
        values = [getattr(profiles.extremes, field) for profiles in figures.batch.profiles or ()]
        return np.array([v or "" for v in values]) if decimals is None else np.array(values, float)

    weakest: _End = "lowest" if field.startswith("min_") else "highest"
    ranked = None if decimals is None else weakest
    return {
        f"profiles_{field}": Column(label, unit, description, Step.PROFILES, of, decimals, ranked)
    }


def _extreme_over_time(what: str, suffix: str, label: str, decimals: int) -> dict[str, Column]:
    unit = "%" if suffix == "percent" else suffix
    value = f"{label} over time", unit, "Over the steps that converge.", decimals
    time = f"Time of the {label.lower()}", "", "The start of the first step that has it.", None
    return _over_time(f"{what}_{suffix}", *value) | _over_time(f"{what}_at", *time)


def _warning_counts(batch: Batch) -> NDArray[Any]:
    return np.array([len(batch.misses.get(index, ())) for index in batch.indices.tolist()])


# fmt: off
COLUMNS: dict[str, Column] = {
    "index": Column(
        "Index", "", "With the model, the seed and the options, it names the grid.",
        Step.TREE, lambda f: f.batch.indices),
    "consumers": Column(
        "Consumers", "", "The leaves of the tree.",
        Step.TREE, lambda f: f.forest.consumers, 0, "highest"),
    "vertices": Column(
        "Vertices", "", "The low-voltage buses.",
        Step.TREE, lambda f: f.forest.sizes, 0, "highest"),
    "height": Column(
        "Height", "", "The most cables on the way from the busbar to a consumer.",
        Step.TREE, lambda f: f.forest.heights, 0, "highest"),
    "cable_m": Column(
        "Cable", "m", "The length of all lines. Cables in parallel count once.",
        Step.WIRING, lambda f: f.cable_m, 1, "highest"),
    "cable_per_consumer_m": Column(
        "Cable per consumer", "m", "That length over the consumers.",
        Step.WIRING, lambda f: f.cable_m / f.forest.consumers, 1, "highest"),
    "reach_m": Column(
        "Reach", "m", "The longest way from the busbar to a consumer.",
        Step.WIRING, lambda f: f.largest(f.distance_m), 1, "highest"),
    "transformer_kva": Column(
        "Transformer", "kVA", "Its rating, over all units in parallel.",
        Step.WIRING, lambda f: f.wired.each_supply(lambda s: s.rating_kva), 1, "lowest"),
    "min_voltage_pu": _of_flow(
        "Lowest voltage", "pu", "Over the low-voltage buses and their phases.",
        lambda f: f.flow.min_voltage_pu, 4, "lowest"),
    "max_voltage_pu": _of_flow(
        "Highest voltage", "pu", "Over the low-voltage buses and their phases.",
        lambda f: f.flow.max_voltage_pu, 4, "highest"),
    "cable_loading_percent": _of_flow(
        "Cable loading", "%", "The highest current in any line and phase, over its rating.",
        lambda f: f.flow.cable_loading_percent, 1, "highest"),
    "transformer_loading_percent": _of_flow(
        "Transformer loading", "%", "The current in its most loaded phase, over its rating.",
        lambda f: f.flow.transformer_loading_percent, 1, "highest"),
    "losses_percent": _of_flow(
        "Losses", "%", "`losses_kw` as a share of `load_kw`. Empty with no load.",
        lambda f: f.losses_percent, 3, "highest"),
    "worst_bus": _of_flow(
        "Worst bus", "", "The bus whose voltage is furthest from the source's, or from 1 pu in a "
        "grid that leaves 0.9 to 1.1 pu.",
        lambda f: np.strings.add("bus_", f.worst[0].astype(str)), None),
    "worst_phase": _of_flow(
        "Worst phase", "", "The phase on which it is: `a`, `b` or `c`.",
        lambda f: np.array(["a", "b", "c"])[f.worst[1]], None),
    "load_kw": Column(
        "Load", "kW", "What the loads and chargers draw.",
        Step.WIRING, lambda f: f.load_w / 1000, 3, "highest"),
    "pv_total_kw": Column(
        "PV", "kW", "What all PV units feed in.",
        Step.WIRING, lambda f: f.pv_w / 1000, 3, "highest"),
    "losses_kw": _of_flow(
        "Power lost", "kW", "In the cables and the transformer's windings, not its core.",
        lambda f: f.losses_w / 1000, 3, "highest"),
    "largest_resistance_ohm": Column(
        "Largest resistance", "Ω", "From the busbar to a consumer, in the positive sequence.",
        Step.WIRING, lambda f: f.largest(f.resistance_ohm), 4, "highest"),
    "converged": Column(
        "Converged", "", "1 if the power flow has a solution. If 0, its columns are empty.",
        Step.POWER_FLOW, lambda f: f.flow.solved, 0, "lowest"),
    "warnings": Column(
        "Warnings", "", "How many the grid has, such as for a limit that it misses.",
        Step.POWER_FLOW, lambda f: _warning_counts(f.batch), 0, "highest"),
    "hosting_capacity_kw": Column(
        "PV hosting capacity", "kW", "The most that every consumer can feed in at once.",
        Step.HOSTING_CAPACITY, lambda f: f.hosting.kw, 3, "lowest"),
    "hosting_limit": Column(
        "Hosting limit", "", "What more PV would break: `voltage`, `cable` or `transformer`.",
        Step.HOSTING_CAPACITY,
        lambda f: np.where(np.isnan(f.hosting.kw), "", np.array(LIMITS)[f.hosting.limit]), None),
    **_extreme_over_time("min_voltage", "pu", "Lowest voltage", 4),
    **_extreme_over_time("max_voltage", "pu", "Highest voltage", 4),
    **_extreme_over_time("cable_loading", "percent", "Highest cable loading", 1),
    **_extreme_over_time("transformer_loading", "percent", "Highest transformer loading", 1),
    **_over_time(
        "hours_outside_band", "Time outside the band", "h",
        "With a voltage outside 0.9 to 1.1 pu, or with no convergence.", 2),
    **_over_time(
        "hours_overloaded", "Time overloaded", "h",
        "With a cable or the transformer over its rated current.", 2),
    **_over_time("hours_unsolved", "Time unsolved", "h", "With no convergence.", 2),
    **_over_time(
        "losses_kwh", "Energy lost", "kWh", "In the cables and the transformer's windings.", 3),
}
# fmt: on


def column_names(asked: Collection[str]) -> list[str]:
    """The columns of a request that has these optional fields."""
    return [name for name, column in COLUMNS.items() if column.needs in (None, *asked)]


class Summary(Figures):
    """A batch's columns."""

    def numbers(self, name: str) -> Floats:
        """A numeric column, rounded as it is written, with NaN where a grid has no value."""
        column = COLUMNS[name]
        values: Floats = column.of(self).astype(np.float64)
        if column.decimals:  # twice, so that a sum's last bits cannot decide which way a 5 goes
            values = values.round(column.decimals + 4).round(column.decimals) + 0.0
        if column.needs_solution:
            values[~self.flow.solved] = np.nan
        return values

    def cells(self, name: str) -> list[Any]:
        """Any column as Python's numbers or strings, with None where a grid has no value."""
        column = COLUMNS[name]
        if column.numeric:
            numbers = self.numbers(name)
            missing = np.isnan(numbers)
            values = numbers if column.decimals else np.where(missing, 0, numbers).astype(np.int64)
        else:
            values = column.of(self)
            missing = values == ""
            if column.needs_solution:
                missing |= ~self.flow.solved
        cells: list[Any] = values.tolist()
        for row in np.flatnonzero(missing).tolist():
            cells[row] = None
        return cells

    def csv(self, names: Sequence[str]) -> bytes:
        """No cell is a user's text, so none needs quoting."""
        columns = [["" if cell is None else str(cell) for cell in self.cells(n)] for n in names]
        return ("\n".join(map(",".join, zip(*columns, strict=True))) + "\n").encode()

    def rows(self, names: Sequence[str]) -> list[dict[str, Any]]:
        columns = map(self.cells, names)
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
