"""What is a consumer."""

from tests.readers.layouts.grid import (
    ALIKE,
    EDGES,
    FLATS,
    HEADER,
    HOMES,
    MAINS,
    METERS,
    ONE,
    SERVICES,
    WITH_FLATS,
    Trial,
    alike,
    alone,
    beside,
    book,
    flats,
    mill,
    sheet,
    text,
)

TRIALS = {
    "meters in french": flats("Compteurs.csv", "Poste|Noeud|PDL", METERS),
    "meters under any name": flats("export2.csv", "Substation|Connection point|MPAN", METERS),
    "meters under unknown words": flats("mérők.csv", "Körzet|Hely|Gyári", METERS),
    "meters with dates": flats(
        "customers.csv", "Node|Customer|From|To", [(b, m, "2020-01-01", "") for _, b, m in METERS]
    ),
    "customers and meters": beside(
        {
            "customers.csv": text("network|bus|name", METERS),
            "meters.csv": text("network|bus|serial", METERS),
        },
        networks=WITH_FLATS,
    ),
    "customers counted in spanish": flats("Suministros.csv", "CT|Nodo|Nº de clientes", HOMES),
    "customers counted in dutch": flats(
        "Aansluitingen.csv", "Station|Knooppunt|Aantal aansluitingen", HOMES
    ),
    "customers counted under unknown words": flats("loads.csv", "network|bus|Fogyasztók", HOMES),
    "customers counted at unknown places": flats(
        "export2.csv", "Hely|Customers", [r[1:] for r in HOMES]
    ),
    "flats counted as units": flats("loads.csv", "network|bus|Units", HOMES),
    "customers counted on the edges": alone(
        [*HEADER, "No. of customers"],
        [(*r, FLATS.get(r[2], "")) for r in EDGES],
        networks=WITH_FLATS,
    ),
    "customers counted below each edge": alone(
        [*HEADER, "Customers"],
        [(*r, {"K1": 6, "K2": 5, "K3": 3, "K4": 7}.get(r[2]) or FLATS[r[2]]) for r in EDGES],
        networks=WITH_FLATS,
    ),
    "a row for each phase": beside(
        {
            "loads.csv": text(
                "bus|customer|phase|kW", [(b, f"C{b}", p, 1) for _, b, _ in HOMES for p in "ABC"]
            )
        }
    ),
    "a row for each year": beside(
        {
            "loads.csv": text(
                "bus|meter|year|kW", [(b, f"M{b}", y, 1) for _, b, _ in HOMES for y in (2022, 2023)]
            )
        }
    ),
    "generators among the loads": beside(
        {"loads.csv": text("bus|type", [*((b, "Household") for _, b, _ in HOMES), ("H1", "PV")])}
    ),
    "a total under the loads": flats(
        "loads.csv", "bus|customers", [*(r[1:] for r in HOMES), ("Total", 17)]
    ),
    "loads in lower case": flats(
        "loads.csv", "network|bus", [(n.upper(), b.lower()) for n, b, _ in METERS]
    ),
    "a meter on no bus": flats(
        "meters.csv", "bus|serial", [*(r[1:] for r in METERS), ("", "M999")]
    ),
    "a list of all buses": beside(
        {"Liste.csv": text("Knoten", [("T1",), ("T2",), *((r[2],) for r in EDGES)])}
    ),
    "voltages by bus and phase": beside(
        {"out.csv": text("bus|phase|voltage_pu", [(r[2], p, 0.98) for r in EDGES for p in "abc"])}
    ),
    "poles": beside({"Poles.csv": text("Pole|Height (m)", [("K1", 9), ("K2", 9), ("K3", 11)])}),
    "kinds of buses in german": beside(
        {
            "Knoten.csv": text(
                "Name|Typ",
                [
                    ("T1", "Station"),
                    ("T2", "Station"),
                    *((r[2], "Muffe" if r[2][0] == "K" else "Hausanschluss") for r in EDGES),
                ],
            )
        }
    ),
    "turkish sheets with buses numbered alike": Trial(
        book(
            Hatlar=sheet("Bölge|Baş|Son|Uzunluk (m)", ALIKE),
            Aboneler=sheet("Bölge|Yer|Abone", [(n, alike(n, b), m) for n, b, m in METERS]),
        ),
        WITH_FLATS,
    ),
    "loads in unknown areas": Trial(
        book(
            Cables=sheet("Area|From|To|Length (m)", ALIKE),
            Loads=sheet("Area|Bus", [(n, alike(n, b)) for n, b, m in METERS]),
        ),
        WITH_FLATS,
    ),
    "a list of parents with kinds": mill(
        {
            "a.csv": text(
                "id|parent|type|length_m",
                [
                    ("T1", "", "transformer", ""),
                    *((b, a, "customer" if b[0] == "H" else "joint", m) for a, b, m in ONE),
                    ("K9", "K1", "joint", 5),
                ],
            )
        }
    ),
    "the kind of each far end": alone(
        "network|From|To|To type|length_m",
        [
            *[(n, a, b, "Customer" if b[0] == "H" else "Joint", m) for n, a, b, m in EDGES],
            ("Mill", "K1", "K9", "Joint", 5),
        ],
    ),
    "services with several customers": Trial(
        book(
            Mains=sheet(HEADER, MAINS),
            Services=sheet(
                "network|node|customers|Service length (m)",
                [(n, a, FLATS[b], m) for n, a, b, m in SERVICES],
            ),
        ),
        WITH_FLATS,
    ),
    "service drops in feet": Trial(
        book(
            Mains=sheet(HEADER, MAINS),
            Services=sheet(
                "Pole|Account|Drop (ft)", [(a, b, m / 0.3048) for n, a, b, m in SERVICES]
            ),
        )
    ),
    "loads under two languages": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            Loads=[["Knoten", "Anzahl Kunden"], ["Node", "Customers"], *[r[1:] for r in HOMES]],
        ),
        WITH_FLATS,
    ),
    "street lamps": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            Loads=sheet("Node|Meter", [r[1:] for r in METERS]),
            Lamps=sheet("Node|kW", [("K1", 0.1), ("K3", 0.1)]),
        ),
        WITH_FLATS,
    ),
    "chargers": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            Loads=sheet("Node|Meter", [r[1:] for r in METERS]),
            **{"EV chargers": sheet("Node|kW", [("H1", 7), ("H3", 11)])},
        ),
        WITH_FLATS,
    ),
    "solar panels": Trial(
        book(Cables=sheet(HEADER, EDGES), Solar=sheet("Node|kW", [("H1", 7), ("H3", 11)]))
    ),
    "complaints": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            Complaints=sheet("Node|Customer|Text", [("H1", "Ann", "flicker"), ("H3", "Bo", "dim")]),
        )
    ),
    "the loads of two years": Trial(
        {
            "e.csv": text(HEADER, EDGES),
            "loads_2023.csv": text("network|bus|meter", METERS),
            "loads_2024.csv": text("network|bus|meter", METERS),
        },
        WITH_FLATS,
    ),
}
