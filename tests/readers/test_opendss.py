import math

import pytest

from app.core.errors import TooLargeError
from app.readers import ReadLimits
from tests.readers.helpers import edges, only, read, refusal, trees, zipped
from tests.realdata import DATA, needs_data

HEAD = """\
clear
new circuit.c basekv=11
new linecode.k nphases=3 r1=0.2 x1=0.1 units=km
new transformer.t buses=[sourcebus r] kvs=[11 0.4]
"""
LINES = "new line.a r a k 1\nnew line.b r b k 2\n"
LOADS = "new load.a bus1=a kv=0.4 kw=1\nnew load.b bus1=b kv=0.4 kw=1\n"
FORK = HEAD + LINES + LOADS
RING = FORK + "new line.tie a b k 3\n"

SCRIPTS = {
    "case and phases": "New LINE.c Bus1=A.1.2 BUS2=C.1.2 phases=2\nnew load.c 1 c.2 kv=.23",
    "spaces and quotes": "new object = line.c bus1 = 'a', bus2= \"c\"\tlength =(1 2 +) units= m",
    "abbreviations": "n line.c b=a c len=4 un=ft\nnew line.d a d en=n",
    "continuations": "new line.c\n~ bus1=a\n! aside\n\nmore bus2=c\nm length=3\nunits=mi",
    "comments": "/* x\nnew line.x a x\n*/ new line.y a y\nnew line.c a c ! bus2=x\n"
    "// new line.z a z\nnew line.d a d//bus2=x\n/* one line */\nnew line.e a e",
    "edit": "edit line.tie bus2=c\nline.a.length=7\nselect line.b\n~ length=9",
    "like": "new line.c like=a bus1=a bus2=c\nnew load.c like=a bus1=c",
    "disable": "disable line.tie\ndisable load.a",
    "enable": "disable line.*\nenable line.a\nedit line.b enabled=true",
    "open": "open line.tie term=2",
    "open and close": "open line.tie 1\nopen line.b 2\nclose line.tie 1",
    "open one phase": "open line.tie 1 1",
    "open every phase": "open line.tie 1 1\nopen line.tie 1 2\nopen line.tie 1 3",
    "switch control": "new swtcontrol.s switchedobj=line.tie switchedterm=1 action=open\nsolve",
    "fuse": "new fuse.f monitoredobj=line.tie state=[open open open]",
    "batch edit": "batchedit line.^T.* enabled=no\nbatchedit load..* kw=2",
    "variables": "var @far=c\nnew line.c a @far.1 phases=1",
    "reactors": "new reactor.series a c r=1 x=1\nnew reactor.earth bus1=a.4 bus2=a.0 phases=1 x=1",
    "other classes": "new loadshape.s npts=2 mult=(1 2)\n~ interval=1\nnew generator.g bus1=a "
    "kv=.4\nnew energymeter.m line.a\nset voltagebases=[11 .4]\ncalcv",
}


def engine_circuit(master):
    """The closed branches with their lengths, and the loads, as OpenDSS itself has them."""
    dss = pytest.importorskip("opendssdirect").NewContext()
    dss.Basic.AllowChangeDir(False)
    dss.Text.Command(f'redirect "{master}"')
    branches, loads = {}, []
    for name in dss.Circuit.AllElementNames():
        dss.Circuit.SetActiveElement(name)
        element = dss.CktElement
        ends = tuple(bus.partition(".")[0].lower() for bus in element.BusNames())
        phases = range(1, element.NumPhases() + 1)
        terminals = range(1, len(ends) + 1)
        if not element.Enabled() or any(
            all(element.IsOpen(t, p) for p in phases) for t in terminals
        ):
            continue
        if name.startswith("Load."):
            loads.append(ends[0])
        elif name.startswith(("Line.", "Reactor.")) and ends[0] != ends[1]:
            is_line = name.startswith("Line.")
            unit = dss.Properties.Value("units") if is_line else None
            metres = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}.get(unit)
            branches[ends] = metres and metres * float(dss.Properties.Value("length"))
    return branches, loads


