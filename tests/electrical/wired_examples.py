"""The example tables with wiring, and shorthands for the tests of learned wiring."""

from tests.calls import post
from tests.realdata import ROOT

TABLES = {path.name: path.read_text() for path in (ROOT / "examples/wired").iterdir()}
QUICK = {"offspring": ["poisson_zero"], "mean": "table"}
FIELDS = {
    "lengths": ["lengths_m"],
    "cables": ["cables", "cable_types"],
    "transformers": ["transformer"],
    "phases": ["load_phases"],
    "sizes": ["load_kw"],
}


def grids(api, model, count=20, consumers=30, **electrical):
    request = {"model": model, "count": count, "seed": 1, "consumers": consumers}
    return [
        g["electrical"] for g in post(api, "/simulate", **request, electrical=electrical)["grids"]
    ]


def only(networks, *parts):
    kept = {"name", "parents", *(field for part in parts for field in FIELDS[part])}
    return [{k: v for k, v in network.items() if k in kept} for network in networks]
