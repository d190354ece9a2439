"""Two real replicas, with Redis behind them and nginx in front."""

import json
import signal
from contextlib import ExitStack
from itertools import islice
from types import SimpleNamespace

import pytest

from gridgrove_client import Client
from tests.calls import PAPER, ok, poisson, post, refusal
from tests.deploy.parts import nginx, redis
from tests.realdata import ROOT
from tests.server.helpers import ENDLESS, active, metric, raw_post
from tests.servers import connect, free_port, serving, spawned, wait_until

NETWORKS = json.loads((ROOT / "examples" / "networks.json").read_text())["networks"]


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        port = free_port()
        stack.enter_context(redis(port, tmp_path))
        settings = {"redis_url": f"redis://127.0.0.1:{port}", "max_requests": 1}
        started = [stack.enter_context(spawned(**settings)) for _ in range(2)]
        urls, processes = zip(*started, strict=True)
        port = free_port()
        stack.enter_context(nginx(port, urls, tmp_path))
        front, *replicas = (
            stack.enter_context(connect(url)) for url in (f"http://127.0.0.1:{port}", *urls)
        )
        yield SimpleNamespace(front=front, replicas=replicas, processes=processes)


def test_an_id_works_on_every_replica_and_a_busy_one_is_passed_over(site, tmp_path):
    first, second = site.replicas
    fit = post(first, "/fit", networks=NETWORKS, spec=PAPER)
    assert ok(second.get(f"/models/{fit['model_id']}"))["model"] == fit["model"]
    with raw_post(first, "/simulate", ENDLESS):
        wait_until(lambda: active(first), "the stream")
        answers = [post(site.front, "/simulate", model=fit["model_id"], seed=1) for _ in range(4)]
        assert answers == [post(second, "/simulate", model=fit["model"], seed=1)] * 4
        with raw_post(second, "/simulate", ENDLESS):
            wait_until(lambda: active(second), "the second stream")
            busy = site.front.post("/simulate", json={})
            assert (refusal(busy, 503)["type"], busy.headers["retry-after"]) == ("busy", "1")
    with raw_post(site.front, "/fit", {}, declared=10**12) as connection:
        assert b"body_too_large" in connection.recv(1000)
    assert json.loads((tmp_path / "access.log").read_text().splitlines()[0])["request_id"]


def test_killing_a_replica_in_mid_stream_loses_and_repeats_no_grid(site, api):
    count = 200_000  # 25 MB, which is more than the sockets between them hold
    model_id = post(site.front, "/fit", networks=NETWORKS, spec=PAPER)["model_id"]
    model = ok(site.front.get(f"/models/{model_id}"))["model"]
    asked = {"model": model, "seed": 5, "count": count, "format": "ndjson"}
    expected = api.post("/simulate", json=asked).iter_lines()

    def compare(grids):
        for grid in grids:
            assert {"index": grid.index, "parents": grid.parents} == json.loads(next(expected))

    with Client(str(site.front.base_url), trust_env=False) as client:
        grids = client.simulate(model_id, count=count, seed=5)
        compare(islice(grids, 1000))
        streaming = [active(replica) for replica in site.replicas].index(1)  # so not buffered
        site.processes[streaming].kill()
        compare(grids)
    assert next(expected, None) is None
    site.processes[1 - streaming].kill()
    site.processes[1 - streaming].wait()
    assert "No replica" in refusal(site.front.get("/models"), 503)["msg"]


def test_redis_may_freeze_stop_and_come_back(tmp_path):
    port = free_port()
    url = f"redis://127.0.0.1:{port}"

    def carries_on(model):
        model_id = post(first, "/simulate", model=model)["model_id"]
        for known in "danish-lv", shared, model_id:
            assert post(first, "/simulate", model=known)["grids"]
        assert "inline" in refusal(second.get(f"/models/{model_id}"), 404)["msg"]
        assert metric(first, "gridgrove_redis_failing") == 1
        assert ok(first.get("/ready"))

    def is_shared(model):
        model_id = post(first, "/simulate", model=model)["model_id"]
        return second.get(f"/models/{model_id}").is_success and model_id

    with serving(redis_url=url) as first, serving(redis_url=url) as second:
        with redis(port, tmp_path) as process:
            shared = is_shared(poisson(0.1))
            assert shared
            process.send_signal(signal.SIGSTOP)
            carries_on(poisson(0.2))
            process.kill()
        carries_on(poisson(0.3))
        fit = post(first, "/fit", networks=NETWORKS, spec=PAPER)
        assert "shared cache is down" in fit["warnings"][-1]
        with redis(port, tmp_path):
            wait_until(lambda: is_shared(poisson(0.4)), "sharing to work again")
            assert metric(first, "gridgrove_redis_failing") == 0


def test_several_workers_start_once_they_have_redis(tmp_path):
    port = free_port()
    with (
        redis(port, tmp_path),
        spawned("--workers", "2", redis_url=f"redis://127.0.0.1:{port}") as (url, _),
        connect(url, headers={"Connection": "close"}) as api,
    ):
        model_id = post(api, "/simulate", model=poisson(0.5))["model_id"]
        assert {api.get(f"/models/{model_id}").status_code for _ in range(40)} == {200}
