"""What is a consumer."""

from tests.readers.layouts.grid import (
    EDGES,
    FLATS,
    HEADER,
    HOMES,
    METERS,
    WITH_FLATS,
    alone,
    beside,
    flats,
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
    "customers counted by phase": flats(
        "loads.csv",
        "network|bus|Customers L1|Customers L2|Customers L3",
        [(n, b, c - 2 * (c // 3), c // 3, c // 3) for n, b, c in HOMES],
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
}
