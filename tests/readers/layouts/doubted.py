"""Layouts that are not understood, each with the warning that says so."""

from tests.readers.layouts.grid import (
    EDGES,
    HEADER,
    HOMES,
    MAINS,
    METERS,
    SERVICES,
    WITH_FLATS,
    Trial,
    alone,
    book,
    flats,
    sheet,
    text,
)

DOUBTED = {
    "a unit in the title": (
        "length_unit",
        Trial({"a.csv": "Cable list (lengths in m)\n" + text("network|from|to|length", EDGES)}),
    ),
    "a main that ends without a service": (
        "end without a service",
        alone(
            [*HEADER, "Type"],
            [
                *[(*r, "Service" if r[2][0] == "H" else "Main") for r in EDGES],
                ("Mill", "K1", "K9", 5, "Main"),
            ],
        ),
    ),
    "meters that name their service": (
        "Left out the sheet 'Meters'",
        Trial(
            book(
                Mains=sheet(HEADER, MAINS),
                Services=sheet("network|node|service id|length_m", SERVICES),
                Meters=sheet("network|service id|serial", METERS),
            ),
            WITH_FLATS,
        ),
    ),
    "customers moved between networks": (
        "shares no bus",
        Trial(
            book(
                Cables=sheet(HEADER, EDGES),
                Transfers=[
                    ["Customer", "From", "To"],
                    ["H9", "Mill", "Farm"],
                    ["H10", "Mill", "Barn"],
                ],
            )
        ),
    ),
    "a state among remarks": (
        "'Remark' was not used",
        alone(
            [*HEADER, "Remark"],
            [*[(*r, "") for r in EDGES], ("Mill", "K2", "H9", 9, "out of service")],
        ),
    ),
    "a date of removal": (
        "'Date removed' was not used",
        alone(
            [*HEADER, "Date removed"],
            [*[(*r, "") for r in EDGES], ("Mill", "K2", "H9", 9, "2019-01-01")],
        ),
    ),
    "a misspelt network": (
        "starts at the bus 'K2'",
        alone(HEADER, [("Mil" if at == 3 else n, *r) for at, (n, *r) in enumerate(EDGES)]),
    ),
    "customers counted by phase": (
        "'Customers L1' was not used",
        flats("loads.csv", "bus|Customers L1|Customers L2", [(b, 1, c - 1) for _, b, c in HOMES]),
    ),
}
