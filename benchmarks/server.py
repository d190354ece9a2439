"""A server in a process of its own on loopback, and a client that costs less than it does."""

import asyncio
import json
import socket
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httptools
import psutil

from benchmarks.measure import ROOT

GRIDGROVE = ("app.cli", "serve")


@dataclass(frozen=True)
class Server:
    port: int
    process: psutil.Process

    def megabytes(self) -> float:
        return float(self.process.memory_info().rss / 1e6)

    def peak_megabytes(self) -> float:
        """Linux keeps the true peak."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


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
        content = b"" if body is None else json.dumps(body).encode()
        head = f"{'POST' if content else 'GET'} {path} HTTP/1.1\r\nHost: benchmark\r\n"
        if content:
            head += f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\n"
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
