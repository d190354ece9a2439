"""What a user may say about their meter files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Unit = Literal["kW", "W", "MW", "kWh", "Wh", "MWh"]
DateOrder = Literal["dmy", "mdy", "ymd"]
MeterRole = Literal["timestamp", "time", "home", "value", "unit"]
"""What a column can mean. "time" is the time of day, where "timestamp" holds only the date."""


@dataclass(frozen=True, kw_only=True)
class MeterOptions:
    """None leaves the matter to the reader, which refuses a file that does not settle it."""

    unit: Unit | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    stamps: Literal["start", "end"] | None = None
    cumulative: bool | None = None
    columns: Mapping[MeterRole, str | int | None] = field(default_factory=dict)
    """For a role: its header, its position from 1, or None if no column has it."""
    only: Mapping[str, str] = field(default_factory=dict)
    """By header: what a row must hold there to be read."""
    sheets: Sequence[str] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
