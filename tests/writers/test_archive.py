import io
import struct
import zipfile
import zlib

import orjson
import pytest

from app.writers.archive import zip_stream
from app.writers.formats import FILE_FORMATS, file_name
from tests.electrical.grids import PAIR, SINGLE, bare, bushy, equip

TREES = [bushy(30), SINGLE, PAIR, bushy(50)]
LARGE = equip([bushy(100)] * 150)
MANIFEST = {"model_id": "test-model", "seed": 11}


def packed(format_name, batches):
    return b"".join(zip_stream(format_name, batches, MANIFEST))


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_members_are_the_single_files(name):
    batch = equip(TREES, indices=[5, 6, 7, 8])
    with zipfile.ZipFile(io.BytesIO(packed(name, [batch]))) as archive:
        *members, last = archive.namelist()
        assert members == [file_name(name, index) for index in (5, 6, 7, 8)]
        assert [archive.read(m) for m in members] == list(FILE_FORMATS[name].write(batch))
        manifest = orjson.loads(archive.read("manifest.json"))
    assert last == "manifest.json"
    assert len(manifest.pop("checksum")) == 16
    assert manifest == {**MANIFEST, "format": name, "count": 4, "limits_missed": []}


def test_the_manifest_lists_the_grids_that_miss_a_limit():
    batch = equip([SINGLE, bushy(60)], indices=[3, 4], ev_share=0.6, three_phase_share=1)
    with zipfile.ZipFile(io.BytesIO(packed("opendss", [batch]))) as archive:
        missed = orjson.loads(archive.read("manifest.json"))["limits_missed"]
    warnings = batch.electrical.warnings(1)
    assert missed == [{"index": 4, "file": "grid_000004.dss", "warnings": warnings}]


def test_bytes_depend_on_neither_batching_nor_the_clock():
    whole = packed("opendss", [equip(TREES)])
    assert packed("opendss", [equip([t], indices=[i]) for i, t in enumerate(TREES)]) == whole
    with zipfile.ZipFile(io.BytesIO(whole)) as archive:
        assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_a_member_can_be_unpacked_before_the_next_batch_is_made():
    batches = iter([LARGE, bare([SINGLE])])
    chunk = next(zip_stream("graphml", batches, MANIFEST))
    assert len(list(batches)) == 1
    compressed, _, name_length = struct.unpack_from("<IIH", chunk, 18)
    first = zlib.decompress(chunk[30 + name_length :][:compressed], -15)
    assert first == next(FILE_FORMATS["graphml"].write(LARGE))


def test_a_large_batch_is_sent_in_pieces():
    chunks = list(zip_stream("graphml", [LARGE], MANIFEST))
    assert len(chunks) > 3
    assert max(map(len, chunks)) < 300_000
    with zipfile.ZipFile(io.BytesIO(b"".join(chunks))) as archive:
        assert archive.testzip() is None


def test_a_failed_stream_is_not_a_zip():
    def batches():
        yield LARGE
        raise TimeoutError

    received = io.BytesIO()
    with pytest.raises(TimeoutError):
        received.writelines(zip_stream("graphml", batches(), MANIFEST))
    assert received.tell() > 0
    assert not zipfile.is_zipfile(received)
