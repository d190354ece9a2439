"""Two small networks, kept in the many ways that operators keep them. All were made up."""

import io
from dataclasses import dataclass, field

import openpyxl

from tests.readers.helpers import xls, xlsx, zipped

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


LANGUAGES = [
    "Ortsnetzstation|Startknoten|Endknoten|Leitungslänge in m",
    "Trafostation|Knoten von|Knoten bis|Länge/m",
    "Station|Anfangsknoten|Zielknoten|Laenge_m",
    "Poste HTA/BT|Nœud de départ|Nœud d'arrivée|Longueur en mètres",
    "Code poste|Origine|Extrémité|Long. (m)",
    "CT|Nudo inicial|Nudo final|Longitud [m]",
    "Transformador|Nó de origem|Nó de destino|Comprimento (m)",
    "Cabina|Nodo di partenza|Nodo di arrivo|Lunghezza (m)",
    "Cabina secondaria|Da|A|Lunghezza [metri]",
    "Netstation|Van knooppunt|Naar knooppunt|Lengte (m)",
    "Nätstation|Från nod|Till nod|Längd (m)",
    "Nettstasjon|Fra knutepunkt|Til knutepunkt|Lengde [m]",
    "Muuntamo|Alkusolmu|Loppusolmu|Pituus (m)",
    "Stacja|Węzeł początkowy|Węzeł końcowy|Długość [m]",
    "Trafostanice|Počáteční uzel|Koncový uzel|Délka [m]",
    "Sub No.|From Pole #|To Pole #|Span Length (m)",
    "TX_ID|FROM_NODE_ID|TO_NODE_ID|SHAPE_LEN_M",
    "LV Network Name|Sending End|Receiving End|Route Length, metres",
    "Substation ref|Node 1 ID|Node 2 ID|Len (m)",
    "Körzet|Honnan|Hová|Vezeték (m)",
    "Подстанция|Начало|Конец|Длина (m)",
    "Υποσταθμός|Από|Προς|Μήκος (m)",
]

