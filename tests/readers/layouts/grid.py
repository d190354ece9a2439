"""Two small networks, and helpers that write them as tables."""

import io
from dataclasses import dataclass, field

import openpyxl

from tests.readers.helpers import xlsx

EDGES = [
    ("Mill", "T1", "K1", 42.5), ("Mill", "K1", "H1", 18), ("Mill", "K1", "K2", 35.5),
    ("Mill", "K2", "H2", 12), ("Mill", "K2", "H3", 9.5), ("Mill", "T1", "K3", 61),
    ("Mill", "K3", "H4", 14), ("Mill", "K3", "H5", 21),
    ("Farm", "T2", "K4", 55), ("Farm", "K4", "H6", 14.5), ("Farm", "K4", "H7", 22),
    ("Farm", "T2", "H8", 7.5),
]  # fmt: skip
ONE = [row[1:] for row in EDGES[:8]]
MAINS = [row for row in EDGES if row[2][0] == "K"]
SERVICES = [row for row in EDGES if row[2][0] == "H"]
FLATS = {"H1": 1, "H2": 4, "H3": 1, "H4": 2, "H5": 1, "H6": 1, "H7": 6, "H8": 1}
HOMES = [(net, bus, FLATS[bus]) for net, _, bus, _ in SERVICES]
METERS = [(net, bus, f"M{bus[1]}0{n}") for net, bus, count in HOMES for n in range(count)]
HEADER = ("network", "from", "to", "length_m")

BOTH, MILL = [(5, 3, 2), (9, 5, 3)], [(9, 5, 3)]
WITH_FLATS = [(11, 8, 3), (15, 9, 4)]


@dataclass
class Trial:
    files: dict
    networks: list = field(default_factory=lambda: BOTH)
    metres: float | None = 312.5
    options: dict = field(default_factory=dict)


def text(header, rows, separator=","):
    header = header.split("|") if isinstance(header, str) else header
    lines = [separator.join(map(str, row)) for row in [header, *rows]]
    body = "\n".join(lines[1:])
    return f"{lines[0]}\n{body.replace('.', ',') if separator == ';' else body}\n"


def sheet(header, rows):
    return [header.split("|") if isinstance(header, str) else header, *rows]


def merged(rows, *ranges):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Data=rows)))
    for cells in ranges:
        book["Data"].merge_cells(cells)
    book.save(data := io.BytesIO())
    return data.getvalue()


def alone(header, rows=EDGES, separator=",", **expected):
    return Trial({"export.csv": text(header, rows, separator)}, **expected)


def beside(files, **expected):
    return Trial({"cables.csv": text(HEADER, EDGES), **files}, **expected)


def flats(name, header, rows):
    return beside({name: text(header, rows)}, networks=WITH_FLATS)


def mill(files, **expected):
    return Trial(files, **{"networks": MILL, "metres": 213.5, **expected})


def numbered(bus):
    return {"T": 100, "K": 200, "H": 300}[bus[0]] + int(bus[1])


def html(rows):
    lines = ("<TR>" + "".join(f"<TD class=x>&nbsp;<b>{c}</b>" for c in row) for row in rows)
    return f"<html><style>td {{}}</style><body><h1>Cables</h1><table>{''.join(lines)}</table>"


def excel_2003(rows):
    def cell(value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{value}</Data></Cell>'

    lines = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    return (
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        f'<Worksheet ss:Name="Kabel"><Table>{lines}</Table></Worksheet></Workbook>'
    )


def book(**sheets):
    return {"a.xlsx": xlsx(**sheets)}


def alike(network, bus):
    """Each network counts its buses from 1."""
    buses = dict.fromkeys(end for row in EDGES if row[0] == network for end in row[1:3])
    return [*buses].index(bus) + 1


ALIKE = [(n, alike(n, a), alike(n, b), m) for n, a, b, m in EDGES]
NUMBERED = [(n, numbered(a), numbered(b), m) for n, a, b, m in EDGES]
EITHER_WAY = [(n, *((a, b) if at % 2 else (b, a)), m) for at, (n, a, b, m) in enumerate(EDGES)]
