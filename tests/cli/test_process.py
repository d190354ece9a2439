"""What only a real process shows: imports, pipes, terminals and signals."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from subprocess import PIPE

import pytest

from app.cli.main import main
from tests.realdata import ROOT
from tests.servers import wait_until

ENDLESS = "simulate --seed 1 --count 1000000000000"


@contextmanager
def started(line, *, env=None, **streams):
    with subprocess.Popen(
        [sys.executable, "-m", "app.cli", *line.split()],
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""} | (env or {}),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a shell
        **{"stdout": PIPE, "stderr": PIPE} | streams,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def on_a_terminal(line, stream):
    """The exit code, what the terminal got, and what the other stream got."""
    screen, device = pty.openpty()
    with started(line, **{stream: device}) as process, os.fdopen(screen, "rb", 0) as reader:
        os.close(device)
        shown = b""
        with suppress(OSError):  # which is how Linux says that the terminal has closed
            while chunk := reader.read(4096):
                shown += chunk
        stdout, stderr = process.communicate()
    return process.returncode, shown.decode(), (stdout or stderr or b"").decode()


def test_help_loads_neither_scipy_nor_the_services():
    code = """
import sys
from app.cli.main import main
for words in [["--version"], ["--help"], *([name, "--help"] for name in main.commands)]:
    try:
        main(words)
    except SystemExit as end:
        assert end.code == 0
print(*sys.modules, file=sys.stderr)
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=ROOT, check=True)
    assert result.stdout.count(b"Usage:") == 1 + len(main.commands)
    assert not {b"scipy", b"numpy", b"pydantic", b"fastapi"} & set(result.stderr.split())


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_an_endless_stream_quietly(unbuffered):
    with started(f"{ENDLESS} --format ndjson", env={"PYTHONUNBUFFERED": unbuffered}) as process:
        assert json.loads(process.stdout.readline())["index"] == 0
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.mark.usefixtures("networks")
def test_a_model_is_saved_though_nobody_reads_the_summary(folder):
    with started("fit networks.csv --offspring poisson --mean table -o model.json") as process:
        process.stdout.close()
        process.stderr.close()
        assert process.wait(60) == 0
    assert json.loads((folder / "model.json").read_text())["offspring"] == ["poisson"]


def test_work_goes_on_though_nobody_reads_its_messages(folder):
    with started("simulate -o grid.svg") as process:
        process.stderr.close()
        assert process.wait(60) == 0
    assert (folder / "grid.svg").read_text().rstrip().endswith("</svg>")


@pytest.mark.parametrize(
    ("number", "flags"),
    [
        (signal.SIGINT, "-o old.csv"),
        (signal.SIGINT, "--format opendss -o new/grids/"),
        (signal.SIGTERM, "--format svg -o grids.zip"),
    ],
)
def test_ctrl_c_leaves_things_as_they_were(folder, number, flags):
    (folder / "old.csv").write_text("old")
    with started(f"{ENDLESS} {flags}") as process:
        wait_until(lambda: any(f.stat().st_size for f in folder.rglob("*.part/*")), "some output")
        process.send_signal(number)
        assert process.communicate(timeout=60) == (b"", b"Interrupted.\n")
    assert process.returncode == 128 + number
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("old.csv", "old")]


def test_ctrl_c_does_not_wait_for_a_stalled_reader():
    with started(f"{ENDLESS} --format csv") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with (
        open("/dev/full", "wb") as full,  # noqa: PTH123
        started("simulate --seed 1", stdout=full) as process,
    ):
        assert process.communicate()[1] == b"Error: No space left on device.\n"
    assert process.returncode == 1


@pytest.mark.parametrize("flags", ["--format pandapower -o grids/", "-o grids.csv"])
def test_a_terminal_gets_a_progress_bar(flags):
    code, shown, stdout = on_a_terminal(f"simulate --count 20 {flags}", "stderr")
    assert (code, stdout) == (0, "")
    assert " 0/20" in shown
    assert "#]  20/20" in shown


def test_a_zip_is_not_sent_to_a_terminal():
    code, shown, stderr = on_a_terminal("simulate --count 2 --format svg", "stdout")
    assert (code, shown) == (2, "")
    assert "Add -o" in stderr
