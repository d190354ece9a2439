import gzip
import io
import struct
import tarfile
import tracemalloc
import zipfile

import pytest

from app.core.budget import AbandonedError, Budget
from app.core.errors import InputError, TooLargeError
from app.readers import ReadLimits
from tests.readers.helpers import read, refusal, trees, xlsx, zipped

FORK = b"from,to\nr,a\nr,b\n"


def tarred(name, **entry):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        member = tarfile.TarInfo(name).replace(**entry)
        member.size, member.type = (0, tarfile.SYMTYPE) if entry else (len(FORK), tarfile.REGTYPE)
        archive.addfile(member, io.BytesIO(FORK))
    return data.getvalue()


def test_a_zip_with_many_folders_is_many_networks():
    members = {
        "a/edges.csv": FORK,
        "a/loads.csv.gz": gzip.compress(b"bus\na\n"),
        "b\\edges.csv": FORK,
        "c.xlsx": xlsx(edges=[["from", "to"], [1, 2]]),
        "d.tgz": tarred("./edges.csv"),
        "__MACOSX/a/._edges.csv": FORK,
        "b/.ipynb_checkpoints/edges.csv": FORK,
        "map.png": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    }
    reading = read({"all.zip": zipped(members)})
    assert trees(reading) == {
        "all.zip/a/edges": [-1],
        "all.zip/b/edges": [-1, 0, 0],
        "all.zip/c": [-1],
        "all.zip/d.tar/edges": [-1, 0, 0],
    }
    assert (reading.files[0].format, reading.files[-1].format) == ("zip", None)


def test_uploads_of_one_name_are_all_read():
    reading = read([("e.csv", FORK), ("e.csv", FORK), ("loads.csv", "bus\na\n")])
    assert [network.loads for network in reading.networks] == [["a"], None]
    assert "more than one 'e.csv'" in reading.warnings[0]


@pytest.mark.parametrize("path", ["../e.csv", "a/../../e.csv", "/e.csv", "..\\e.csv", "C:\\e.csv"])
def test_a_path_that_leaves_the_archive_is_refused(path):
    assert refusal({"a.zip": zipped({path: FORK})}).type == "unsafe_path"
    assert refusal({"a.tgz": tarred(path)}).type == "unsafe_path"


def test_links_are_not_followed():
    reading = read({"e.csv": FORK, "a.tgz": tarred("link.csv", linkname="e.csv")})
    assert len(reading.networks) == 1
    assert "a link" in reading.warnings[0]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a": data})])
def test_a_bomb_is_refused_before_its_memory_is_spent(pack):
    bomb = pack(bytes(30 * 2**20))
    tracemalloc.start()
    try:
        problem = refusal(
            {"a": bomb}, TooLargeError, limits=ReadLimits(max_unpacked_bytes=10 * 2**20)
        )
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "GRIDGROVE_MAX_UNPACKED_BYTES" in problem.msg
    assert peak < 8 * 2**20
    assert refusal({"a": bomb}, TooLargeError).type == "compression_ratio"


def test_a_zip_that_understates_its_size_is_refused():
    data = bytearray(zipped({"e.csv": FORK * 10_000}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, len(FORK))
    assert refusal({"a.zip": bytes(data)}).type == "damaged_file"


def test_limits_on_files_and_nesting():
    many = {"a.zip": zipped({f"{n}.csv": FORK for n in range(4)})}
    assert len(read(many, ReadLimits(max_files=5)).networks) == 4
    assert refusal(many, TooLargeError, limits=ReadLimits(max_files=4)).type == "max_files"
    nested = {"b.zip": zipped(many)}
    assert read(nested, ReadLimits(max_archive_depth=2)).networks
    problem = refusal(nested, TooLargeError, limits=ReadLimits(max_archive_depth=1))
    assert "GRIDGROVE_MAX_ARCHIVE_DEPTH" in problem.msg


def test_archives_that_cannot_be_unpacked_say_why():
    whole = zipped({"e.csv": FORK})
    locked = bytearray(whole)
    locked[whole.rindex(b"PK\x01\x02") + 8] |= 1
    assert refusal({"a": bytes(locked)}).type == "encrypted"
    assert refusal({"a": whole[:-10]}).type == "damaged_file"
    assert refusal({"a": gzip.compress(FORK)[:-10]}).type == "damaged_file"
    assert refusal({"a": zipped({"e": FORK}, zipfile.ZIP_BZIP2)}).type == "unknown_compression"
    assert refusal({"a": zipped({})}).type == "no_networks"


def test_the_problems_of_all_files_are_reported_together():
    with pytest.raises(InputError) as caught:
        read({"a.json": '{"parents": [', "b.csv": "from,to\nr,a,b\n"})
    assert [problem.loc[1] for problem in caught.value.problems] == ["a.json", "b.csv"]


def test_abandoned_reading_stops():
    budget = Budget()
    budget.abandoned = True
    with budget.running(), pytest.raises(AbandonedError):
        read({"e.csv": FORK})
