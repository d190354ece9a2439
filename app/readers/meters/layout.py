"""Which columns of a sheet hold times, homes and readings."""

from dataclasses import dataclass, field

from app.core.errors import InputError
from app.readers.meters.options import Unit
from app.readers.open.sheet import Sheet


@dataclass
class Layout:
    """Columns count from 0."""

    sheet: Sheet
    headers: list[str]
    first_row: int
    """The number of the first row after the header."""
    timestamp: int
    time: int | None = None
    home: int | None = None
    unit: int | None = None
    values: list[int] = field(default_factory=list)
    units: list[Unit | None] = field(default_factory=list)
    """For each of `values`, what its header or the sheet's title says."""
    day_seconds: list[int] | None = None
    """Where a row holds a day: the time at which each of `values` starts."""
    spent: list[int] = field(default_factory=list)
    """Months, days and minutes, which were joined into `timestamp` and `time`."""
    only: dict[int, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        if self.day_seconds:
            return "a day a row"
        return "one column a home" if self.home is None else "one row a reading"

    def error(self, message: str, code: str) -> InputError:
        place = ("sheet", self.sheet.name) if self.sheet.name else ()
        return self.sheet.file.error(message, code, *place)
