"""The summary's columns and a grid's details, against the grids themselves and a solver."""

import csv
import io
import json
import re

import networkx as nx
import numpy as np
import pytest
from power_grid_model import PowerGridModel
from power_grid_model.utils import json_deserialize

from app.schemas.finding import AREAS
from app.schemas.simulate import SimulateResponse
from app.writers.summary import COLUMNS
from tests.calls import ok, post, refusal
from tests.realdata import ROOT

FIRST_COLUMNS = (
    "index,consumers,vertices,height,cable_m,cable_per_consumer_m,reach_m,transformer_kva,"
    "min_voltage_pu,max_voltage_pu,cable_loading_percent,transformer_loading_percent,"
    "losses_percent,worst_bus,"
)


def rows(api, **request):
    response = api.post("/simulate", json={"seed": 1, "format": "summary", **request})
    assert response.status_code == 200, response.text
    assert response.headers["content-type"].startswith("text/csv")
    assert response.text.startswith(FIRST_COLUMNS)
    return list(csv.DictReader(io.StringIO(response.text)))


def test_rows_describe_the_json_grids(api):
    asked = {"count": 40, "start": 3, "electrical": {"pv_share": 0.3, "ev_share": 0.2}}
    grids = post(api, "/simulate", seed=1, **asked)["grids"]
    assert [-1] in [grid["parents"] for grid in grids]
    for row, grid in zip(rows(api, **asked), grids, strict=True):
        wiring, graph = grid["electrical"], nx.DiGraph()
        ohms = {cable["name"]: cable["r1_ohm_per_km"] / 1000 for cable in wiring["cables"]}
        graph.add_node("bus_0")
        for line in wiring["lines"]:
            ohm = ohms[line["cable"]] * line["length_m"] / line["parallel"]
            graph.add_edge(line["from_bus"], line["to_bus"], m=line["length_m"], ohm=ohm)
        transformer = wiring["transformer"]
        expected = wiring["power_flow"] | {
            "index": grid["index"],
            "consumers": len(wiring["loads"]),
            "vertices": len(graph),
            "height": nx.dag_longest_path_length(graph),
            "cable_m": graph.size("m"),
            "cable_per_consumer_m": graph.size("m") / len(wiring["loads"]),
            "reach_m": nx.dag_longest_path_length(graph, "m"),
            "largest_resistance_ohm": nx.dag_longest_path_length(graph, "ohm"),
            "transformer_kva": transformer["rating_kva"] * transformer["parallel"],
            "load_kw": sum(unit["p_kw"] for unit in wiring["loads"] + wiring["ev"]),
            "pv_total_kw": sum(unit["p_kw"] for unit in wiring["pv"]),
            "warnings": len(wiring["warnings"]),
        }
        for name, value in expected.items():
            rounding = 0.501 * 10.0 ** -COLUMNS[name].decimals
            assert float(row[name]) == pytest.approx(value, abs=rounding), name


@pytest.mark.parametrize(
    ("electrical", "worst"),
    [({"source_pu": 1.05}, np.argmin), ({"pv_share": 1, "load_scale": 0.1}, np.argmax)],
)
def test_details_and_losses_agree_with_power_grid_model(api, electrical, worst):
    asked = {"seed": 2, "consumers": 25, "electrical": electrical}
    response = post(api, "/simulate", **asked, count=4, details=True)
    SimulateResponse.model_validate(response)
    for grid in response["grids"]:
        export = api.post(
            "/simulate", json=asked | {"start": grid["index"], "format": "power_grid_model"}
        )
        data = json_deserialize(export.text)
        result = PowerGridModel(data).calculate_power_flow(symmetric=False)
        details, summary = grid["details"], grid["summary"]
        voltages = result["node"]["u_pu"][data["node"]["u_rated"] < 1000]
        assert np.transpose([*details["voltage_pu"].values()]) == pytest.approx(voltages, abs=2e-4)
        vertex, phase = divmod(worst(voltages), 3)
        assert (summary["worst_bus"], summary["worst_phase"]) == (f"bus_{vertex}", "abc"[phase])
        loading = 100 * result["line"]["i_to"].max(axis=1) / data["line"]["i_n"]
        assert details["loading_percent"][1:] == pytest.approx(loading, abs=0.1)
        assert details["loading_percent"][0] == summary["transformer_loading_percent"]
        lost = sum((result[k]["p_from"] + result[k]["p_to"]).sum() for k in ("line", "transformer"))
        core = data["transformer"]["p0"][0] * electrical.get("source_pu", 1) ** 2
        assert summary["losses_kw"] == pytest.approx((lost - core) / 1000, rel=0.02)
        share = 100 * summary["losses_kw"] / summary["load_kw"]
        assert summary["losses_percent"] == pytest.approx(share, rel=0.01)
        for vertex, line in enumerate(grid["electrical"]["lines"], 1):
            above = details["distance_m"][grid["parents"][vertex]]
            assert details["distance_m"][vertex] == pytest.approx(above + line["length_m"])


def test_details_add_to_a_grid_and_change_nothing_in_it(api):
    [plain] = post(api, "/simulate", seed=1, start=7, electrical=True)["grids"]
    [grid] = ok(api.get("/models/danish-lv/grids/1/7?details=true&hosting_capacity=true"))["grids"]
    [row] = rows(api, start=7, hosting_capacity=True)
    assert {name: str(value) for name, value in grid.pop("summary").items()} == row
    assert grid.pop("details")
    assert grid == plain


def test_a_row_does_not_depend_on_its_batch(api):
    asked = {"model": "france-lv", "hosting_capacity": {"balanced": False}}
    assert rows(api, **asked, count=1500)[-3:] == rows(api, **asked, start=1497, count=3)


def test_what_a_grid_has_no_value_for_is_empty(api):
    collapsed = {"consumers": 80, "electrical": {"ev_share": 1, "ev_kw": 200}}
    [row] = rows(api, **collapsed)
    assert {name for name, cell in row.items() if not cell} == {
        name for name, column in COLUMNS.items() if column.needs_solution
    }
    assert row["converged"] == "0"
    [grid] = post(api, "/simulate", seed=1, details=True, **collapsed)["grids"]
    assert grid["details"]["voltage_pu"] is grid["summary"]["worst_bus"] is None
    [idle] = rows(api, electrical={"load_scale": 0})
    assert (idle["losses_percent"], idle["losses_kw"]) == ("", "0.0")


def test_columns_over_time_are_those_of_the_grids_profiles(api):
    asked = {"count": 3, "consumers": 9, "profiles": True, "electrical": {"ev_share": 0.5}}
    stream = api.post("/simulate", json={"seed": 1, "format": "ndjson", **asked})
    for row, line in zip(rows(api, **asked), stream.iter_lines(), strict=True):
        flow = json.loads(line)["profiles"]["power_flow"]
        del flow["series"]
        timed = {name: cell for name, cell in row.items() if name.startswith("profiles_")}
        assert timed == {f"profiles_{name}": str(value) for name, value in flow.items()}


@pytest.mark.parametrize("field", ["details", "hosting_capacity"])
def test_a_format_with_no_place_for_them_refuses_them(api, field):
    assert field in refusal(api.post("/simulate", json={"format": "svg", field: True}))["msg"]


def test_the_manual_lists_every_column_and_area():
    page = (ROOT / "docs/finding.md").read_text()
    assert {*COLUMNS, *AREAS} <= set(re.findall(r"`(\w+)`", page))
