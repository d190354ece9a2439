"""Reads every sheet of an upload of meter files."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from app.core.errors import MOST_REPORTED, InputError, for_each, listed, quoted
from app.profiles.demand import Meters
from app.readers.context import Allowance, File, ReadContext
from app.readers.meters.cells import read_cells
from app.readers.meters.header import dated_rows, find_layout
from app.readers.meters.homes import on_one_clock
from app.readers.meters.options import MeterOptions
from app.readers.meters.series import series_of
from app.readers.meters.times import Stamps, local_seconds, parse_stamps, usual_order
from app.readers.open.archives import is_clutter, unpack
from app.readers.open.sheets import open_sheets
from app.readers.options import ReadLimits, ReadOptions
from app.readers.upload import Upload


@dataclass(frozen=True)
class MeterReading:
    meters: Meters
    files: list[File]
    """With the format of each, and notes on it."""
    warnings: list[str]


def read_meters(
    uploads: Sequence[Upload], options: MeterOptions, limits: ReadLimits, most_readings: int
) -> MeterReading:
    """Raises InputError or TooLargeError."""
    opening = ReadOptions(encoding=options.encoding, separator=options.separator)
    context = ReadContext(opening, limits, sum(len(upload.data) for upload in uploads))
    files = unpack(uploads, context)
    plain = [file for file in files if file.format is None and not is_clutter(file)]
    allowance = Allowance(most_readings, "readings", "max_meter_readings")
    sheets = list(chain(*for_each(lambda file: _read(file, context, options, allowance), plain)))
    order = usual_order(sheets)
    by_sheet = for_each(lambda s: series_of(s, local_seconds(s, options, order), options), sheets)
    if not any(by_sheet):
        raise _nothing_read(plain, options)
    meters, doubts = on_one_clock(list(chain(*by_sheet)), most_readings)
    warnings = [f"{quoted(file.name)}: {warning}" for file in files for warning in file.warnings]
    if (more := len(warnings) - MOST_REPORTED) > 0:
        warnings[MOST_REPORTED:] = [f"There are {more:,} more warnings in the files' notes."]
    return MeterReading(meters, files, warnings + doubts)


def _read(
    file: File, context: ReadContext, options: MeterOptions, allowance: Allowance
) -> list[Stamps]:
    sheets, found = open_sheets(file, context, dated_rows), []
    if sheets is None:
        file.warn("Left out: it is empty, or no table.")
    for sheet in sheets or []:
        what = "it" if sheet.name is None else f"the sheet {quoted(sheet.name)}"
        is_chosen = sheet.name is None or options.sheets is None or sheet.name in options.sheets
        if not is_chosen:
            file.note(f'Left out: {what} is not among "sheets".')
        elif sheet.hidden and options.sheets is None:
            file.warn(f'Left out: {what} is hidden. To read it, name it in "sheets".')
        elif (layout := find_layout(sheet, options)) is None:
            start = f" It starts with {listed(sheet.top[0][1], 4)}." if sheet.top else ""
            file.warn(f"Left out: {what} has no column of dates.{start}")
        else:
            file.format = sheet.format
            found.append(parse_stamps(read_cells(layout, options.decimal, allowance)))
    return found


def _nothing_read(files: list[File], options: MeterOptions) -> InputError:
    notes = " ".join(f"{quoted(file.name)}: {' '.join(file.notes[-3:])}" for file in files[:5])
    fix = (
        'Check "only", which no row may meet.'
        if options.only
        else "Send a table with times such as 2013-01-31 13:30, and either one column a home or a "
        "column of homes and one of readings."
    )
    return InputError.at(("files",), f"There are no meter readings. {notes} {fix}", "no_readings")
