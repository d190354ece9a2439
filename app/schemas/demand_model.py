"""The stored JSON of a demand model. docs/demand.md says what each number does."""

from dataclasses import fields
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from app.core.rounding import significant
from app.profiles.demand import DemandModel
from app.profiles.demand.population import LEVEL_RANKS, Population
from app.profiles.demand.shared import KNOTS, Noise, Shared
from app.profiles.demand.traits import PERSISTENCE, SCORES, Traits
from app.profiles.timeline import DAY_MINUTES
from app.schemas.base import Schema
from app.schemas.document import Document

MOST_KW = 1e6
_MOST_COMPONENTS = 64


def _exactly(count: int) -> Any:
    return Field(min_length=count, max_length=count)


_Number = Annotated[float, Field(ge=-1000, le=1000)]
_Hours = Annotated[list[_Number], _exactly(24)]
_Weights = Annotated[list[_Number], Field(min_length=1, max_length=_MOST_COMPONENTS + 1)]


class HomeTraits(Schema):
    """What sets a home apart, in normal scores of its own power."""

    shape: list[_Number] = Field(max_length=96)
    """For each step of the day, the mean score."""
    response: _Hours
    """For each hour, how far the score moves with season and weather."""
    spread: _Hours
    """For each hour, the standard deviation of the home's own noise."""
    quantiles: Annotated[list[_Number], _exactly(len(SCORES))]
    """log(power / mean power + 0.1) at the scores -2.5, -1.5, -1, -0.5, ... 4.5."""
    persistence: Annotated[list[_Number], _exactly(len(PERSISTENCE))]
    """The fast noise's correlation at one step and its decay, and the shares of slow noise and of
    habits in the variance."""
    week: Annotated[list[_Number], _exactly(1)]
    """How strongly the home follows `week_hours`."""

    def joined(self) -> list[float]:
        return [number for part in fields(Traits) for number in getattr(self, part.name)]

    @classmethod
    def of(cls, vector: Any) -> Self:
        return cls(**{name: _rounded(part) for name, part in vars(Traits.split(vector)).items()})


class HomeType(Schema):
    """A Gaussian over the normal score of a home's rank, and then the components' weights."""

    share: float = Field(ge=1e-9, le=1)
    centre: _Weights
    factor: list[_Weights] = Field(max_length=_MOST_COMPONENTS + 1)
    """The rows of the covariance's lower Cholesky factor, each up to the diagonal."""