def assert_as_in_the_engine(network, master, above=()):
    branches, loads = engine_circuit(master)
    assert edges(network) == [ends for ends in branches if ends not in above]
    assert network.loads == loads
    for ends, length in zip(edges(network), network.lengths_m, strict=True):
        assert branches[ends] is None or length == pytest.approx(branches[ends])


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_builds_what_the_engine_builds(name, tmp_path):
    (master := tmp_path / "m.dss").write_text(RING + SCRIPTS[name] + "\n")
    assert_as_in_the_engine(only({"m.dss": master.read_text()}), master)


@needs_data
@pytest.mark.parametrize(
    "master",
    ["england_network_1_feeder_1/Master.dss", "dsuite_spd_r/master_scaled.dss"],
)
def test_published_circuits_match_the_engine(master):
    path = DATA / "native" / master
    network = only({file.name: file.read_bytes() for file in path.parent.iterdir()})
    assert_as_in_the_engine(network, path, above=[("sourcebus", "sourcebusz")])


@pytest.mark.parametrize(
    "transformer",
    [
        "new transformer.t wdg=1 bus=sourcebus kv=11\n~ wdg=2 bus=R.1.2.3.0 kv=0.4",
        "new transformer.t 3 2 1 sourcebus delta 11\n~ wdg=2 r wye (0.4 3 sqrt /)",
        'new transformer.t buses="r, sourcebus" kvs={0.4, 11}',
        "new xfmrcode.x windings=3 kvs=[11 .12 .12]\n"
        "new transformer.t xfmrcode=x buses=[sourcebus.1 r.1.0 r.0.2]",
        "new transformer.t buses=[sourcebus r] kvs=[11 .4]\n"
        "new transformer.parallel like=t buses=[sourcebus r]",
        "new transformer.regulator buses=[sourcebus mv] kvs=[11 11]\nnew line.mv mv far\n"
        "new load.mv bus1=far\nnew transformer.t buses=[far r] kvs=[11 .4]",
    ],
)
def test_ways_of_writing_a_transformer(transformer):
    reading = read({"m.dss": f"new circuit.c basekv=11\n{transformer}\n{LINES}{LOADS}"})
    (network,) = reading.networks
    assert (network.root, edges(network)) == ("r", [("r", "a"), ("r", "b")])
    assert network.loads == ["a", "b"]
    assert not any("Left out" in warning for warning in reading.warnings)


@pytest.mark.parametrize("source", ["bus1=R basekv=0.4", "bus1=r", "\nedit vsource.source bus1=r"])
def test_a_circuit_without_a_transformer_starts_at_its_source(source):
    assert trees(read({"m.dss": f"new circuit.c {source}\n{LINES}{LOADS}"})) == {"m": [-1, 0, 0]}


def test_a_medium_voltage_circuit_needs_an_option():
    files = {"m.dss": "new circuit.c bus1=r basekv=11\n" + LINES}
    assert '"low_voltage_kv"' in refusal(files).msg
    assert only(files, low_voltage_kv=20).root == "r"
    assert only(files, root="A.1").root == "a"
    assert refusal(files, root="z").type == "unknown_root"


def test_buses_that_differ_in_case_or_after_a_dot_are_one():
    network = only({"m.dss": HEAD + "new line.a R.1 Bus.1\nnew line.b BUS.2 bus_1.5"})
    assert edges(network) == [("r", "bus"), ("bus", "bus_1")]


def test_one_line_reads_the_same_in_any_unit():
    lengths = ["1609.344 units=m", "1.609344 units=km", "5280 units=ft", "1 units=mi"]
    lengths += ["5.28 units=kft", "1.609344 linecode=k", "1"]
    script = HEAD + "".join(f"new line.l{n} r b{n} length={x}\n" for n, x in enumerate(lengths))
    assert only({"m.dss": script}, length_unit="mi").lengths_m == pytest.approx([1609.344] * 7)
    assert math.isnan(only({"m.dss": script}).lengths_m[-1])


def test_a_ring_with_an_open_switch_is_a_tree():
    assert refusal({"m.dss": RING}).type == "loop"
    assert trees(read({"m.dss": RING + "open line.tie 1"})) == {"m": [-1, 0, 0]}


