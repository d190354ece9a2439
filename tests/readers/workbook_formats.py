"""The smallest ods and xlsb files that hold some sheets."""

import struct

from tests.readers.helpers import zipped

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns"


def ods(**sheets):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        return f'office:value-type="float" office:value="{value}">'

    def row(values):
        cells = "".join(f"<table:table-cell {cell(v)}</table:table-cell>" for v in values)
        return f"<table:table-row>{cells or '<table:table-cell/>'}</table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>'
        for name, rows in sheets.items()
    )
    names = " ".join(f'xmlns:{name}="{_OFFICE}:{name}:1.0"' for name in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {names}>{body}</office:document-content>",
        }
    )


def _record(kind, data=b""):
    """Its kind and its size are written seven bits to a byte."""
    assert len(data) < 128
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data
    )


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _binary_sheet(rows):
    data = _record(129) + _record(148, struct.pack("<4I", 0, len(rows), 0, 9)) + _record(145)
    for down, row in enumerate(rows):
        data += _record(0, struct.pack("<I", down) + bytes(13))
        for across, value in enumerate(row):
            kind, content = (
                (6, _text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
            )
            data += _record(kind, struct.pack("<II", across, 0) + content)
    return data + _record(146) + _record(130)


def xlsb(**sheets):
    listed = b"".join(
        _record(156, struct.pack("<II", 0, at) + _text(f"rId{at}") + _text(name))
        for at, name in enumerate(sheets, 1)
    )
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(*rows):
        items = (
            f'<Relationship Id="{i}" Type="{kinds}/{kind}" Target="{to}"/>' for i, kind, to in rows
        )
        return f"<Relationships>{''.join(items)}</Relationships>"

    numbers = range(1, len(sheets) + 1)
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": links(("rId1", "officeDocument", "xl/workbook.bin")),
            "xl/workbook.bin": _record(131) + _record(143) + listed + _record(144) + _record(132),
            "xl/_rels/workbook.bin.rels": links(
                *((f"rId{at}", "worksheet", f"worksheets/sheet{at}.bin") for at in numbers)
            ),
        }
        | {
            f"xl/worksheets/sheet{at}.bin": _binary_sheet(rows)
            for at, rows in enumerate(sheets.values(), 1)
        }
    )
