import json

import pytest

from tests.readers.helpers import edges, only, read, refusal, trees

nx = pytest.importorskip("networkx")

WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "edges": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "links": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}


@pytest.fixture(params=WRITERS)
def saved(request):
    return lambda graph: {"g": WRITERS[request.param](graph)}


def test_a_directed_graph_has_its_root_on_top(saved):
    assert trees(read(saved(nx.DiGraph([(1, 2), (0, 1), (0, 3), (1, 4)])))) == {
        "g": [-1, 0, 0, 1, 1]
    }


def test_an_undirected_graph_must_be_told_its_root(saved):
    graph = nx.Graph([("a", "r"), ("r", "b")])
    assert '"root"' in refusal(saved(graph)).msg
    assert only(saved(graph), root="r").root == "r"
    graph.nodes["b"]["type"] = "Transformer"
    assert only(saved(graph)).root == "b"
    graph.nodes["a"]["root"] = True
    assert only(saved(graph)).root == "a"


def test_attributes_mean_what_columns_do(saved):
    graph = nx.MultiGraph(root="r", name="Süd")
    graph.add_edge("r", "a", length_km=0.125)
    graph.add_edge("r", "b", length_km=float("nan"))
    graph.add_edge("a", "b", length_km=1.0, closed=False)
    graph.add_node("a", consumers=2)
    graph.add_node("alone")
    reading = read(saved(graph))
    (network,) = reading.networks
    assert (network.name, edges(network)) == ("Süd", [("r", "a"), ("r", "b")])
    assert (network.lengths_m[0], network.loads) == (125, ["a", "a"])
    assert "'alone'" in reading.warnings[0]


def test_links_by_position():
    links = [{"source": 0, "target": 1}]
    graph = {"directed": True, "nodes": [{"id": "r"}, {"id": "a"}], "links": links}
    assert edges(only({"g": json.dumps(graph)})) == [("r", "a")]
    links[0]["target"] = 2
    assert refusal({"g": json.dumps(graph)}).type == "unknown_bus"


GRAPHML = """<?xml version="1.0" encoding="ISO-8859-2"?>{}
<graphml><key id="k" for="edge" attr.name="length_m"><default>7</default></key>
<graph edgedefault="directed"><node id="Łódź"/>
<node id="group"><graph><node id="a"/></graph></node>
<edge source="Łódź" target="a">{}</edge></graph></graphml>"""


def test_graphml_encodings_defaults_and_groups():
    network = only({"g": GRAPHML.format("", "").encode("iso-8859-2")})
    assert (edges(network), network.lengths_m) == ([("Łódź", "a")], [7])


@pytest.mark.parametrize("entity", ['"1"', 'SYSTEM "length.txt"'])
def test_xml_entities_are_refused(entity):
    text = GRAPHML.format(f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>", '<data key="k">&e;</data>')
    assert refusal({"g": text}).type == "xml_entities"


def test_broken_xml_names_its_line():
    assert "line 5" in refusal({"g": GRAPHML.format("", "<data>")}).msg
