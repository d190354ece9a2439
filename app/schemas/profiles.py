"""The requests and responses of /profiles."""

import re
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from app.core.randomness import MAX_SEED
from app.profiles.timeline import DAY_MINUTES
from app.schemas.base import Schema, example
from app.schemas.demand_model import DemandDocument

DEFAULT_DEMAND = "london"
MAX_DAYS = 3 * 366
MAX_HOMES = 10_000


def _tag(value: Any) -> str | None:
    if isinstance(value, str):
        return "<name>"
    is_demand = isinstance(value, dict) and value.get("kind", "demand") == "demand"
    is_response = isinstance(value, dict) and "model" in value
    return (
        "<demand>" if isinstance(value, DemandDocument) or (is_demand and not is_response) else None
    )


DemandRef = Annotated[
    Annotated[str, Field(max_length=200), Tag("<name>")]
    | Annotated[DemandDocument, Tag("<demand>")],
    Discriminator(
        _tag,
        custom_error_type="demand_kind",
        custom_error_message="Give a demand preset's name, a demand model's id, or what "
        '/profiles/fit returned under "model".',
    ),
]


def _day(value: Any) -> Any:
    """A response's `start` has the time 00:00:00, and may be sent back as it is."""
    if isinstance(value, str):
        found = re.fullmatch(r"(\d{4}-\d\d-\d\d)([T ]00:00(:00)?)?", value)
        try:
            value = date.fromisoformat(found[1] if found else "")
        except ValueError:
            raise ValueError("Give a day of the calendar as in 2025-01-15") from None
    if isinstance(value, date) and not 1900 <= value.year <= 2200:
        raise ValueError("Give a day in the years 1900 to 2200.")
    return value


class ProfileOptions(Schema):
    """Times are local and have no daylight saving. A value is the mean over the step from then."""

    demand: DemandRef = DEFAULT_DEMAND
    """A demand preset's name, a `model_id` from /profiles/fit, or that model itself."""
    start: Annotated[date, BeforeValidator(_day)] = date(2025, 1, 15)
    """The first day. A day is the same alone or within a longer span."""
    days: int = Field(default=1, ge=1, le=MAX_DAYS)
    step_minutes: Literal[15, 30, 60] = 30

    @property
    def steps(self) -> int:
        return self.days * DAY_MINUTES // self.step_minutes


class ProfilesRequest(ProfileOptions):
    model_config = example(homes=3, seed=1, start="2025-01-15", step_minutes=60)

    homes: int = Field(default=1, ge=1, le=MAX_HOMES)
    """They share their weather. A home is the same however many are asked for."""
    seed: int | None = Field(default=None, ge=0, le=MAX_SEED)
    """Drawn, and returned, when left out."""
    format: Literal["json", "csv"] = "json"
    """csv is streamed: `timestamp`, then one column of kW a home."""


class ProfilesResponse(Schema):
    model_id: str
    """Of the demand model."""
    seed: int
    start: str = Field(examples=["2025-01-15T00:00:00"])
    step_minutes: int
    load_kw: dict[str, list[float]]
    """For each home, from `home_0` on: its mean power over each step."""
    warnings: list[str]


class StoredDemand(Schema):
    model_id: str
    """A hash of the model's canonical form."""
    model: DemandDocument


class DemandPreset(StoredDemand):
    name: str
    description: str
    source: str
    """The data that it was fitted to."""
    credit: str
    """Who to credit for the data, and under which licence."""
    caveats: list[str]


class DemandPresetList(Schema):
    models: list[DemandPreset]
