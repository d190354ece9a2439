"""The `profiles` field of /simulate, and a grid's profiles in JSON."""

from pydantic import Field

from app.profiles.pv import Site
from app.profiles.timeline import Timeline
from app.schemas.base import Schema
from app.schemas.profiles import ProfileOptions

PROFILE_FORMATS = ("json", "ndjson", "summary", "opendss", "pandapower", "power_grid_model")


class GridProfileOptions(ProfileOptions):
    """Gives every load, PV unit and charger its power over time. `{}` is a winter day in London.

    Times are local and have no daylight saving. A value is the mean over the step from then.
    """

    latitude: float = Field(default=Site().latitude, ge=-90, le=90)
    """In degrees north, for PV. It does not move the seasons of demand or charging."""
    clear_sky_index: float | None = Field(default=None, ge=0.2, le=1)
    """The mean share of a cloudless sky's light that reaches the ground: 1 is no cloud at all.
    By default, one that is typical of the latitude."""

    def check(self, format_name: str) -> None:
        """For a request's validator: refuses a format that would leave the profiles out."""
        if format_name not in PROFILE_FORMATS:
            raise ValueError(
                f'{format_name} has no place for "profiles". Leave them out, or choose one of '
                f"{', '.join(PROFILE_FORMATS)}."
            )

    def timeline(self) -> Timeline:
        return Timeline(self.start, self.days, self.step_minutes)

    def site(self) -> Site:
        return Site(self.latitude, self.clear_sky_index)


class Charge(Schema):
    """One stay at a charger. It is whole, even if it reaches beyond the first or last step."""

    arrival: str
    departure: str
    kwh: float
    """What the car takes. The charger can always give it within the stay."""


class PowerFlowSeries(Schema):
    """One value a step, over the low-voltage buses and their phases. Null where none converges."""

    transformer_kw: list[float | None]
    """Into the busbar, so negative while the grid exports."""
    losses_kw: list[float | None]
    """In the cables and the transformer's windings."""
    min_voltage_pu: list[float | None]
    max_voltage_pu: list[float | None]
    cable_loading_percent: list[float | None]
    transformer_loading_percent: list[float | None]


class PowerFlowOverTime(Schema):
    """A three-phase power flow at every step.

    Each extreme comes with the start of the first step that has it. They are over the steps that
    converge, and null if none does.
    """

    min_voltage_pu: float | None
    min_voltage_at: str | None
    max_voltage_pu: float | None
    max_voltage_at: str | None
    cable_loading_percent: float | None
    cable_loading_at: str | None
    transformer_loading_percent: float | None
    transformer_loading_at: str | None
    hours_outside_band: float
    """With some voltage outside 0.9 to 1.1 pu, or with no convergence."""
    hours_overloaded: float
    """With a cable or the transformer over its rated current."""
    hours_unsolved: float
    """With no convergence."""
    losses_kwh: float
    """In the cables and the transformer's windings."""
    series: PowerFlowSeries


class ProfilesOfGrid(Schema):
    """A unit is named for its vertex, and has one value a step: its mean power over all phases."""

    start: str
    step_minutes: int
    steps: int
    load_kw: dict[str, list[float]]
    """Reactive power follows at the grid's `power_factor`."""
    pv_kw: dict[str, list[float]]
    """Fed in."""
    ev_kw: dict[str, list[float]]
    """Drawn, when each car charges at full power from its arrival."""
    charges: dict[str, list[Charge]]
    """For each charger, the stays that overlap these days."""
    power_flow: PowerFlowOverTime
    warnings: list[str]
    """What the demand model had to assume, and the limits that the grid misses over time."""
