"""Headers in many languages and shapes, and rows that are not data."""

from tests.readers.helpers import xls, xlsx
from tests.readers.layouts.grid import (
    EDGES,
    HEADER,
    NUMBERED,
    ONE,
    Trial,
    alone,
    excel_2003,
    html,
    merged,
    mill,
    numbered,
    sheet,
    text,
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
        {
            "a.csv": text(
                "Node|Upstream node|Length (m)", [("T1", "", ""), *((b, a, m) for a, b, m in ONE)]
            )
        }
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
    "a row of units": alone(
        "Network|From|To|Length|R", [("", "", "", "[m]", "[Ω/km]"), *((*r, 0.2) for r in EDGES)]
    ),
    "a row of units with dashes": alone("Network|From|To|Length", [("-", "-", "-", "m"), *EDGES]),
    "a row of types": alone(
        "Network|From|To|Length (m)", [("text", "text", "text", "float"), *EDGES]
    ),
    "english over greek": alone(
        "Network|From|To|Length (m)", [("Δίκτυο", "Από", "Προς", "Μήκος"), *EDGES]
    ),
    "three header rows": Trial(
        {
            "a.xlsx": merged(
                [
                    ["Network", "Node", None, "Cable"],
                    [None, "From", "To", "Length"],
                    [None, None, None, "m"],
                    *EDGES,
                ],
                "A1:A3",
                "B1:C1",
            )
        }
    ),
    "two header rows as text": alone(
        "Network|From||To||Length",
        [
            ("", "Type", "ID", "Type", "ID", "m"),
            *((n, "Box", a, "Box", b, m) for n, a, b, m in EDGES),
        ],
    ),
    "numbered subheaders": alone("Network|Bus||Length (m)", [("", "A", "B", ""), *EDGES]),
    "line breaks in headers": Trial(
        {"a.xlsx": xlsx(a=sheet("Sub-\nstation|From\nnode|To\nnode|Length\n(m)", EDGES))}
    ),
    "merged starts": mill(
        {
            "a.xlsx": merged(
                sheet(
                    HEADER[1:],
                    [
                        ("T1", "K1", 42.5),
                        (None, "K3", 61),
                        ("K1", "H1", 18),
                        (None, "K2", 35.5),
                        *ONE[3:5],
                        *ONE[6:],
                    ],
                ),
                "A2:A3",
                "A4:A5",
            )
        }
    ),
    "names once a block": alone(
        HEADER, [(n * (at in (0, 8)), *r) for at, (n, *r) in enumerate(EDGES)]
    ),
    "ditto marks": alone(
        HEADER, [(n if at in (0, 8) else "〃", *r) for at, (n, *r) in enumerate(EDGES)]
    ),
    "one name forgotten": alone(HEADER, [(n * (at != 3), *r) for at, (n, *r) in enumerate(EDGES)]),
    "a dash for a name": alone(
        HEADER, [("-" if at == 3 else n, *r) for at, (n, *r) in enumerate(EDGES)]
    ),
    "titled blocks": alone(
        HEADER[1:],
        [("Substation Mill",), *ONE, (), ("Substation Farm",), *(r[1:] for r in EDGES[8:])],
    ),
    "blocks with their headers": Trial(
        {
            "a.csv": "Mill\n"
            + text(HEADER[1:], ONE)
            + "\nFarm\n"
            + text(HEADER[1:], [r[1:] for r in EDGES[8:]])
        }
    ),
    "page breaks": mill(
        {"a.csv": text(HEADER[1:], ONE[:4]) + "\nPage 2\n" + text(HEADER[1:], ONE[4:])}
    ),
    "subtotals": alone(
        HEADER,
        [*EDGES[:8], ("Mill Total", "", "", 213.5), *EDGES[8:], ("Grand Total", "", "", 312.5)],
    ),
    "a sum under the ends": alone(HEADER, [*EDGES, ("", "", "Summe", 312.5)]),
    "a bare sum": alone(HEADER, [*EDGES, ("", "", "", 312.5)]),
    "lengths with errors": alone(
        HEADER,
        [(*r[:3], {"H1": "#DIV/0!", "H2": "#WERT!"}.get(r[2], r[3])) for r in EDGES],
        metres=282.5,
    ),
    "kilometres with commas": alone(
        "Netz|Von|Nach|Länge [km]", [(*r[:3], r[3] / 1000) for r in EDGES], ";"
    ),
    "a unit said twice": alone(HEADER, [("", "", "", "m"), *EDGES]),
    "ids and names of both ends": alone(
        "network|From ID|From Name|To ID|To Name|length_m",
        [(n, numbered(a), a[0], numbered(b), b[0], m) for n, a, b, m in EDGES],
    ),
    "kinds of both ends": alone(
        "network|From type|From|To type|To|length_m",
        [(n, a[0], a, b[0], b, m) for n, a, b, m in EDGES],
    ),
    "lengths in two units": alone(
        "network|from|to|Length (m)|Length (ft)", [(*r, r[3] / 0.3048) for r in EDGES]
    ),
    "markdown": Trial(
        {
            "a.md": "| "
            + " | ".join(HEADER)
            + " |\n|---|---|---|---|\n"
            + "".join("| " + " | ".join(map(str, r)) + " |\n" for r in EDGES)
        }
    ),
    "the output of a query": Trial(
        {
            "a.csv": text(
                HEADER, [("-------", "----", "--", "--------"), *EDGES, (), ("(12 rows affected)",)]
            )
        }
    ),
    "apostrophes before numbers": alone(
        HEADER, [(n, "'" + str(a), b, m) for n, a, b, m in NUMBERED]
    ),
    "grouped millimetres": Trial(
        {
            "a.csv": "network,from,to,length_mm\n"
            + "".join(f'{n},{a},{b},"{int(m * 1000):,}"\n' for n, a, b, m in EDGES)
        },
        options={"decimal": "."},
    ),
}
