"""A program that parses one workbook with python-calamine. `workbooks.py` runs it.

calamine allocates the whole rectangle between a sheet's first and last cells, ends the process if
that fails, and cannot be interrupted. So it gets a process of its own, with limited memory and
time. This file imports nothing from `app`, which keeps its start to about 20 ms.

Arguments: the folder that holds python_calamine, the bytes of memory, the seconds of CPU time, and
the most columns. The workbook comes on standard input. Standard output gets, in `marshal` format,
either the text of an error or, for each sheet: its name, whether it is hidden, its merged ranges,
its number of cells, and its rows in batches.
"""

import io
import marshal
import sys

OUT_OF_MEMORY = 3
_CELLS_IN_BATCH = 20_000
_PLAIN = {str, float, int, bool}


def _limit(memory: int, seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {resource.RLIMIT_AS: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for kind, value in limits.items():
        try:
            resource.setrlimit(kind, (value, value))
        except (ValueError, OSError):  # The system's own limit is lower, or it has none.
            continue


def _sheets(data: bytes, most_columns: int) -> list[object]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets: list[object] = []
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_index(index)
        margin = [""] * min(sheet.start[1], most_columns) if sheet.start else []
        batches, batch, cells, sent = [], [], 0, 0
        for number, found in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            if found.count("") == len(found):
                continue
            row = (margin + found)[:most_columns]
            while row and row[-1] == "":
                row.pop()
            if not _PLAIN.issuperset(map(type, row)):
                row = [cell if type(cell) in _PLAIN else str(cell) for cell in row]
            if row:
                batch.append((number, row))
            if (cells := cells + len(row)) > sent + _CELLS_IN_BATCH:
                batches.append(marshal.dumps(batch))
                batch, sent = [], cells
        batches.append(marshal.dumps(batch))
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append((about.name, is_hidden, sheet.merged_cell_ranges or [], cells, batches))
        del sheet
    return sheets


def main() -> None:
    sys.path.append(sys.argv[1])
    memory, seconds, most_columns = map(int, sys.argv[2:])
    _limit(memory, seconds)
    try:
        answer = marshal.dumps(_sheets(sys.stdin.buffer.read(), most_columns))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
    except ImportError:
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        answer = marshal.dumps(str(error))
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    main()
