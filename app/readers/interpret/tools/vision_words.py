"""Vision's Dutch names for its sheets and columns, each with the English one, and its units."""

SHEETS = {
    "knooppunten": "nodes",
    "kabels": "cables",
    "kabeldelen": "cable parts",
    "verbindingen": "lines",
    "smoorspoelen": "reactance coils",
    "transformatoren": "transformers",
    "speciale transformatoren": "special transformers",
    "driewikkelingstransformatoren": "three winding transformers",
    "netvoedingen": "sources",
    "belastingen": "loads",
    "transformatorbelastingen": "transformer loads",
}

COLUMNS = {
    # From version 9.7, elements have a GUID in place of a number.
    "guid": "number",
    "nummer": "number",
    "naam": "name",
    "van": "from",
    "naar": "to",
    "knooppunt": "node",
    "kabel": "cable",
    "kabeltype": "cable type",
    "schakelstand": "switch state",
    "gelijktijdigheid": "simultaneity",
    "lengte": "length",
    "belasting": "load",
    "pnul": "po",
    "inul": "io",
    "trapstand": "tap",
    "trapzijde": "tap side",
    "trapgrootte": "tap size",
    "trapmin": "tap min",
    "trapnom": "tap nom",
    "trapmax": "tap max",
    "#grootverbruikers": "#large customers",
    "#royaalverbruikers": "#generous customers",
    "#kleinverbruikers": "#small customers",
    **{f"knooppunt{n}": f"node{n}" for n in "123"},
    **{f"schakelstand{n}": f"switch state {n}" for n in "123"},
}
"""A header such as "Van.Nummer" is translated a part at a time."""

UNITS = {
    **dict.fromkeys(("kv", "kw", "kvar", "kva", "m", "ohm", "a", "%", "pu", "hz"), 1.0),
    **dict.fromkeys(("mw", "mvar", "mva", "km", "ka"), 1000.0),
    **dict.fromkeys(("v", "w", "var", "va", "mohm"), 0.001),
}
"""In terms of kV, kW, kvar, kVA, metres, ohms and amperes."""
