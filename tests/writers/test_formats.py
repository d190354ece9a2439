import hashlib
import io
import os
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import orjson
import pytest

from app.writers.electrical_json import electrical_json
from app.writers.formats import FILE_FORMATS, file_name
from tests.electrical.grids import PAIR, SINGLE, bare, bushy, chain, comb, equip
from tests.realdata import ROOT

TREES = [bushy(25), SINGLE, PAIR, comb(30), chain(3)]
SVG = "{http://www.w3.org/2000/svg}"
GRAPH_READERS = {
    "graphml": lambda content: nx.read_graphml(io.BytesIO(content)),
    "node_link": lambda content: nx.node_link_graph(orjson.loads(content)),
}
RELEASED = {
    "pandapower": "90d4ee84971c1332",
    "opendss": "d4d7d889d8b56abe",
    "power_grid_model": "738750a1868d5106",
    "matpower": "d060e7ef206df702",
    "graphml": "7de73bf6c66d3047",
    "node_link": "48d478320739ff19",
    "svg": "3c3c3f9d6e31aa72",
    "json": "0443b840009e0b90",
}


def files(format_name, batch):
    return list(FILE_FORMATS[format_name].write(batch))


def digests():
    batches = [equip(TREES), equip(TREES, pv_share=0.3, ev_share=0.2, phasing="random")]
    contents = {name: [f for batch in batches for f in files(name, batch)] for name in FILE_FORMATS}
    contents["json"] = [orjson.dumps(list(electrical_json(batch))) for batch in batches]
    return {name: hashlib.sha256(b"".join(f)).hexdigest()[:16] for name, f in contents.items()}


def test_released_files_never_change():
    assert digests() == RELEASED


def test_files_do_not_depend_on_the_process():
    script = f"from {__name__} import digests; print(digests())"
    environment = {**os.environ, "PYTHONHASHSEED": "12345"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    assert output.decode().strip() == str(digests())


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_a_file_is_the_same_in_any_batch(name):
    alone = [
        files(name, equip([tree], indices=[i], pv_share=0.5))[0] for i, tree in enumerate(TREES)
    ]
    assert files(name, equip(TREES, pv_share=0.5)) == alone


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_the_table_says_which_formats_need_the_electrical_layer(name):
    if FILE_FORMATS[name].needs_electrical:
        with pytest.raises(ValueError, match="electrical layer"):
            files(name, bare(TREES))
    else:
        assert len(files(name, bare(TREES))) == len(TREES)


@pytest.mark.parametrize("name", sorted(FILE_FORMATS.keys() - {"svg"}))
def test_a_file_carries_the_limits_that_its_grid_misses(name):
    batch = equip([bushy(30)], ev_share=1)
    assert batch.electrical.warnings(0)[-1].encode() in files(name, batch)[0]


@pytest.mark.parametrize("name", GRAPH_READERS)
@pytest.mark.parametrize("make", [bare, equip])
def test_networkx_reads_the_tree(name, make):
    for index, (parents, content) in enumerate(zip(TREES, files(name, make(TREES)), strict=True)):
        graph = GRAPH_READERS[name](content)
        assert nx.is_arborescence(graph)
        assert list(graph) == [f"bus_{vertex}" for vertex in range(len(parents))]
        assert list(graph.edges) == [(f"bus_{p}", f"bus_{v}") for v, p in enumerate(parents) if v]
        assert (graph.graph["index"], graph.graph["root"]) == (index, "bus_0")
        kinds = ["junction" if v in parents else "consumer" for v in range(1, len(parents))]
        assert [kind for _, kind in graph.nodes(data="kind")] == ["transformer", *kinds]


@pytest.mark.parametrize("name", GRAPH_READERS)
def test_graphs_carry_the_electrical_layer(name):
    batch = equip([comb(60)], pv_share=0.5, ev_share=0.2)
    graph, (grid,) = GRAPH_READERS[name](files(name, batch)[0]), electrical_json(batch)
    cables = {cable["name"]: cable for cable in grid["cables"]}
    assert graph.graph["transformer_rating_kva"] == grid["transformer"]["rating_kva"]
    for line in grid["lines"]:
        edge = graph.edges[line.pop("from_bus"), line.pop("to_bus")]
        assert {**edge, "name": edge["cable"]} == line | cables[line["cable"]]
    for part, key in (("loads", "p_kw"), ("pv", "pv_kw"), ("ev", "ev_kw")):
        assert nx.get_node_attributes(graph, key) == {u["bus"]: u["p_kw"] for u in grid[part]}


@pytest.mark.parametrize("parents", [SINGLE, PAIR, chain(4), bushy(1000)], ids=len)
def test_a_diagram_shows_every_bus_inside_its_box_with_consumers_apart(parents):
    batch = bare([parents])
    svg = ElementTree.fromstring(files("svg", batch)[0])
    left, top, width, _ = map(float, svg.get("viewBox").split())
    names = {
        group.get("class"): [title.text for title in group.iter(f"{SVG}title")] for group in svg
    }
    leaf = batch.forest.is_leaf
    assert names["transformer"] == ["bus_0"]
    assert names["junctions"] == [f"bus_{v}" for v in range(1, len(parents)) if not leaf[v]]
    assert names["consumers"] == [f"bus_{v}" for v in range(1, len(parents)) if leaf[v]]
    assert sum(path.get("d").count("M") for path in svg.iter(f"{SVG}path")) == len(parents) - 1

    dots = svg.find(f"{SVG}g[@class='consumers']")
    centres = np.array([complex(float(dot.get("cx")), float(dot.get("cy"))) for dot in dots])
    radius = max((float(dot.get("r")) for dot in dots), default=0)
    assert left == top == -width / 2
    assert (np.abs(centres) + radius < width / 2).all()
    assert (np.abs(centres[:, None] - centres) < 2 * radius).sum() == len(centres)


def test_a_model_id_stays_text():
    text = '</title><script>&"\nRedirect other.dss'
    batch = replace(equip([PAIR]), model_id=text)
    assert text in ElementTree.fromstring(files("svg", batch)[0]).find(f"{SVG}title").text
    for name, read in GRAPH_READERS.items():
        assert read(files(name, batch)[0]).graph["model_id"] == text
    script = files("opendss", batch)[0].decode().splitlines()
    assert [line[0] for line in script if "Redirect" in line] == ["!"]


def test_file_names_sort_by_index():
    assert [file_name("opendss", i) for i in (7, 10)] == ["grid_000007.dss", "grid_000010.dss"]
