"""What a grid's power flow over time comes to: its extremes, when they fall, and its bad hours."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import Bools, Floats
from app.electrical.solved import VOLTAGE_BAND_PU
from app.profiles.powerflow import Steps
from app.profiles.timeline import Timeline


@dataclass(frozen=True)
class Extremes:
    """Each field is described in `app.schemas.grid_profiles.PowerFlowOverTime`."""

    min_voltage_pu: float | None
    min_voltage_at: str | None
    max_voltage_pu: float | None
    max_voltage_at: str | None
    cable_loading_percent: float | None
    cable_loading_at: str | None
    transformer_loading_percent: float | None
    transformer_loading_at: str | None
    hours_outside_band: float
    hours_overloaded: float
    hours_unsolved: float
    losses_kwh: float

    @classmethod
    def of(cls, steps: Steps, timeline: Timeline) -> "Extremes":
        unsolved, (low, high) = np.isnan(steps.min_voltage_pu), VOLTAGE_BAND_PU

        def first(values: Floats, sign: int) -> tuple[float | None, str | None]:
            if unsolved.all():
                return None, None
            step = int(np.nanargmax(sign * values))
            return float(values[step]), timeline.time_of(step)

        def hours(when: Bools) -> float:
            return int(when.sum()) * timeline.step_hours

        overloaded = (steps.cable_loading_percent > 100) | (steps.transformer_loading_percent > 100)
        return cls(
            *first(steps.min_voltage_pu, -1),
            *first(steps.max_voltage_pu, 1),
            *first(steps.cable_loading_percent, 1),
            *first(steps.transformer_loading_percent, 1),
            hours(unsolved | (steps.min_voltage_pu < low) | (steps.max_voltage_pu > high)),
            hours(overloaded),
            hours(unsolved),
            round(float(np.nansum(steps.losses_kw)) * timeline.step_hours, 3),
        )

    def warnings(self) -> list[str]:
        (low, high), warnings = VOLTAGE_BAND_PU, []
        if self.hours_unsolved:
            warnings.append(
                f"Over time, the power flow does not converge for {self.hours_unsolved:g} h: "
                "the grid is then loaded far beyond its limits."
            )
        if (voltage := self.min_voltage_pu) and voltage < low:
            when = self.min_voltage_at
            warnings.append(f"At {when} the lowest voltage is {voltage:.4f} pu, under {low} pu.")
        if (voltage := self.max_voltage_pu) and voltage > high:
            when = self.max_voltage_at
            warnings.append(f"At {when} the highest voltage is {voltage:.4f} pu, over {high} pu.")
        return warnings + [
            f"At {when} {what} carries {loading:.1f}% of its rated current."
            for what, loading, when in (
                ("a cable", self.cable_loading_percent, self.cable_loading_at),
                ("the transformer", self.transformer_loading_percent, self.transformer_loading_at),
            )
            if loading and loading > 100
        ]
