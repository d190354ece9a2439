"""What is a network, and what is connected."""

from tests.readers.helpers import xlsx, zipped
from tests.readers.layouts.grid import (
    ALIKE,
    EDGES,
    EITHER_WAY,
    HEADER,
    MAINS,
    METERS,
    NUMBERED,
    ONE,
    SERVICES,
    WITH_FLATS,
    Trial,
    alone,
    beside,
    book,
    mill,
    sheet,
    text,
)

TRIALS = {
    "an empty substation column": mill(
        {"a.csv": text("substation|from|to|length_m", [("", *r) for r in ONE])}
    ),
    "an empty network column": mill(
        {"a.csv": text("network|from|to|length_m", [("", *r) for r in ONE])}
    ),
    "a substation column of dashes": alone(
        "substation|trafo|from|to|length_m", [("-", *r) for r in EDGES]
    ),
    "a primary substation over transformers": alone(
        "Substation|Transformer|From|To|Length (m)", [("Grid Road", *r) for r in EDGES]
    ),
    "a primary feeder over transformers": alone(
        "Feeder|Transformer No|From|To|Length (m)", [("11kV-3", *r) for r in EDGES]
    ),
    "feeders that share their transformer": alone(
        "Feeder|From|To|Length (m)",
        [(f"F{(at > 4) + (at > 7) + (at > 10)}", *r[1:]) for at, r in enumerate(EDGES)],
    ),
    "a transformer flag": mill(
        {
            "a.csv": text(
                "From|To|Length (m)|Transformer",
                [(*r, "Yes" if r[0] == "T1" else "No") for r in ONE],
            )
        }
    ),
    "a bus in lower case": alone(
        HEADER, [(n, a.lower() if b == "H3" else a, b, m) for n, a, b, m in EDGES]
    ),
    "a bus with a space": alone(
        HEADER, [(n, "K 2" if b == "H3" else a, b, m) for n, a, b, m in EDGES]
    ),
    "spare ways": alone(
        HEADER,
        [*EDGES, ("Mill", "K1", "SPARE", ""), ("Mill", "K2", "Spare", 0), ("Farm", "T2", "?", "")],
    ),
    "a dash above each root": alone(
        HEADER, [("Mill", "-", "T1", ""), ("Farm", "-", "T2", ""), *EDGES]
    ),
    "volts": alone(
        [*HEADER, "Voltage"], [("Mill", "RMU", "T1", 800, 11000), *((*r, 400) for r in EDGES)]
    ),
    "voltage levels": alone(
        [*HEADER, "Spannungsebene"], [("Mill", "UW", "T1", 800, "MS"), *((*r, "NS") for r in EDGES)]
    ),
    "voltages with units": alone(
        [*HEADER, "Tension"],
        [("Mill", "PS", "T1", 800, "20 kV"), *((*r, "230/400 V") for r in EDGES)],
    ),
    "a network wholly above low voltage": alone(
        [*HEADER, "kV"],
        [("Ring", "P", "R1", 800, 11), ("Ring", "P", "R2", 800, 11), *((*r, 0.4) for r in EDGES)],
    ),
    "a transformer among the edges": alone(
        [*HEADER, "Type"],
        [
            ("Mill", "MV", "T1", "", "Transformer"),
            ("Mill", "MV", "X", 700, "Cable"),
            *((*r, "Cable") for r in EDGES),
        ],
    ),
    "german switch states": alone(
        [*HEADER, "Schaltzustand"], [*((*r, "EIN") for r in EDGES), ("Mill", "K2", "K3", 9, "AUS")]
    ),
    "french switch states": alone(
        [*HEADER, "État"], [*((*r, "Fermé") for r in EDGES), ("Mill", "K2", "K3", 9, "Ouvert")]
    ),
    "an open tie between networks": alone(
        [*HEADER, "NOP"], [*((*r, "") for r in EDGES), ("Mill", "K3", "K4", 9, "x")]
    ),
    "switches without names of networks": Trial(
        {
            "cables.csv": text(HEADER, [*EDGES, ("Mill", "K2", "K3", 9)]),
            "switches.csv": "from,to,state\nK3,K2,open\nT1,K1,closed\n",
        }
    ),
    "switches that name their cable": mill(
        {
            "cables.csv": text(
                "Cable ID|From|To|Length (m)",
                [(f"C{at}", *r) for at, r in enumerate([*ONE, ("K2", "K3", 9)])],
            ),
            "switches.csv": "Switch,Cable,Status\nS1,C8,Open\nS2,C0,Closed\n",
        }
    ),
    "a sheet of open points": Trial(
        {
            "a.xlsx": xlsx(
                Cables=sheet(HEADER, [*EDGES, ("Mill", "K2", "K3", 9)]),
                **{"Open points": [["From", "To"], ["K2", "K3"]]},
            )
        }
    ),
    "services without names of networks": Trial(
        {
            "mains.csv": text(HEADER, MAINS),
            "services.csv": text(HEADER[1:], [r[1:] for r in SERVICES]),
        }
    ),
    "services that point inwards": Trial(
        {
            "a.xlsx": xlsx(
                Stamm=sheet(HEADER, MAINS),
                HA=sheet(HEADER, [(n, b, a, m) for n, a, b, m in SERVICES]),
                Stationen=[["Netz", "Knoten"], ["Mill", "T1"], ["Farm", "T2"]],
            )
        }
    ),
    "three interwoven files": Trial(
        {f"part {at}.csv": text(HEADER, EDGES[at::3]) for at in range(3)}
    ),
    "a sheet for each network": Trial(
        {
            "a.xlsx": xlsx(
                Mill=sheet(HEADER[1:], ONE), Farm=sheet(HEADER[1:], [r[1:] for r in EDGES[8:]])
            )
        }
    ),
    "a sheet for each feeder": mill(
        {
            "a.xlsx": xlsx(
                **{"Feeder 1": sheet(HEADER[1:], ONE[:5]), "Feeder 2": sheet(HEADER[1:], ONE[5:])}
            )
        }
    ),
    "services with customers": Trial(
        {
            "mains.csv": text(HEADER, MAINS),
            "Hausanschlüsse.csv": text(
                "Kunde|Anschlusspunkt|Länge (m)", [(b, a, m) for _, a, b, m in SERVICES]
            ),
        }
    ),
    "csv and xlsx copies": Trial(
        {
            "edges.csv": text(HEADER, EDGES),
            "edges.xlsx": xlsx(Sheet1=sheet(HEADER, EDGES)),
            "loads.csv": text("network|bus|meter", METERS),
            "loads.xlsx": xlsx(Sheet1=sheet("network|bus|meter", METERS)),
        },
        WITH_FLATS,
    ),
    "a zip beside its contents": Trial(
        {"a.xlsx": xlsx(a=sheet(HEADER, EDGES)), "b.zip": zipped({"a.csv": text(HEADER, EDGES)})}
    ),
    "flows beside the cables": beside(
        {
            "line_flows.csv": text(
                "network|from|to|P (kW)|Loading (%)", [(*r[:3], 3, 20) for r in EDGES]
            )
        }
    ),
    "results with lengths": beside(
        {"Ergebnisse.csv": text([*HEADER, "Auslastung"], [(*r, 20) for r in EDGES])}
    ),
    "a history of renamings": beside(
        {"Tabelle3.csv": "Datum,Von,Nach,Bearbeiter\n2024-01-02,K9,K1,AB\n2024-02-02,K8,K2,CD\n"}
    ),
    "opening hours": beside(
        {"contacts.csv": "Office,From,To\nDepot,08:00,16:00\nDesk,09:00,17:00\n"}
    ),
    "ranges of house numbers": Trial(
        {
            "a.xlsx": xlsx(
                Cables=sheet(HEADER, EDGES),
                Streets=[
                    ["Street", "From", "To"],
                    ["High St", 1, 19],
                    ["Low Rd", 1, 8],
                    ["Mill Ln", 2, 40],
                ],
            )
        }
    ),
    "medium-voltage cables": beside({"MV cables.csv": "from,to,length_m\nP,T1,900\nP,T2,700\n"}),
    "a primary substation's transformers": beside(
        {
            "transformers.csv": "name,hv_bus,lv_bus,vn_hv_kv,vn_lv_kv\n"
            "A,M,T1,20,0.4\nB,M,T2,20,0.4\nP,H,M,110,20\n"
        }
    ),
    "transformers by name": beside({"Trafos.csv": "Name;Leistung (kVA)\nMill;400\nFarm;100\n"}),
    "edges that point either way": Trial(
        {
            "a.csv": text(
                HEADER,
                [(n, *((a, b) if at % 2 else (b, a)), m) for at, (n, a, b, m) in enumerate(EDGES)],
            ),
            "Postes.csv": "Poste,Noeud\nMill,T1\nFarm,T2\n",
        }
    ),
    "the station is the root": alone(
        HEADER,
        [
            ("T1" if n == "Mill" else "T2", *((a, b) if at % 2 else (b, a)), m)
            for at, (n, a, b, m) in enumerate(EDGES)
        ],
    ),
    "buses numbered alike in unknown areas": alone("Area|From|To|Length (m)", ALIKE),
    "roots of unknown areas": Trial(
        book(
            Cables=sheet("Area|From|To|Length (m)", ALIKE),
            Roots=[["Area", "Root"], ["Mill", 1], ["Farm", 1]],
        )
    ),
    "mains and services numbered alike": Trial(
        book(
            Main=sheet(HEADER, [r for r, e in zip(ALIKE, EDGES, strict=True) if e[2][0] == "K"]),
            Drops=sheet(HEADER, [r for r, e in zip(ALIKE, EDGES, strict=True) if e[2][0] == "H"]),
        )
    ),
    "an edge for each phase": alone([*HEADER, "Phase"], [(*r, p) for r in EDGES for p in "ABC"]),
    "a root that is its own parent": mill(
        {"a.csv": text("id|parent|length_m", [("T1", "T1", 0), *((b, a, m) for a, b, m in ONE)])}
    ),
    "0 for no parent": Trial(
        {
            "a.csv": text(
                "id|parent|length_m",
                [(101, 0, ""), (102, 0, ""), *((b, a, m) for _, a, b, m in NUMBERED)],
            )
        },
        options={"split_roots": True},
    ),
    "a copy of a sheet": Trial(
        book(Cables=sheet(HEADER, EDGES), **{"Cables (2)": sheet(HEADER, EDGES)})
    ),
    "an old sheet": Trial(
        book(Cables=sheet(HEADER, EDGES), **{"Cables (old)": sheet(HEADER, EDGES[:-1])})
    ),
    "planned cables": Trial(
        book(Cables=sheet(HEADER, EDGES), Planned=sheet(HEADER, [("Mill", "K2", "H9", 5)]))
    ),
    "an example sheet": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            Example=sheet(HEADER, [("X", "A", "B", 5), ("X", "A", "C", 5)]),
        )
    ),
    "changes by network": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            Changes=[["Network", "What", "From", "To"], ["Mill", "renamed", "K1", "K1a"]],
        )
    ),
    "a sheet named for its voltage": Trial(
        book(
            Cables=sheet(HEADER, EDGES),
            **{"11kV": sheet(HEADER[1:], [("P", "T1", 500), ("T1", "T2", 400)])},
        )
    ),
    "sheets named for their voltages": Trial(
        book(
            **{
                "0,4 kV Kabel": sheet(HEADER, EDGES),
                "20 kV Kabel": sheet(HEADER[1:], [("P", "T1", 500), ("T1", "T2", 400)]),
            }
        )
    ),
    "a transformer low side first": Trial(
        {
            "lines.csv": text(HEADER[1:], [r[1:] for r in EITHER_WAY]),
            "transformers.csv": "name,from,to\nA,T1,M1\nB,M2,T2\n",
        }
    ),
    "a transformer on standby": mill(
        {
            "lines.csv": text(HEADER[1:], ONE),
            "transformers.csv": "name,bus,status\nA,T1,in service\nB,K3,open\n",
        }
    ),
    "a switch between two networks": Trial(
        {"lines.csv": text(HEADER, EDGES), "Schalter.csv": "Von;Nach;Stellung\nK3;K4;offen\n"}
    ),
    "deleted rows": alone(
        [*HEADER, "Deleted"], [*[(*r, "N") for r in EDGES], ("Mill", "K2", "H9", 9, "Y")]
    ),
    "states under an unknown header": alone(
        [*HEADER, "Lifecycle"],
        [*[(*r, "In service") for r in EDGES], ("Mill", "K2", "H9", 9, "Abandoned")],
    ),
    "a name with an accent": alone(
        HEADER, [("Míll" if at == 3 else n, *r) for at, (n, *r) in enumerate(EDGES)]
    ),
    "networks numbered with and without zeros": Trial(
        book(
            Cables=sheet(HEADER, [(1 if n == "Mill" else 2, *r) for n, *r in EDGES]),
            Loads=sheet("network|bus", [("01" if n == "Mill" else "02", b) for n, b, _ in METERS]),
        ),
        WITH_FLATS,
    ),
}