class DemandDocument(Document):
    """A model of household demand. It holds parameters, and no home's readings."""

    kind: Literal["demand"] = "demand"
    step_minutes: Literal[15, 30, 60]
    """Of the data."""
    levels_kw: Annotated[
        list[Annotated[float, Field(ge=0, le=MOST_KW)]], _exactly(len(LEVEL_RANKS))
    ]
    """A home's mean power at the ranks 0, 0.02, 0.05, 0.1, 0.2, ... 0.9, 0.95, 0.98 and 1."""
    mean: HomeTraits
    components: list[HomeTraits] = Field(max_length=_MOST_COMPONENTS)
    """A home's traits are `mean` plus a weighted sum of these."""
    types: list[HomeType] = Field(min_length=1, max_length=32)
    season: Annotated[list[_Number | None], _exactly(KNOTS)]
    """At 36 even times of the year from 1 January on; null where the data have no days."""
    season_hours: Annotated[list[_Hours], _exactly(KNOTS)]
    """What each of those times of the year adds to each hour."""
    week_hours: Annotated[list[_Hours], _exactly(7)]
    """What each day from Monday on adds to each hour."""
    weather_sd: float = Field(ge=0, le=1)
    weather_memory: float = Field(ge=0, le=0.95)
    """The correlation of one day's weather with the next day's."""
    extremes: Annotated[list[_Number], _exactly(2)]
    """The lowest and the highest value of season plus weather."""
    home_memory: float = Field(ge=0, le=0.95)
    """The correlation of a home's own slow noise from one day to the next."""
    joint_share: float = Field(ge=0, le=1)
    """The share of the noise's variance that a grid's homes draw together, hour by hour."""
    joint_memory: float = Field(ge=0, le=0.95)
    """The correlation of that part from one hour to the next."""
    unevenness: float = Field(ge=0, le=1)
    """How unevenly a step's energy falls into its halves, where finer steps are asked for."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        slots, size = DAY_MINUTES // self.step_minutes, len(self.components) + 1
        if any(len(traits.shape) != slots for traits in (self.mean, *self.components)):
            raise ValueError(f'Each "shape" needs {slots} numbers, one for each step of a day.')
        if self.levels_kw != sorted(self.levels_kw):
            raise ValueError('"levels_kw" are quantiles. Give them in rising order.')
        if all(value is None for value in self.season):
            raise ValueError('"season" is null throughout. Give at least one number, such as 0.')
        for kind in self.types:
            if len(kind.centre) != size or list(map(len, kind.factor)) != [*range(1, size + 1)]:
                raise ValueError(
                    f'With {size - 1} components, each type needs a "centre" of {size} numbers, '
                    f'and a "factor" with rows of 1 to {size} numbers.'
                )
            if kind.factor[0][0] < 0.001:
                raise ValueError('The first number of each type\'s "factor" must be 0.001 or more.')
        return self

    def build(self) -> DemandModel:
        mean, size = np.array(self.mean.joined()), len(self.components) + 1
        square = [[row + [0] * (size - len(row)) for row in kind.factor] for kind in self.types]
        return DemandModel(
            step_minutes=self.step_minutes,
            population=Population(
                levels_kw=np.array(self.levels_kw),
                mean=mean,
                components=np.reshape([c.joined() for c in self.components], (-1, len(mean))),
                shares=np.array([kind.share for kind in self.types]),
                centres=np.array([kind.centre for kind in self.types]),
                factors=np.array(square, np.float64),
            ),
            shared=Shared(
                season=np.array([value or 0.0 for value in self.season]),
                seen=np.array([value is not None for value in self.season]),
                season_hours=np.array(self.season_hours),
                week_hours=np.array(self.week_hours),
                weather_sd=self.weather_sd,
                weather_memory=self.weather_memory,
                extremes=(min(self.extremes), max(self.extremes)),
            ),
            noise=Noise(self.home_memory, self.joint_share, self.joint_memory, self.unevenness),
        )

    @classmethod
    def from_core(cls, model: DemandModel) -> Self:
        """Numbers are rounded, so only what the document builds gives the document's series."""
        homes, shared = model.population, model.shared
        types = [
            HomeType(
                share=significant(share, 4),
                centre=_rounded(centre),
                factor=[_rounded(row[: at + 1]) for at, row in enumerate(factor)],
            )
            for share, centre, factor in zip(
                homes.shares, homes.centres, homes.factors, strict=True
            )
        ]
        season = zip(_rounded(shared.season), shared.seen, strict=True)
        return cls.model_validate(
            {
                "step_minutes": model.step_minutes,
                "levels_kw": [significant(kw, 4) for kw in homes.levels_kw],
                "mean": HomeTraits.of(homes.mean),
                "components": [HomeTraits.of(vector) for vector in homes.components],
                "types": types,
                "season": [value if seen else None for value, seen in season],
                "season_hours": _rounded(shared.season_hours),
                "week_hours": _rounded(shared.week_hours),
                "weather_sd": _rounded(shared.weather_sd),
                "weather_memory": _rounded(shared.weather_memory),
                "extremes": _rounded(shared.extremes),
                **{name: _rounded(value) for name, value in vars(model.noise).items()},
            }
        )


def _rounded(numbers: Any) -> Any:
    return (np.round(numbers, 3) + 0.0).tolist()