def test_two_transformers_on_one_mesh_are_a_loop():
    second = "new transformer.u buses=[sourcebus s] kvs=[11 .4]\nnew load.s bus1=s\n"
    files = {"m.dss": FORK + second + "new line.c b c k 1\nnew line.d c s k 1"}
    problem = refusal(files)
    assert problem.type == "loop"
    assert "'r'" in problem.msg
    assert "'s'" in problem.msg
    assert trees(read(files), open_loops=True) == {"m": [-1, 0, 0, 1, 1]}
    split = read(files, split_meshes=True)
    assert trees(split) == {"t": [-1, 0, 0], "u": [-1]}
    assert "'b - c'" in split.warnings[0]
    assert only({"m.dss": FORK + second + "new line.coupler r s switch=y"}).loads[-1] == "r"


def test_redirects_ignore_case_and_slashes():
    files = {
        "run.txt": "compile (Model\\MASTER.dss)\nredirect 'my loads.TXT'",
        "model/Master.DSS": HEAD + "Redirect ..\\Shared/lines ! all of them\nbuscoords xy.csv",
        "shared/Lines.dss": LINES.encode("utf-16"),
        "shared/old_lines.dss": "new line.x r x",
        "model/My Loads.txt": LOADS,
    }
    reading = read(files)
    assert list(trees(reading).values()) == [[-1, 0, 0]]
    assert [file.format for file in reading.files] == ["opendss"] * 3 + [None, "opendss"]


def test_a_path_on_the_authors_disk_finds_the_file_beside_the_master():
    reading = read({"m.dss": HEAD + 'redirect "C:\\My Grids\\l.dss"', "l.dss": LINES})
    assert len(reading.networks[0].sources) == 2
    assert "Took 'l.dss'" in reading.warnings[0]


def test_a_redirect_reads_nothing_outside_its_place_in_the_upload(tmp_path):
    (outside := tmp_path / "lines.dss").write_text(LINES)
    for target in (outside, "lines.dss"):
        problem = refusal({"a/m.dss": f'{HEAD}redirect "{target}"', "b/lines.dss": LINES})
        assert problem.loc == ("files", "a/m.dss", "line", 5)
        assert "not in the upload" in problem.msg


def test_each_folder_of_a_zip_has_its_own_master():
    one = {"Master.dss": HEAD + "redirect Lines.txt", "Lines.txt": LINES}
    files = {f"{n}/{name}": text for n in "ab" for name, text in one.items()}
    assert list(trees(read({"z": zipped(files)}))) == ["z/a/Master", "z/b/Master"]


def test_rival_masters_need_the_option_unless_they_agree():
    master = HEAD + "redirect l.dss\n"
    files = {"day.dss": master, "night.dss": master + "solve", "l.dss": LINES}
    assert len(read(files).networks) == 1
    files["night.dss"] = master + "disable line.b"
    assert '"master"' in refusal(files).msg
    assert edges(only(files, master="NIGHT.dss")) == [("r", "a")]
    assert refusal(files, master="dawn.dss").type == "unknown_master"
    assert "master file" in refusal({"l.dss": LINES}).msg


def test_redirects_are_limited():
    def chain(depth, repeats):
        files = {f"{n}.dss": f"redirect {n + 1}.dss\n" * repeats for n in range(depth)}
        return files | {"m.dss": FORK + "redirect 0.dss", f"{depth}.dss": "solve"}

    assert read(chain(3, 1), ReadLimits(max_redirect_depth=4)).networks
    problem = refusal(chain(4, 1), TooLargeError, limits=ReadLimits(max_redirect_depth=4))
    assert "GRIDGROVE_MAX_REDIRECT_DEPTH" in problem.msg
    assert refusal(chain(15, 10), TooLargeError).type == "redirect_repeats"
    assert "circle" in refusal({"m.dss": FORK + "redirect a", "a.dss": "redirect m.dss"}).msg


@pytest.mark.parametrize(
    "statement",
    [
        "new line.c a c length=long",
        "new line.c like=z",
        "new transformer.u windings=1e9",
        "batchedit line.(a+)+$ enabled=no",
        "new line",
    ],
)
def test_a_wrong_statement_is_refused_at_its_line(statement):
    assert refusal({"m.dss": HEAD + statement}).loc == ("files", "m.dss", "line", 5)


@pytest.mark.parametrize("statement", ["nwe line.c a c", "open line.z", "reduce", "new line.a"])
def test_a_statement_that_is_not_followed_is_reported(statement):
    assert len(read({"m.dss": FORK + statement}).warnings) == 1
