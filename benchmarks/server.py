"""A server in a process of its own on loopback, and a client that costs less than it does."""

import asyncio
import json
import socket
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import aclosing, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httptools
import httpx
import numpy as np
import psutil

from benchmarks.measure import ROOT

GRIDGROVE = ("app.cli", "serve")


@dataclass(frozen=True)
class Server:
    port: int
    process: psutil.Process

    def megabytes(self) -> float:
        return float(self.process.memory_info().rss / 1e6)

    def seconds(self) -> float:
        """Of processor time, so far."""
        return float(sum(self.process.cpu_times()[:2]))

    def peak_megabytes(self) -> float:
        """Linux keeps the true peak."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


@dataclass(frozen=True)
class Form:
    """The body of an upload."""

    files: Mapping[str, bytes]
    options: Mapping[str, object]


def wired_examples(**options: object) -> Form:
    paths = sorted((ROOT / "examples" / "wired").iterdir())
    return Form({path.name: path.read_bytes() for path in paths}, options)


def meter_readings(homes: int, hours: int, hours_apart: int = 1) -> Form:
    """A column a home, with a reading every hour, but the last after a gap of `hours_apart`."""
    times = np.datetime64("2024-01-01T00:00") + 60 * np.arange(hours)
    times[-1] += 60 * (hours_apart - 1)
    kw = np.random.default_rng(1).gamma(2, 0.2, (hours, homes)).round(3)
    rows = [["timestamp", *(f"home_{home}" for home in range(homes))]]
    rows += [[stamp, *values] for stamp, values in zip(times, kw, strict=True)]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    return Form({"meters.csv": text.encode()}, {"unit": "kW"})


def _encoded(body: object) -> tuple[str, bytes]:
    """The content's type, and the content."""
    if not isinstance(body, Form):
        return "application/json", json.dumps(body).encode()
    files = [("files", file) for file in body.files.items()]
    request = httpx.Request("POST", "/", files=files, data={"options": json.dumps(body.options)})
    return request.headers["Content-Type"], request.read()


@asynccontextmanager
async def connect(port: int) -> AsyncIterator["Connection"]:
    streams = await asyncio.open_connection("127.0.0.1", port)
    async with aclosing(Connection(*streams)) as connection:
        yield connection


@contextmanager
def serve(module: tuple[str, ...] = GRIDGROVE) -> Iterator[Server]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", *module, "--port", str(port)]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield Server(port, psutil.Process(process.pid))
        finally:
            process.kill()


class Connection:
    """One request at a time, on a connection that is kept alive."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._parser = httptools.HttpResponseParser(self)
        self._pieces: list[bytes] = []
        self._complete = False

    async def call(self, path: str, body: object = None) -> tuple[int, bytes]:
        """A GET, or with a body a POST. A response that is cut short raises."""
        kind, content = ("", b"") if body is None else _encoded(body)
        head = f"{'POST' if content else 'GET'} {path} HTTP/1.1\r\nHost: benchmark\r\n"
        if content:
            head += f"Content-Type: {kind}\r\nContent-Length: {len(content)}\r\n"
        self._writer.write(f"{head}\r\n".encode() + content)
        self._pieces, self._complete = [], False
        while not self._complete:
            if not (data := await self._reader.read(2**20)):
                raise ConnectionError("the response was cut short")
            self._parser.feed_data(data)
        return self._parser.get_status_code(), b"".join(self._pieces)

    def on_body(self, piece: bytes) -> None:
        self._pieces.append(piece)

    def on_message_complete(self) -> None:
        self._complete = True

    async def aclose(self) -> None:
        self._writer.close()
