import json
import socket
import threading
import zlib
from contextlib import contextmanager

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.core.errors import TooLargeError
from app.services.simulate import Simulation

ENDLESS = {"count": 40_000_000, "format": "ndjson", "seed": 1}
GRID_URL = "/models/danish-lv/grids/1/0?format=pandapower&consumers=20"


def metric(api, name, **labels):
    families = text_string_to_metric_families(api.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def active(api):
    return metric(api, "gridgrove_active_requests")


@contextmanager
def raw_post(api, path, body, declared=None):
    """A socket that has sent a request, and reads only if the test does."""
    content = json.dumps(body).encode()
    head = (
        f"POST {path} HTTP/1.1\r\nHost: test\r\nContent-Type: application/json\r\n"
        f"Content-Length: {declared or len(content)}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", api.base_url.port), timeout=60) as connection:
        connection.sendall(head.encode() + content)
        yield connection


def _after_the_first_piece(monkeypatch, action):
    """Has a stream call `action` once its first batch has been handed to the server."""
    whole = Simulation.written

    def written(self, write):
        rest = whole(self, write)
        yield next(rest)
        action()
        yield from rest

    monkeypatch.setattr(Simulation, "written", written)


def assert_a_gzipped_stream_flows(api, monkeypatch, headers=None):
    """The server goes on only once the client has the last grid of the first batch."""
    asked = {"count": 50, "format": "ndjson", "seed": 1}
    expected, received, waits = api.post("/simulate", json=asked).text, threading.Event(), []
    _after_the_first_piece(monkeypatch, lambda: waits.append(received.wait(20)))
    with api.stream("POST", "/simulate", json=asked, headers=headers) as response:
        assert response.headers["content-encoding"] == "gzip"
        text = ""
        for piece in response.iter_text():
            text += piece
            if text == expected:
                received.set()
    assert (text, waits) == (expected, [True])


def assert_a_gzipped_stream_breaks_visibly(api, monkeypatch, headers=None):
    """To HTTP, to gzip, and to a reader of lines who heeds neither."""

    def fail():
        raise TooLargeError.at((), "Too large.", "grid_too_large")

    _after_the_first_piece(monkeypatch, fail)
    asked, pieces = {"count": 50, "format": "ndjson"}, []
    with (
        api.stream("POST", "/simulate", json=asked, headers=headers) as response,
        pytest.raises(httpx.RemoteProtocolError),
    ):
        pieces.extend(response.iter_raw())
    unpacker = zlib.decompressobj(wbits=31)
    *grids, last = unpacker.decompress(b"".join(pieces)).splitlines()
    assert (len(grids), list(json.loads(last)), unpacker.eof) == (50, ["error"], False)
