"""`gridgrove serve` as a process: start-up, logs and SIGTERM."""

import json
import logging
import subprocess
import sys

import pytest

from app.server.logs import JsonFormatter
from app.services import moments
from tests.calls import refusal, upload
from tests.realdata import ROOT
from tests.server.helpers import active, raw_post
from tests.servers import (
    connect,
    environment,
    free_port,
    listening,
    running,
    serve_command,
    spawned,
    wait_until,
)


def test_sigterm_finishes_a_stream_and_logs_hold_no_grid_data(tmp_path):
    log = tmp_path / "log"
    with log.open("w") as stderr, spawned(stderr=stderr) as (url, process), connect(url) as api:
        refused = upload(api, "/fit/files", {"secret.csv": b"from,to\nsecret,a\na,secret"})
        assert "secret" in refusal(refused)["msg"]
        api.get("/models/secret?secret")
        with api.stream("POST", "/simulate", json={"count": 200_000, "format": "ndjson"}) as stream:
            process.terminate()
            wait_until(lambda: not listening(api.base_url.port), "the port to close")
            assert process.poll() is None
            assert stream.read().count(b"\n") == 200_000
        process.wait(30)
    assert "secret" not in log.read_text()
    entries = [json.loads(line) for line in log.read_text().splitlines()]
    (entry,) = (e for e in entries if e.get("request_id") == refused.headers["x-request-id"])
    assert (entry["route"], entry["status"]) == ("/fit/files", 422)


def test_a_bug_is_logged_with_its_request_id_and_without_its_message(api, monkeypatch, caplog):
    def failing(request, _):
        raise KeyError(request.model)

    monkeypatch.setattr(moments, "moments", failing)
    with caplog.at_level(logging.ERROR):
        response = api.post("/moments", json={"model": "secret"})
    assert response.headers["x-request-id"] in refusal(response, 500)["msg"]
    line = JsonFormatter().format(caplog.records[0])
    assert json.loads(line)["error"] == "KeyError"
    assert "secret" not in line


def test_a_librarys_warning_is_one_line_of_json_without_its_text(tmp_path):
    (tmp_path / "noisy.py").write_text(
        "from app.main import app\n"
        "from app.routers.operations import Health\n"
        "app.get('/noise')(lambda: Health.model_construct(version=['secret']).model_dump_json())\n"
    )
    log, port = tmp_path / "log", free_port()
    command = [sys.executable, "-m", "uvicorn", "noisy:app", "--app-dir", tmp_path]
    flags = ["--port", str(port), "--log-level", "critical"]
    with (
        log.open("w") as stderr,
        running([*command, *flags], port, cwd=ROOT, stderr=stderr),
        connect(f"http://127.0.0.1:{port}") as api,
    ):
        api.get("/noise").raise_for_status()
    warning, request = map(json.loads, log.read_text().splitlines())
    assert (warning["warning"], request["route"]) == ("UserWarning", "/noise")
    assert "pydantic" in warning["where"]
    assert "secret" not in log.read_text()


def start(command, **settings):
    return subprocess.run(
        command, env=environment(**settings), cwd=ROOT, capture_output=True, text=True, timeout=90
    )


@pytest.mark.parametrize(
    ("flags", "settings", "words"),
    [
        (["--workers", "2"], {}, "Set GRIDGROVE_REDIS_URL"),
        ([], {"threads": "many"}, "GRIDGROVE_THREADS"),
        ([], {"cors_origins": "localhost:3000"}, "GRIDGROVE_CORS_ORIGINS"),
        ([], {"redis_url": "127.0.0.1:1"}, "GRIDGROVE_REDIS_URL"),
    ],
)
def test_a_wrong_set_up_is_refused_in_one_line(flags, settings, words):
    run = start(serve_command(free_port(), *flags), **settings)
    assert (run.returncode, len(run.stderr.splitlines())) == (1, 1)
    assert words in run.stderr


def test_uvicorns_own_workers_are_refused_too():
    command = [sys.executable, "-m", "uvicorn", "app.main:app", "--port", str(free_port())]
    assert "Set GRIDGROVE_REDIS_URL" in start([*command, "--workers", "2"]).stderr


def test_a_port_that_is_taken_is_refused_in_one_line(api):
    run = start(serve_command(api.base_url.port))
    assert (run.returncode, len(run.stderr.splitlines())) == (1, 1)
    assert "--port" in run.stderr


def test_a_request_that_outlasts_the_drain_is_told_to_try_again(tmp_path):
    log, settings = tmp_path / "log", {"drain_seconds": 1, "api_key": "", "apikey": "secret"}
    with (
        log.open("w") as stderr,
        spawned(stderr=stderr, **settings) as (url, process),
        connect(url) as api,
        raw_post(api, "/simulate", {}, declared=100) as unfinished,
    ):
        wait_until(lambda: active(api), "the request to be admitted")
        process.terminate()
        answer = unfinished.recv(4096).lower()
    assert answer.startswith(b"http/1.1 503")
    assert b"retry-after" in answer
    assert "GRIDGROVE_API_KEY is empty" in log.read_text()
    assert "GRIDGROVE_APIKEY is no setting" in log.read_text()
