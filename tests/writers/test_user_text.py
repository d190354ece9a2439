"""Names of cables and of networks come from users' files, and stay text in every export."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import orjson
import pandapower
import pytest
from matpowercaseframes import CaseFrames

from benchmarks.solvers import solve_opendss
from tests.writers.exports import (
    in_pandapower,
    solvers_may_warn,
    street,
    with_cable_names,
    written,
)

pytestmark = solvers_may_warn
CODE = "4×95 Al <\"a\" & 'b'>\r\nClear\x00\u2028mpc.baseMVA = 7; !"
NAMES = {"code": [CODE, "a.b r1=9"], "case": ["al", "AL"], "numbers": ["95", "0.10"]}


def named(cables):
    return replace(with_cable_names(street(), cables), names=[CODE])


@pytest.mark.parametrize("cables", NAMES.values(), ids=NAMES)
def test_opendss_solves_the_same_circuit(cables):
    odd, plain = (solve_opendss(written("opendss", batch)) for batch in (named(cables), street()))
    assert (odd.voltages_pu == plain.voltages_pu).all()


@pytest.mark.parametrize("cables", NAMES.values(), ids=NAMES)
def test_pandapower_finds_each_lines_type_under_its_name(cables):
    net = in_pandapower(named(cables))
    assert set(cables) <= set(net.line.std_type)
    for line in net.line.itertuples():
        assert pandapower.load_std_type(net, line.std_type)["r_ohm_per_km"] == line.r_ohm_per_km


def test_a_matpower_case_has_the_name_only_in_a_comment(tmp_path):
    odd, plain = (written("matpower", batch).decode() for batch in (named([CODE]), street()))
    (line,) = set(odd.splitlines()) - set(plain.splitlines())
    assert line.startswith("% gridgrove network 4×95")
    (tmp_path / "case.m").write_text(odd, encoding="utf-8")
    assert CaseFrames(str(tmp_path / "case.m")).baseMVA == 1


def test_graphs_and_diagrams_keep_all_that_is_printable():
    batch, expected = named([CODE]), "4×95 Al <\"a\" & 'b'>  Clear  mpc.baseMVA = 7; !"
    for graph in (
        nx.read_graphml(io.BytesIO(written("graphml", batch))),
        nx.node_link_graph(orjson.loads(written("node_link", batch))),
    ):
        assert expected in nx.get_edge_attributes(graph, "cable").values()
        assert graph.graph["network"] == expected
        assert not {"model_id", "seed"} & graph.graph.keys()
    assert ElementTree.fromstring(written("svg", batch))[0].text == f"gridgrove network {expected}"
