"""Whatever is done to a file, reading it gives a result or a refusal."""

import csv
import gzip
import io
import json
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.cleaning import clean_networks
from app.core.errors import GridgroveError
from app.readers import ReadLimits
from app.writers.electrical_json import electrical_json
from tests.electrical.grids import PAIR, equip
from tests.readers.helpers import edges, only, read, unzipped, xls, xlsx, zipped
from tests.readers.test_archives import tarred
from tests.readers.test_graphs import GRAPHML
from tests.readers.test_opendss import RING, SCRIPTS
from tests.readers.test_opendss_wiring import CODES, LINES, ORDERS
from tests.readers.test_own_json import COUNTS, GRIDS, NDJSON, WIRED
from tests.readers.test_power_flow_json import ENVELOPE, GRID
from tests.readers.test_power_flow_wiring import DATASET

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
    "wired network": WIRED | {"unsurveyed": [1]},
    "wired grid": {"parents": PAIR, "electrical": next(electrical_json(equip([PAIR])))},
    "counts": {"counts": COUNTS},
    "wired power-grid-model": DATASET,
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
            "line": frame(
                "from_bus to_bus length_km std_type r_ohm_per_km max_i_ka parallel df",
                [1, 2, 0.1, "k", 0.6, 0.1, 2, 1],
            ),
            "impedance": frame("from_bus to_bus rft_pu sn_mva in_service", [1, 2, 0.1, 1, True]),
            "std_types": {"line": {"k": {"q_mm2": 50}}},
            "trafo": frame(
                "name hv_bus lv_bus sn_mva vn_hv_kv vk_percent vkr_percent tap_side tap_pos "
                "tap_neutral tap_step_percent",
                ["T", 0, 1, 0.4, 20, 4, 1, "hv", 1, 0, 2.5],
                ["U", 0, 1, 0.6, 20, 6, 1, "lv", 1, 0, 2.5],
            ),
            "switch": frame("bus element et closed", [1, 2, "b", False], [1, 9, "l", False]),
            "ext_grid": {"bus": {"0": 0}},
            "load": frame("bus name p_mw scaling", [2, "h1", 0.002, 1], [2, "ev_1", 0.01, 1]),
            "asymmetric_load": frame("bus p_a_mw type", [2, 0.001, "delta"]),
        },
    },
}
WIRED_SCRIPT = f"""\
set defaultbasefrequency=50 voltagebases=[11 .4]
new circuit.c bus1=m basekv=11 pu=1.02
{CODES}new transformer.t buses=[m r] kvs=[11 .42] kvas=[250 250] xhl=4 %loadloss=1
~ taps=[1 1] %imag=1
new transformer.u phases=1 windings=3 buses=[m.1 s.1.0 s.0.2] kvs=[6.35 .12 .12] kvas=[25 25 25]
~ %rs=[.6 1.2 1.2] xhl=2 xht=2 xlt=1.3
new transformer.v like=u buses=[m.2 s.2.0 s.0.3]
new load.h1a bus1=s.1 phases=1 kv=.12 kw=1 kvar=1 kw=2 numcust=2 model=2
new load.h1b bus1=s.2 phases=1 kwh=700 kwhdays=30 cfactor=2 pf=.9
{"".join(f"{line}{chr(10)}".replace(".a r", f".a{n} r") for n, line in enumerate(LINES.values()))}
new swtcontrol.s switchedobj=line.a1 {ORDERS[-2].replace("line.a", "line.a1")}
"""
UPLOADS = {
    "wired opendss": {"m.dss": WIRED_SCRIPT},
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
    st.sampled_from(
        [None, True, -1, 0, 1, 2, 0.5, 10**30, 10**400, 1e308, 1e-320, math.nan, math.inf]
    )
    | st.sampled_from(["", "a", "r", "b", "[]", "{}", "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("a0"), inner),
    max_leaves=4,
)
OPTIONS = st.sampled_from(
    [
        {},
        {"root": "r"},
        {"merge_loads": False, "split_roots": True, "low_voltage_kv": 15},
        {"split_meshes": True, "length_unit": "km", "decimal": ","},
        {"columns": {"from": 2, "to": 3, "length": 4}},
        {"encoding": "shift_jis"},
    ]
)


def assert_sound_wiring(network):
    assert network.cables is None or len(network.cables) == len(network.sources)
    assert network.load_data is None or len(network.load_data) == len(network.loads)
    for plate in (*(network.cables or ()), network.transformer, *(network.load_data or ())):
        for name, value in vars(plate).items() if plate else ():
            if isinstance(value, int | float):
                assert math.isfinite(value)
                assert value >= 0 or name in ("kw", "kvar")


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
            assert_sound_wiring(network)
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


@given(data=st.data(), options=OPTIONS)
def test_opendss_with_any_number_in_any_place(data, options):
    parts = re.split(r"((?<=[=\[ ])[\d.]+)", WIRED_SCRIPT)
    numbers = st.sampled_from(["0", "-1", "1e308", "-1e308", "1e-320", "2", "99", "x", "(0 inv)"])
    for _ in range(data.draw(st.integers(1, 12))):
        parts[2 * data.draw(st.integers(0, len(parts) // 2 - 1)) + 1] = data.draw(numbers)
    assert_read_or_refused({"m.dss": "".join(parts)}, options)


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
