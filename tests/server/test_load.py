"""Admission, clients that leave or stall, and streams that fail."""

import io
import json
import threading
import time
import zipfile

import httpx
import pytest

from app.core.budget import AbandonedError, checkpoint
from app.services import moments
from app.services.grids import GridMaker
from tests.calls import ok, poisson, post, refusal, upload
from tests.server.helpers import ENDLESS, active, metric, raw_post
from tests.servers import serving, wait_until


@pytest.fixture
def endless_moments(monkeypatch):
    """/moments computes until it is told to stop. Gives the events of its start and its stop."""
    started, stopped = threading.Event(), threading.Event()

    def compute(*_):
        started.set()
        try:
            while True:
                checkpoint()
        except AbandonedError:
            stopped.set()
            raise

    monkeypatch.setattr(moments, "moments", compute)
    return started, stopped


def test_a_full_server_says_so_stays_live_and_recovers(endless_moments):
    started, stopped = endless_moments
    with serving(max_requests=1) as api:
        with raw_post(api, "/moments", {}):
            assert started.wait(30)
            busy = api.post("/simulate", json={})
            assert (refusal(busy, 503)["type"], busy.headers["retry-after"]) == ("busy", "1")
            assert (api.get("/health").status_code, api.get("/ready").status_code) == (200, 503)
            assert not stopped.is_set()
        assert stopped.wait(30), "the work went on after its client had left"
        wait_until(lambda: api.get("/ready").status_code == 200, "a free place")
        assert post(api, "/simulate")["grids"]


def test_a_reader_that_stalls_holds_back_the_work_and_then_loses_its_place(monkeypatch):
    made, batches = [], GridMaker.batches

    def counted(maker, indices):
        for batch in batches(maker, indices):
            made.append(len(batch.indices))
            yield batch

    monkeypatch.setattr(GridMaker, "batches", counted)
    with serving(stall_seconds=1) as api, raw_post(api, "/simulate", ENDLESS):
        wait_until(lambda: metric(api, "gridgrove_broken_responses_total"), "the stall")
        assert active(api) == 0
        assert 0 < sum(made) < 200_000  # what the sockets' buffers hold


def test_a_client_that_leaves_a_stream_frees_its_place():
    with serving() as api:
        with api.stream("POST", "/simulate", json=ENDLESS) as response:
            lines = response.iter_lines()
            assert json.loads(next(lines))["index"] == 0
            assert active(api) == 1
        wait_until(lambda: active(api) == 0, "the end of the work", 20)


def test_a_body_that_stops_arriving_is_a_408():
    with serving(stall_seconds=0.2) as api, raw_post(api, "/fit", {}, declared=99) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 408")


def test_a_declared_size_is_refused_before_the_body_is_sent(api):
    with raw_post(api, "/fit", {}, declared=10**12) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize(
    ("path", "media_type", "setting"),
    [
        ("/fit", "application/json", "max_json_bytes"),
        ("/fit/files", "multipart/form-data; boundary=b", "max_upload_bytes"),
    ],
)
def test_a_chunked_body_meets_the_same_limit(path, media_type, setting):
    def chunks():
        yield b'--b\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n'
        for _ in range(20):
            time.sleep(0.001)
            yield b" " * 1000

    with serving(**{setting: 10_000}) as api:
        response = api.post(path, content=chunks(), headers={"Content-Type": media_type})
    assert setting.upper() in refusal(response, 413)["msg"]


def broken_body(api, **fields):
    pieces = []
    with (
        api.stream("POST", "/simulate", json={"seed": 1, **fields}) as response,
        pytest.raises(httpx.RemoteProtocolError, match="incomplete"),
    ):
        pieces.extend(response.iter_bytes())
    assert response.status_code == 200
    return b"".join(pieces)


def test_a_stream_that_fails_cannot_pass_for_a_whole_one():
    """About one grid in a thousand is over the limit."""
    asked = {"model": poisson(9_700, 0), "count": 20_000}
    with serving(max_grid_vertices=10_000) as api:
        *grids, last = broken_body(api, **asked, format="ndjson").splitlines()
        assert json.loads(grids[-1])["index"] == len(grids) - 1
        assert json.loads(last)["error"]["detail"][0]["type"] == "grid_too_large"
        for name in "ndjson", "csv":
            saved = broken_body(api, **asked, format=name)
            cut = saved[: saved.index(b"\n") + 1] + saved[saved.rindex(b"\n", 0, -1) + 1 :]
            assert refusal(upload(api, "/networks/read", {f"grids.{name}": cut}))


def test_a_bug_midway_leaves_no_valid_zip(monkeypatch):
    batches = GridMaker.batches

    def failing(maker, indices):
        yield next(batches(maker, indices))
        raise RuntimeError

    monkeypatch.setattr(GridMaker, "batches", failing)
    with serving() as api:
        content = broken_body(api, count=2000, format="graphml")
        assert ok(api.get("/health"))["status"] == "ok"
    assert content.startswith(b"PK")
    assert not zipfile.is_zipfile(io.BytesIO(content))
