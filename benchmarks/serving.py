"""The service over HTTP, in wall-clock time, with default settings and its log on."""

import asyncio
import itertools
import json
import socket
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import httpx
import numpy as np

from benchmarks.baselines import PlainLoop, TunedLoop, uniforms
from benchmarks.measure import ROOT, Report, rates
from benchmarks.server import Server, connect, serve

EMPTY = ("uvicorn", "benchmarks.baselines:empty_app", "--no-access-log")
FLOOR_GRIDS = 300_000
Call = Callable[[int], tuple[str, object]]


def stream(server: Server, count: int) -> int:
    body = {"count": count, "seed": 1, "format": "ndjson"}
    url = f"http://127.0.0.1:{server.port}/simulate"
    with httpx.stream("POST", url, json=body, trust_env=False) as response:
        return sum(piece.count(b"\n") for piece in response.iter_raw())


def floor(text: bytes, vertices: int) -> int:
    """What a stream cannot do without: a uniform for each vertex, and its bytes over loopback."""
    uniforms(vertices)
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()) as sender,
        listener.accept()[0] as receiver,
        ThreadPoolExecutor(1) as pool,
    ):
        pool.submit(sender.sendall, text)
        missing, buffer = len(text), bytearray(2**20)
        while missing:
            missing -= receiver.recv_into(buffer)
    return FLOOR_GRIDS


def streaming(report: Report, server: Server) -> None:
    body = {"count": FLOOR_GRIDS, "seed": 1, "format": "ndjson"}
    text = httpx.post(f"http://127.0.0.1:{server.port}/simulate", json=body, trust_env=False).read()
    contenders = {
        "floor": partial(floor, text, vertices=text.count(b",")),
        "plain": partial(PlainLoop().ndjson, 20_000),
        "tuned": partial(TunedLoop().ndjson, 20_000),
        "ours": partial(stream, server, 10**6),
    }
    found, peak = rates(contenders, clock=time.perf_counter), server.peak_megabytes()
    for loop in "plain", "tuned":
        report.row(f"The {loop} Python loop with json.dumps", f"{found[loop]:,.0f} grids/s")
    report.row("The floor: the uniforms and the bytes", f"{found['floor']:,.0f} grids/s")
    ratio, distance = found["ours"] / found["tuned"], found["floor"] / found["ours"]
    figure = f"{found['ours']:,.0f}/s, {ratio:.1f}×, floor {distance:.0f}×"
    report.row("NDJSON over HTTP", figure, "10× the tuned loop", ratio >= 10)
    report.row("Server's peak memory, a million grids", f"{peak:.0f} MB", "< 300 MB", peak < 300)


def hammer(server: Server, call: Call, clients: int = 16, seconds: float = 2) -> int:
    """Requests answered. Each asks for something new."""
    numbers, stop = itertools.count(), time.perf_counter() + seconds

    async def client() -> None:
        async with connect(server.port) as connection:
            while time.perf_counter() < stop:
                status, body = await connection.call(*call(next(numbers)))
                assert status == 200, body

    async def all_clients() -> None:
        await asyncio.gather(*(client() for _ in range(clients)))

    asyncio.run(all_clients())
    return next(numbers)


def single_grids(report: Report, server: Server) -> None:
    calls: dict[str, Call] = {
        "One grid by its URL": lambda n: (f"/models/danish-lv/grids/1/{n}", None),
        "One grid by POST /simulate": lambda n: ("/simulate", {"seed": n}),
    }
    with serve(EMPTY) as empty:
        contenders = {"empty": partial(hammer, empty, lambda _: ("/health", None))}
        contenders |= {name: partial(hammer, server, call) for name, call in calls.items()}
        found = rates(contenders, rounds=3, clock=time.perf_counter)
    report.row("An empty FastAPI route", f"{found['empty']:,.0f} requests/s")
    for name in calls:
        ratio = found[name] / found["empty"]
        report.row(name, f"{found[name]:,.0f} requests/s, {ratio:.2f}×", "0.25×", ratio >= 0.25)


async def health_p99(server: Server) -> float:
    """In milliseconds, over 2,000 requests with a pause between them."""
    seconds = []
    async with connect(server.port) as connection:
        for _ in range(2000):
            start = time.perf_counter()
            await connection.call("/health")
            seconds.append(time.perf_counter() - start)
            await asyncio.sleep(0.002)
    return 1000 * float(np.percentile(seconds, 99))


def fill(port: int, stop: float) -> None:
    """Eight fits and eight streams at all times: four times what the threads can take."""
    networks = json.loads((ROOT / "examples" / "networks.json").read_text())
    calls = [("/fit", networks), ("/simulate", {"count": 200_000, "format": "ndjson"})] * 8

    async def client(path: str, body: object) -> None:
        async with connect(port) as connection:
            while True:
                assert (await connection.call(path, body))[0] == 200

    async def all_clients() -> None:
        tasks = [asyncio.create_task(client(*call)) for call in calls]
        failed, _ = await asyncio.wait(tasks, timeout=stop, return_when=asyncio.FIRST_EXCEPTION)
        assert not failed, failed

    asyncio.run(all_clients())


def health(report: Report, server: Server) -> None:
    idle = asyncio.run(health_p99(server))
    with ProcessPoolExecutor(1) as pool:
        load = pool.submit(fill, server.port, 30)
        time.sleep(2)
        loaded = asyncio.run(health_p99(server))
        assert not load.done(), "the load ended before the measurement did"
        load.result()
    report.row("/health at p99, idle", f"{idle:.2f} ms")
    figure = f"{loaded:.1f} ms, {loaded / idle:.0f}×"
    report.row("/health at p99, under fits and streams", figure, "≤ 50×", loaded <= 50 * idle)


def main() -> None:
    with Report() as report, serve() as server:
        streaming(report, server)
        single_grids(report, server)
        health(report, server)


if __name__ == "__main__":
    main()
