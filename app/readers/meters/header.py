"""Finds where a sheet's readings start, and the header above them."""

from collections import Counter
from dataclasses import replace
from itertools import islice, zip_longest

from app.readers.meters.date_parts import joined, parts_in
from app.readers.meters.layout import Layout
from app.readers.meters.options import MeterOptions
from app.readers.meters.roles import assign_roles
from app.readers.meters.stamps import parse_stamp
from app.readers.meters.words import is_reading, says, unit_in, words_of
from app.readers.open.sheet import TOP_ROWS, Row, Sheet

_SEARCHED_COLUMNS = 30


def dated_rows(top: list[Row]) -> int:
    """How many of these rows have a date and more. It tells the right separator from the wrong."""
    dated = sum(len(row) > 1 and any(map(parse_stamp, row[:4])) for _, row in top)
    return dated or len(top) * any(parts_in(row) for _, row in top[:20])


def find_layout(sheet: Sheet, options: MeterOptions) -> Layout | None:
    """None for a sheet that has no column of dates."""
    top = list(islice(sheet.rows(), 2 * TOP_ROWS))
    if any(sum(map(_has_date_and_time, row[:48])) >= 24 for _, row in top[:10]):
        sheet = _transposed(sheet)
        top = list(islice(sheet.rows(), 2 * TOP_ROWS))
    found = _first_dated(top, options)
    sheet, spent = joined(sheet, top, has_dates=found is not None)
    if spent:
        top = list(islice(sheet.rows(), 2 * TOP_ROWS))
        found = _first_dated(top, options)
    if found is None:
        return None
    at, column = found
    body = [row for _, row in top[at:]]
    above = [row for _, row in top[:at] if not parse_stamp("".join(row[column : column + 1]))]
    width = Counter(map(len, body)).most_common(1)[0][0]
    headers, labels, title = _header(above, width)
    layout = Layout(sheet, headers, top[at][0], column, spent=spent)
    samples = [[c.strip() for c in cells] for cells in zip_longest(headers, *body, fillvalue="")]
    assign_roles(layout, [cells[1 : len(body) + 1] for cells in samples[: len(headers)]], options)
    layout.units = [unit_in(labels[at]) or unit_in(title) for at in layout.values]
    return layout


def _has_date_and_time(cell: str) -> bool:
    stamp = parse_stamp(cell)
    return stamp is not None and stamp.clock is not None


def _transposed(sheet: Sheet) -> Sheet:
    """One row a home becomes one column a home. Rows are then numbered as the columns were."""
    rows = [row for _, row in sheet.rows()]
    width = max(map(len, rows))
    full = [row for row in rows if 2 * len(row) > width]
    if sum(len(row) > 2 for row in rows) > len(full):
        raise sheet.file.error(
            "its times run along a row, but some rows are less than half as long as that. Give "
            "each home a cell for every time.",
            "ragged_rows",
        )
    columns = [list(cells) for cells in zip_longest(*full, fillvalue="")]
    return replace(sheet, rows=lambda: enumerate(columns, 1))


def _first_dated(top: list[Row], options: MeterOptions) -> tuple[int, int] | None:
    """The first row of readings, as an index into `top`, and the column of its date."""
    given = options.columns.get("timestamp")
    for numbers in False, True:
        dated: dict[int, list[int]] = {}
        named = {given - 1} if isinstance(given, int) else set()
        for at, (_, row) in enumerate(top):
            for column in {*range(min(len(row), _SEARCHED_COLUMNS)), len(row) - 1}:
                cell = row[column]
                if (column in named or not numbers) and parse_stamp(cell, numbers=numbers):
                    dated.setdefault(column, []).append(at)
                elif numbers and (says(cell, "time") or cell.strip() == given):
                    named.add(column)
        if dated:
            column = min(dated, key=lambda column: (-len(dated[column]), column))
            with_readings = (at for at in dated[column] if _has_number(top[at][1], column))
            first = next(with_readings, dated[column][-1])
            while first - 1 in dated[column]:
                first -= 1
            return first, column
    return None


def _has_number(row: list[str], but: int) -> bool:
    return any(is_reading(c) for at, c in enumerate(row) if at != but)


def _header(above: list[list[str]], width: int) -> tuple[list[str], list[str], str]:
    """Each column's header, all that stands above each column, and the text of title rows."""
    tall = [row for row in above if sum(map(bool, row)) >= max(width / 2, min(width - 1, 2))]
    tall = [row for row in tall if len(row) >= width - 1][-4:]
    names = max(
        reversed(tall), key=lambda row: len({c for c in row if not _is_unit(c)}), default=[]
    )
    headers = [cell.strip() for cell in names] + [""] * (width - len(names))
    labels = [" ".join(row[at] for row in tall if at < len(row)) for at in range(len(headers))]
    titles = [" ".join(row) for row in above if row not in tall]
    return headers, labels, " ".join(title for title in titles if unit_in(title))


def _is_unit(cell: str) -> bool:
    return not cell or (len(words_of(cell)) == 1 and unit_in(cell) is not None)
