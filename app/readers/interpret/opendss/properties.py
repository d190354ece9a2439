"""The classes of element that are read, and the names of their properties."""

from collections.abc import Iterator

from app.readers.interpret.opendss.syntax import Parameter, expand

_COMMON = "normamps emergamps faultrate pctperm repair basefreq enabled like"
_WINDING = "phases windings wdg bus conn kv kva tap %r"
_THERMAL = "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva"
_PROTECTION = "monitoredobj monitoredterm switchedobj switchedterm"

PROPERTIES = {
    kind: tuple(names.split())
    for kind, names in {
        "line": "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch "
        "rg xg rho geometry units spacing wires earthmodel cncables tscables b1 b0 seasons "
        f"ratings linetype {_COMMON}",
        "linecode": "nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps "
        "emergamps faultrate pctperm repair kron rg xg rho neutral like",
        "linegeometry": "nconds nphases cond wire x h units normamps emergamps reduce like",
        "linespacing": "nconds nphases x h units like",
        "load": "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status "
        "class vminpu vmaxpu vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts "
        "cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm "
        "xrharm spectrum basefreq enabled like",
        "transformer": f"{_WINDING} rneut xneut buses conns kvs kvas taps xhl xht xlt {_THERMAL} "
        "sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 "
        f"x23 leadlag wdgcurrents core rdcohms seasons ratings {_COMMON}",
        "autotrans": f"{_WINDING} rdcohms core buses conns kvs kvas taps xhx xht xxt {_THERMAL} "
        f"{_COMMON}",
        "xfmrcode": "phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl "
        f"xht xlt {_THERMAL} maxtap mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 like",
        "reactor": "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z "
        f"rcurve lcurve lmh {_COMMON}",
        "capacitor": "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states "
        f"{_COMMON}",
        "vsource": "bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 "
        "r0 x0 scantype sequence bus2 basemva basefreq enabled like",
        "swtcontrol": "switchedobj switchedterm action lock delay normal state enabled like",
        "fuse": f"{_PROTECTION} fusecurve ratedcurrent delay action normal state enabled like",
        "relay": f"{_PROTECTION} type action normal state enabled like",
        "recloser": f"{_PROTECTION} numfast action normal state enabled like",
    }.items()
}
"""In OpenDSS's order, which gives positions and abbreviations their meaning."""

CODES = ("linecode", "linegeometry", "linespacing", "xfmrcode")
"""They belong to no circuit, and may be defined before it."""
CONTROLS = ("swtcontrol", "fuse", "relay", "recloser")

_CONDUCTORS = "r1 x1 r0 x0 rmatrix xmatrix units normamps basefreq"
_WINDINGS = "wdg windings bus buses kv kvs xfmrcode kva kvas tap taps %r %rs"
_NAMEPLATE = "xhl xht xlt x12 x13 x23 %loadloss %noloadloss %imag"
_ORDERS = f"{_PROTECTION} action normal state lock"
_READ = {
    kind: {"bus1", "bus2", "phases", "enabled", "like", *names.split()}
    for kind, names in {
        "line": f"{_CONDUCTORS} linecode length switch geometry spacing",
        "linecode": f"{_CONDUCTORS} nphases kron neutral",
        "linegeometry": "nconds nphases reduce",
        "linespacing": "nphases",
        "load": "kv kw kvar kva pf model numcust xfkva allocationfactor kwh kwhdays cfactor",
        **dict.fromkeys(("transformer", "autotrans", "xfmrcode"), f"{_WINDINGS} {_NAMEPLATE}"),
        "reactor": "r x",
        "capacitor": "",
        "vsource": "basekv pu frequency basefreq",
        **dict.fromkeys(CONTROLS, _ORDERS),
    }.items()
}


def properties_read(kind: str, words: Iterator[Parameter]) -> Iterator[Parameter]:
    """Under their full names. A value without a name is for the next property."""
    names, wanted = PROPERTIES[kind], _READ[kind]
    at: int | None = -1
    for name, value in words:
        if not value:
            return
        at = expand(name[:40], names) if name else None if at is None else at + 1
        if at is not None and at < len(names) and names[at] in wanted:
            yield names[at], value
