"""The options and the response of /profiles/fit."""

import zoneinfo
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator

from app.readers.meters import MeterOptions
from app.readers.meters.options import DateOrder, MeterRole, Unit
from app.readers.open.text import is_encoding
from app.schemas.base import Schema
from app.schemas.profiles import StoredDemand

_Name = Annotated[str, Field(min_length=1, max_length=1000)]
_timezones = cache(zoneinfo.available_timezones)


class DemandFitOptions(Schema):
    """Answers to the questions that a meter file can leave open."""

    unit: Unit | None = None
    """Of the readings: mean power over a step, or the energy used in it. It is needed unless the
    file states it, and overrules the file."""
    date_order: DateOrder | None = None
    """Of dates such as 01/02/2013, where no date in the files settles it."""
    timezone: str | None = Field(default=None, max_length=100, examples=["Europe/Zurich"])
    """The homes' zone, into which times in UTC or with an offset are converted."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its step a time marks. By default the start, unless the file shows otherwise."""
    cumulative: bool | None = None
    """Whether the readings are a register's running total. By default, if they only rise."""
    columns: dict[MeterRole, _Name | Annotated[int, Field(ge=1)] | None] = Field(
        default_factory=dict, examples=[{"home": "Meter", "value": "Usage"}]
    )
    """For a role: its header, its position from 1, or null if no column has it. `time` is the time
    of day, where `timestamp` holds only the date."""
    only: dict[_Name, Annotated[str, Field(max_length=1000)]] = Field(
        default_factory=dict, max_length=20, examples=[{"Channel": "Import"}]
    )
    """Read only the rows that hold these texts under these headers."""
    sheets: list[_Name] | None = Field(default=None, min_length=1, max_length=1000)
    """The only sheets of workbooks to read. By default all that are visible."""
    encoding: str | None = Field(default=None, max_length=40)
    """Of text without a byte-order mark. By default UTF-8, or else Windows-1252."""
    separator: str | None = Field(default=None, pattern=r'^[^"\r\n]$')
    """The character between the cells of a text table. By default it is detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where readings such as 1,234 leave it open."""

    @field_validator("unit", mode="before")
    @classmethod
    def _any_case(cls, unit: Any) -> Any:
        """But for mW, which is not MW."""
        known = {name.lower(): name for name in get_args(Unit) if name[0] != "M"}
        return known.get(unit.lower(), unit) if isinstance(unit, str) else unit

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_encoding(name):
            raise ValueError('This is not a text encoding. Give one such as "utf-8" or "cp1252".')
        return name

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        if name is not None and name not in _timezones():
            raise ValueError('There is no such time zone. Give one such as "Europe/Zurich".')
        return name

    def to_options(self) -> MeterOptions:
        return MeterOptions(**self.model_dump())


class MeterSummary(Schema):
    """The readings that were fitted."""

    homes: int
    start: date
    days: int
    step_minutes: int
    missing_share: float


class MeterFile(Schema):
    name: str
    format: str | None
    """What it was read as; null if it was left out."""
    notes: list[str]
    """What was recognised in it, and what was left out."""


class DemandStatistic(Schema):
    name: str
    data: float
    model: float
    """Of 500 new homes on the data's days; of longer data, on the fullest year."""
    close: bool
    """Whether the model is within 15% of the data, or 30% for a correlation."""


class DemandFitResponse(StoredDemand):
    data: MeterSummary
    comparison: list[DemandStatistic]
    files: list[MeterFile]
    warnings: list[str]
