"""--jobs gives the same bytes as one process, and ends as cleanly."""

import json
import signal
import sys
from pathlib import Path

import psutil
import pytest

from app.cli import jobs
from tests.calls import RARELY_HUGE
from tests.cli.test_process import ENDLESS, started
from tests.cli.test_simulate import files
from tests.servers import wait_until

forks = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, workers start slowly")
pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")


@pytest.fixture
def threads(monkeypatch):
    """Sets the number of threads that the command sees, and so whether it forks."""
    return lambda count: monkeypatch.setattr(jobs.threading, "active_count", lambda: count)


@forks
@pytest.mark.parametrize(
    "flags",
    [
        "--count 999 --format ndjson",
        "--count 50 --pv-share 1 --pv-kw 20",
        "--count 50 --format opendss --ev-share 1",
        "--count 200 --format summary --hosting-capacity",
        "--count 30 --format csv --where min_voltage_pu<0.955",
        "--count 9 --format svg --weakest-of 500",
    ],
)
def test_the_same_bytes_and_messages(run, threads, flags):
    threads(1)
    one, three = (run(f"simulate --seed 1 --start 5 {flags} --jobs {n}") for n in (1, 3))
    assert (three.stdout_bytes, three.stderr) == (one.stdout_bytes, one.stderr)


def test_workers_that_start_afresh_get_a_model_from_a_file(run, threads):
    threads(2)
    Path("model.json").write_text(run("models brazil-lv --json").stdout)
    line = (
        "simulate --model model.json --seed 1 --count 12 --consumers 5 --format opendss --profiles"
    )
    run(f"{line} -o one/")
    run(f"{line} -o two/ -j 2")
    assert files("one") == files("two")


@forks
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--model model.json --count 5000 --format ndjson", "--consumers or --vertices"),
        ("--where height>99 --search-limit 900 --format svg", "None of the 900"),
    ],
)
def test_an_error_is_the_same_and_leaves_nothing(refused, threads, monkeypatch, flags, words):
    threads(1)
    monkeypatch.setenv("GRIDGROVE_MAX_GRID_VERTICES", "14000")
    Path("model.json").write_text(json.dumps(RARELY_HUGE))
    before = psutil.Process().children()
    one, two = (refused(f"simulate --seed 1 {flags} -o new/ -j {n}") for n in (1, 2))
    assert words in one
    assert one == two
    assert not Path("new").exists()
    assert psutil.Process().children() == before


@forks
@pytest.mark.parametrize("victim", ["all", "worker", "command"])
def test_no_worker_outlives_the_command(folder, victim):
    with started(f"{ENDLESS} --format svg -o grids/ -j 2") as process:
        wait_until(lambda: any(folder.rglob("*.part/*")), "some output")
        command = psutil.Process(process.pid)
        wait_until(lambda: len(command.children()) == 2, "both workers")
        workers = command.children()
        if victim == "all":  # as a terminal does on Ctrl-C
            for member in *workers, command:
                member.send_signal(signal.SIGINT)
        else:
            (workers[0] if victim == "worker" else command).kill()
        _, messages = process.communicate(timeout=60)  # the workers hold its pipes open too
    expected = {
        "all": (130, b"Interrupted.\n"),
        "worker": (1, b"Error: A worker process ended unexpectedly"),
        "command": (-signal.SIGKILL, b""),
    }[victim]
    assert (process.returncode, messages.partition(b",")[0]) == expected
    assert victim == "command" or not list(folder.iterdir())
