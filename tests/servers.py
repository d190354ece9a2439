"""Real servers on loopback, in a thread or in a process of their own."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import httpx
import pytest
import uvicorn

from app.main import create_app
from app.settings import Settings
from tests.realdata import ROOT


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def connect(url, **options):
    return httpx.Client(base_url=url, timeout=120, trust_env=False, **options)


@contextmanager
def serving(*, host="127.0.0.1", port=None, **settings):
    """An HTTP client of a server that runs in this process with these settings."""
    port, app = port or free_port(), create_app(Settings(**settings))
    config = uvicorn.Config(app, host, port, log_config=None, timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        wait_until(lambda: server.started, "the server")
        with connect(f"http://{host}:{port}") as client:
            yield client
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def running(command, port, **options):
    """A process that listens on `port`, and is ended on leaving."""
    with subprocess.Popen(command, **options) as process:
        try:
            wait_until(lambda: listening(port) or process.poll() is not None, command[0])
            assert process.poll() is None, f"{command} exited with {process.returncode}"
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def serve_command(port, *flags):
    return [sys.executable, "-m", "app.cli", "serve", "--port", str(port), *flags]


def environment(**settings):
    return os.environ | {f"GRIDGROVE_{name.upper()}": str(v) for name, v in settings.items()}


@contextmanager
def spawned(*flags, port=None, stderr=None, **settings):
    """`gridgrove serve` in a process of its own: its URL and the process."""
    port = port or free_port()
    options = {"env": environment(**settings), "cwd": ROOT, "stderr": stderr}
    with running(serve_command(port, *flags), port, **options) as process:
        yield f"http://127.0.0.1:{port}", process


def program(name):
    """The path of a program that a test starts. Without it the test skips, but never in CI."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found