TRIALS = {f"headers {header}": alone(header, separator=";") for header in LANGUAGES} | {
    "ends swapped under unknown words": alone(
        "Alue|Lapsi|Vanhempi|Mitta (m)", [(n, b, a, m) for n, a, b, m in EDGES]
    ),
    "numeric ids under unknown words": alone(
        "Sor|Körzet|Honnan|Hová|Vezeték (m)",
        [(at, n, numbered(a), numbered(b), m) for at, (n, a, b, m) in enumerate(EDGES, 1)],
    ),
    "no header": Trial({"a.txt": text(EDGES[0], EDGES[1:])}, options={"length_unit": "m"}),
    "unknown word for length": alone("network|from|to|Trasse (m)"),
    "buses with their upstream bus": mill(
        {"a.csv": text("Node|Upstream node|Length (m)", [("T1", "", ""), *((b, a, m) for a, b, m in ONE)])}
    ),
    "fed from": mill({"a.csv": text("Pillar|Fed from|Length (m)", [(b, a, m) for a, b, m in ONE])}),
    "dates beside the ends": alone(
        "network|From|To|Node A|Node B|length_m",
        [(n, "01.02.2020", "31.12.2099", a, b, m) for n, a, b, m in EDGES],
    ),
    "a source of data beside the ends": alone(
        "network|Source|Start node|End node|length_m", [(n, "GIS", *r) for n, *r in EDGES]
    ),
    "html": Trial({"export.xls": html(sheet(HEADER, EDGES))}),
    "excel 2003": Trial({"export.xls": excel_2003(sheet(HEADER, EDGES))}),
    "xls with titles": Trial({"a.xls": xls(Kabel=[["Bestand 2024"], [], *sheet(HEADER, EDGES)])}),
    "a row of units": alone("Network|From|To|Length|R", [("", "", "", "[m]", "[Ω/km]"), *((*r, 0.2) for r in EDGES)]),
    "a row of units with dashes": alone("Network|From|To|Length", [("-", "-", "-", "m"), *EDGES]),
    "a row of types": alone("Network|From|To|Length (m)", [("text", "text", "text", "float"), *EDGES]),
    "english over greek": alone("Network|From|To|Length (m)", [("Δίκτυο", "Από", "Προς", "Μήκος"), *EDGES]),
    "three header rows": Trial({"a.xlsx": merged(
        [["Network", "Node", None, "Cable"], [None, "From", "To", "Length"], [None, None, None, "m"], *EDGES],
        "A1:A3", "B1:C1",
    )}),
    "two header rows as text": alone("Network|From||To||Length", [("", "Type", "ID", "Type", "ID", "m"), *((n, "Box", a, "Box", b, m) for n, a, b, m in EDGES)]),
    "numbered subheaders": alone("Network|Bus||Length (m)", [("", "A", "B", ""), *EDGES]),
    "line breaks in headers": Trial({"a.xlsx": xlsx(a=sheet("Sub-\nstation|From\nnode|To\nnode|Length\n(m)", EDGES))}),
    "merged starts": mill({"a.xlsx": merged(
        sheet(HEADER[1:], [("T1", "K1", 42.5), (None, "K3", 61), ("K1", "H1", 18), (None, "K2", 35.5), *ONE[3:5], *ONE[6:]]),
        "A2:A3", "A4:A5",
    )}),
    "names once a block": alone(HEADER, [(n * (at in (0, 8)), *r) for at, (n, *r) in enumerate(EDGES)]),
    "ditto marks": alone(HEADER, [(n if at in (0, 8) else "〃", *r) for at, (n, *r) in enumerate(EDGES)]),
    "one name forgotten": alone(HEADER, [(n * (at != 3), *r) for at, (n, *r) in enumerate(EDGES)]),
    "a dash for a name": alone(HEADER, [("-" if at == 3 else n, *r) for at, (n, *r) in enumerate(EDGES)]),
    "titled blocks": alone(HEADER[1:], [("Substation Mill",), *ONE, (), ("Substation Farm",), *(r[1:] for r in EDGES[8:])]),
    "blocks with their headers": Trial({"a.csv": "Mill\n" + text(HEADER[1:], ONE) + "\nFarm\n" + text(HEADER[1:], [r[1:] for r in EDGES[8:]])}),
    "page breaks": mill({"a.csv": text(HEADER[1:], ONE[:4]) + "\nPage 2\n" + text(HEADER[1:], ONE[4:])}),
    "subtotals": alone(HEADER, [*EDGES[:8], ("Mill Total", "", "", 213.5), *EDGES[8:], ("Grand Total", "", "", 312.5)]),
    "a sum under the ends": alone(HEADER, [*EDGES, ("", "", "Summe", 312.5)]),
    "a bare sum": alone(HEADER, [*EDGES, ("", "", "", 312.5)]),
    "an empty substation column": mill({"a.csv": text("substation|from|to|length_m", [("", *r) for r in ONE])}),
    "an empty network column": mill({"a.csv": text("network|from|to|length_m", [("", *r) for r in ONE])}),
    "a substation column of dashes": alone("substation|trafo|from|to|length_m", [("-", *r) for r in EDGES]),
    "a primary substation over transformers": alone("Substation|Transformer|From|To|Length (m)", [("Grid Road", *r) for r in EDGES]),
    "a primary feeder over transformers": alone("Feeder|Transformer No|From|To|Length (m)", [("11kV-3", *r) for r in EDGES]),
    "a transformer flag": mill({"a.csv": text("From|To|Length (m)|Transformer", [(*r, "Yes" if r[0] == "T1" else "No") for r in ONE])}),
    "a bus in lower case": alone(HEADER, [(n, a.lower() if b == "H3" else a, b, m) for n, a, b, m in EDGES]),
    "a bus with a space": alone(HEADER, [(n, "K 2" if b == "H3" else a, b, m) for n, a, b, m in EDGES]),
    "spare ways": alone(HEADER, [*EDGES, ("Mill", "K1", "SPARE", ""), ("Mill", "K2", "Spare", 0), ("Farm", "T2", "?", "")]),
    "a dash above each root": alone(HEADER, [("Mill", "-", "T1", ""), ("Farm", "-", "T2", ""), *EDGES]),
    "volts": alone([*HEADER, "Voltage"], [("Mill", "RMU", "T1", 800, 11000), *((*r, 400) for r in EDGES)]),
    "voltage levels": alone([*HEADER, "Spannungsebene"], [("Mill", "UW", "T1", 800, "MS"), *((*r, "NS") for r in EDGES)]),
    "voltages with units": alone([*HEADER, "Tension"], [("Mill", "PS", "T1", 800, "20 kV"), *((*r, "230/400 V") for r in EDGES)]),
    "a network wholly above low voltage": alone([*HEADER, "kV"], [("Ring", "P", "R1", 800, 11), ("Ring", "P", "R2", 800, 11), *((*r, 0.4) for r in EDGES)]),
    "a transformer among the edges": alone([*HEADER, "Type"], [("Mill", "MV", "T1", "", "Transformer"), ("Mill", "MV", "X", 700, "Cable"), *((*r, "Cable") for r in EDGES)]),
    "german switch states": alone([*HEADER, "Schaltzustand"], [*((*r, "EIN") for r in EDGES), ("Mill", "K2", "K3", 9, "AUS")]),
    "french switch states": alone([*HEADER, "État"], [*((*r, "Fermé") for r in EDGES), ("Mill", "K2", "K3", 9, "Ouvert")]),
    "an open tie between networks": alone([*HEADER, "NOP"], [*((*r, "") for r in EDGES), ("Mill", "K3", "K4", 9, "x")]),
    "switches without names of networks": Trial({"cables.csv": text(HEADER, [*EDGES, ("Mill", "K2", "K3", 9)]), "switches.csv": "from,to,state\nK3,K2,open\nT1,K1,closed\n"}),
    "switches that name their cable": mill({"cables.csv": text("Cable ID|From|To|Length (m)", [(f"C{at}", *r) for at, r in enumerate([*ONE, ("K2", "K3", 9)])]), "switches.csv": "Switch,Cable,Status\nS1,C8,Open\nS2,C0,Closed\n"}),
    "a sheet of open points": Trial({"a.xlsx": xlsx(Cables=sheet(HEADER, [*EDGES, ("Mill", "K2", "K3", 9)]), **{"Open points": [["From", "To"], ["K2", "K3"]]})}),
    "services without names of networks": Trial({"mains.csv": text(HEADER, MAINS), "services.csv": text(HEADER[1:], [r[1:] for r in SERVICES])}),
    "services that point inwards": Trial({"a.xlsx": xlsx(Stamm=sheet(HEADER, MAINS), HA=sheet(HEADER, [(n, b, a, m) for n, a, b, m in SERVICES]), Stationen=[["Netz", "Knoten"], ["Mill", "T1"], ["Farm", "T2"]])}),
    "three interwoven files": Trial({f"part {at}.csv": text(HEADER, EDGES[at::3]) for at in range(3)}),
    "a sheet for each network": Trial({"a.xlsx": xlsx(Mill=sheet(HEADER[1:], ONE), Farm=sheet(HEADER[1:], [r[1:] for r in EDGES[8:]]))}),
    "a sheet for each feeder": mill({"a.xlsx": xlsx(**{"Feeder 1": sheet(HEADER[1:], ONE[:5]), "Feeder 2": sheet(HEADER[1:], ONE[5:])})}),
    "services with customers": Trial({"mains.csv": text(HEADER, MAINS), "Hausanschlüsse.csv": text("Kunde|Anschlusspunkt|Länge (m)", [(b, a, m) for _, a, b, m in SERVICES])}),
    "csv and xlsx copies": Trial({"edges.csv": text(HEADER, EDGES), "edges.xlsx": xlsx(Sheet1=sheet(HEADER, EDGES)), "loads.csv": text("network|bus|meter", METERS), "loads.xlsx": xlsx(Sheet1=sheet("network|bus|meter", METERS))}, WITH_FLATS),
    "a zip beside its contents": Trial({"a.xlsx": xlsx(a=sheet(HEADER, EDGES)), "b.zip": zipped({"a.csv": text(HEADER, EDGES)})}),
    "flows beside the cables": beside({"line_flows.csv": text("network|from|to|P (kW)|Loading (%)", [(*r[:3], 3, 20) for r in EDGES])}),
    "results with lengths": beside({"Ergebnisse.csv": text([*HEADER, "Auslastung"], [(*r, 20) for r in EDGES])}),
    "a history of renamings": beside({"Tabelle3.csv": "Datum,Von,Nach,Bearbeiter\n2024-01-02,K9,K1,AB\n2024-02-02,K8,K2,CD\n"}),
    "opening hours": beside({"contacts.csv": "Office,From,To\nDepot,08:00,16:00\nDesk,09:00,17:00\n"}),
    "ranges of house numbers": Trial({"a.xlsx": xlsx(Cables=sheet(HEADER, EDGES), Streets=[["Street", "From", "To"], ["High St", 1, 19], ["Low Rd", 1, 8], ["Mill Ln", 2, 40]])}),
    "medium-voltage cables": beside({"MV cables.csv": "from,to,length_m\nP,T1,900\nP,T2,700\n"}),
    "a primary substation's transformers": beside({"transformers.csv": "name,hv_bus,lv_bus,vn_hv_kv,vn_lv_kv\nA,M,T1,20,0.4\nB,M,T2,20,0.4\nP,H,M,110,20\n"}),
    "transformers by name": beside({"Trafos.csv": "Name;Leistung (kVA)\nMill;400\nFarm;100\n"}),
    "edges that point either way": Trial({"a.csv": text(HEADER, [(n, *((a, b) if at % 2 else (b, a)), m) for at, (n, a, b, m) in enumerate(EDGES)]), "Postes.csv": "Poste,Noeud\nMill,T1\nFarm,T2\n"}),
    "the station is the root": alone(HEADER, [("T1" if n == "Mill" else "T2", *((a, b) if at % 2 else (b, a)), m) for at, (n, a, b, m) in enumerate(EDGES)]),
    "meters in french": flats("Compteurs.csv", "Poste|Noeud|PDL", METERS),
    "meters under any name": flats("export2.csv", "Substation|Connection point|MPAN", METERS),
    "meters under unknown words": flats("mérők.csv", "Körzet|Hely|Gyári", METERS),
    "meters with dates": flats("customers.csv", "Node|Customer|From|To", [(b, m, "2020-01-01", "") for _, b, m in METERS]),
    "customers and meters": beside({"customers.csv": text("network|bus|name", METERS), "meters.csv": text("network|bus|serial", METERS)}, networks=WITH_FLATS),
    "customers counted in spanish": flats("Suministros.csv", "CT|Nodo|Nº de clientes", HOMES),
    "customers counted in dutch": flats("Aansluitingen.csv", "Station|Knooppunt|Aantal aansluitingen", HOMES),
    "customers counted under unknown words": flats("loads.csv", "network|bus|Fogyasztók", HOMES),
    "customers counted at unknown places": flats("export2.csv", "Hely|Customers", [r[1:] for r in HOMES]),
    "flats counted as units": flats("loads.csv", "network|bus|Units", HOMES),
    "customers counted on the edges": alone([*HEADER, "No. of customers"], [(*r, FLATS.get(r[2], "")) for r in EDGES], networks=WITH_FLATS),
    "customers counted below each edge": alone([*HEADER, "Customers"], [(*r, {"K1": 6, "K2": 5, "K3": 3, "K4": 7}.get(r[2]) or FLATS[r[2]]) for r in EDGES], networks=WITH_FLATS),
    "customers counted by phase": flats("loads.csv", "network|bus|Customers L1|Customers L2|Customers L3", [(n, b, c - 2 * (c // 3), c // 3, c // 3) for n, b, c in HOMES]),
    "a row for each phase": beside({"loads.csv": text("bus|customer|phase|kW", [(b, f"C{b}", p, 1) for _, b, _ in HOMES for p in "ABC"])}),
    "a row for each year": beside({"loads.csv": text("bus|meter|year|kW", [(b, f"M{b}", y, 1) for _, b, _ in HOMES for y in (2022, 2023)])}),
    "generators among the loads": beside({"loads.csv": text("bus|type", [*((b, "Household") for _, b, _ in HOMES), ("H1", "PV")])}),
    "a total under the loads": flats("loads.csv", "bus|customers", [*(r[1:] for r in HOMES), ("Total", 17)]),
    "loads in lower case": flats("loads.csv", "network|bus", [(n.upper(), b.lower()) for n, b, _ in METERS]),
    "a meter on no bus": flats("meters.csv", "bus|serial", [*(r[1:] for r in METERS), ("", "M999")]),
    "a list of all buses": beside({"Liste.csv": text("Knoten", [("T1",), ("T2",), *((r[2],) for r in EDGES)])}),
    "voltages by bus and phase": beside({"out.csv": text("bus|phase|voltage_pu", [(r[2], p, 0.98) for r in EDGES for p in "abc"])}),
    "poles": beside({"Poles.csv": text("Pole|Height (m)", [("K1", 9), ("K2", 9), ("K3", 11)])}),
    "kinds of buses in german": beside({"Knoten.csv": text("Name|Typ", [("T1", "Station"), ("T2", "Station"), *((r[2], "Muffe" if r[2][0] == "K" else "Hausanschluss") for r in EDGES)])}),
    "lengths with errors": alone(HEADER, [(*r[:3], {"H1": "#DIV/0!", "H2": "#WERT!"}.get(r[2], r[3])) for r in EDGES], metres=282.5),
    "kilometres with commas": alone("Netz|Von|Nach|Länge [km]", [(*r[:3], r[3] / 1000) for r in EDGES], ";"),
}  # fmt: skip
