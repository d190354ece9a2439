"""Whatever is done to a file, reading it gives a result or a refusal."""

import csv
import gzip
import io
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.cleaning import clean_networks
from app.core.errors import GridgroveError
from app.readers import ReadLimits
from tests.readers.helpers import edges, only, read, unzipped, xls, xlsx, zipped
from tests.readers.test_archives import tarred
from tests.readers.test_graphs import GRAPHML
from tests.readers.test_opendss import RING, SCRIPTS
from tests.readers.test_own_json import COUNTS, GRIDS, NDJSON
from tests.readers.test_power_flow_json import ENVELOPE, GRID

ROWS = [
    ["network", "from", "to", "length_m", "status", "consumers"],
    ["n", "r", 1, 2.5, "closed", 0],
    ["n", 1, "a", 1.234, "open", 2],
    ["m", "r", "b", 7, "", 1],
]
CSV = "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def frame(columns, *rows):
    return {"_object": {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}}


DOCUMENTS = {
    "grids": {"grids": GRIDS},
    "networks": {"networks": [{"name": "n", "edges": [[1, "a"]], "root": 1, "loads": ["a"]}]},
    "counts": {"counts": COUNTS},
    "power-grid-model": ENVELOPE,
    "bare power-grid-model": GRID,
    "node-link": {
        "directed": False,
        "graph": {"name": "g", "root": "r"},
        "nodes": [{"id": "r", "kind": "root"}, {"id": 1, "load": True}],
        "edges": [{"source": "r", "target": 1, "length_m": 2.5, "open": False}],
    },
    "pandapower": {
        "_class": "pandapowerNet",
        "_object": {
            "bus": frame("name vn_kv in_service", ["m", 20, True], ["r", 0.4, 1], ["a", 0.4, 1]),
            "line": frame("from_bus to_bus length_km", [1, 2, 0.1]),
            "trafo": frame("name hv_bus lv_bus", ["T", 0, 1]),
            "switch": frame("bus element et closed", [1, 2, "b", True], [1, 0, "l", False]),
            "ext_grid": {"bus": {"0": 0}},
            "load": frame("bus", [2]),
        },
    },
}
UPLOADS = {
    "csv": {"a.csv": CSV},
    "three tables": {"e.csv": CSV, "roots.csv": "network,root\nn,r\n", "loads.csv": "bus\na\n"},
    "count table": {"a.csv": "generation,offspring,count\n0,2,1\n1,0,2\n"},
    "utf-16": {"a.txt": CSV.encode("utf-16")},
    "xlsx": {"a.xlsx": xlsx(edges=ROWS)},
    "xls": {"a.xls": xls(edges=ROWS)},
    "zip": {"a.zip": zipped({"a/b.csv": CSV})},
    "gzip": {"a.gz": gzip.compress(CSV.encode(), mtime=0)},
    "tar": {"a.tar": gzip.decompress(tarred("a.csv"))[:1536]},
    "opendss": {"m.dss": RING + "redirect more.dss", "more.dss": "\n".join(SCRIPTS.values())},
    "graphml": {"a.graphml": GRAPHML.format("", '<data key="k">3</data>')},
    "ndjson": {"a.ndjson": NDJSON},
    **{name: {"a.json": json.dumps(document)} for name, document in DOCUMENTS.items()},
}

SPLICES = st.binary(max_size=4) | st.sampled_from(
    [
        text.encode()
        for text in (*"\n\r\0\"',;.=~!([{<&-@²", "", "nan", "inf", "1e999", "9" * 30, "\\ud800")
    ]
)
VALUES = st.recursive(
    st.sampled_from([None, True, -1, 0, 1, 2, 0.5, 10**30, 10**400, math.nan, math.inf])
    | st.sampled_from(["", "a", "r", "b", "[]", "{}", "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("a0"), inner),
    max_leaves=4,
)
OPTIONS = st.sampled_from(
    [
        {},
        {"root": "r"},
        {"split_meshes": True, "length_unit": "km", "decimal": ","},
        {"columns": {"from": 2, "to": 3, "length": 4}},
        {"encoding": "shift_jis"},
    ]
)


def assert_read_or_refused(files, options):
    try:
        reading = read(files, ReadLimits(max_edges=10_000), **options)
        clean_networks(reading.networks, open_loops=True)
    except GridgroveError as error:
        texts = [problem.msg for problem in error.problems]
    else:
        assert reading.networks or reading.counts or reading.totals or reading.sizes
        for network in reading.networks:
            assert not any(length < 0 or length == math.inf for length in network.lengths_m or ())
        texts = [*reading.warnings, *(note for file in reading.files for note in file.notes)]
        texts += [network.name for network in reading.networks] or ["counts"]
    assert texts
    assert all(text.encode() for text in texts)


def mutated(data, content):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        splice = data.draw(SPLICES)
        content[at : at + data.draw(st.sampled_from([len(splice), 0, 1, 9]))] = splice
    return bytes(content)


@pytest.mark.parametrize("name", UPLOADS)
def test_the_files_are_sound_before_mutation(name):
    reading = read(UPLOADS[name])
    assert reading.networks or reading.counts


@pytest.mark.parametrize("name", UPLOADS)
@given(data=st.data(), options=OPTIONS)
def test_mutated_bytes(name, data, options):
    files = UPLOADS[name]
    victim = data.draw(st.sampled_from(list(files)))
    assert_read_or_refused(files | {victim: mutated(data, files[victim])}, options)


@given(data=st.data())
def test_mutated_parts_of_a_workbook(data):
    parts = unzipped(UPLOADS["xlsx"]["a.xlsx"])
    victim = data.draw(st.sampled_from([name for name in parts if name.startswith("xl/")]))
    assert_read_or_refused({"a.xlsx": zipped(parts | {victim: mutated(data, parts[victim])})}, {})


@pytest.mark.parametrize("name", DOCUMENTS)
@given(data=st.data(), value=VALUES, options=OPTIONS)
def test_json_with_any_value_in_any_place(name, data, value, options):
    containers = [json.loads(json.dumps(DOCUMENTS[name]))]
    places = []
    for container in containers:
        for key in container if isinstance(container, dict) else range(len(container)):
            places.append((container, key))
            if isinstance(container[key], dict | list):
                containers.append(container[key])
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    container[key] = value
    assert_read_or_refused({"a.json": json.dumps(containers[0])}, options)


@settings(max_examples=100)
@given(
    ids=st.lists(
        st.text("aZ08é -_,;|\t\"'", min_size=1).map("<{}>".format), min_size=2, unique=True
    ),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_ids_survive_any_dialect(ids, separator, encoding, end):
    pairs = [(ids[(child - 1) // 2], ids[child]) for child in range(1, len(ids))]
    writer = csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=end)
    writer.writerows([("From", "To"), *pairs])
    assert edges(only({"a": text.getvalue().encode(encoding)})) == pairs
