"""Whatever goes wrong on the way, the client gives exactly the right grids, or an error."""

import json
import socket
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from gridgrove_client import ApiError, Client, GridgroveError, UnavailableError, _retries
from tests.calls import RARELY_HUGE
from tests.client.proxy import answer, hang_up, lines, proxy, relay
from tests.servers import serving

pytestmark = pytest.mark.usefixtures("pauses")

COUNTS = [
    {"generation": 0, "offspring": 2, "count": 6},
    {"generation": 0, "offspring": 3, "count": 3},
    {"generation": 1, "offspring": 0, "count": 21},
]
SPEC = {"offspring": ["poisson"], "mean": "table"}


def over_http(api, **request):
    response = api.post("/simulate", json=request).raise_for_status()
    return [(grid["index"], grid["parents"]) for grid in response.json()["grids"]]


def pairs(grids):
    return [(grid.index, grid.parents) for grid in grids]


@pytest.mark.parametrize(
    ("fault", "resumed_at"),
    [
        pytest.param(relay(lines(4), complete=False), 104, id="cut between lines"),
        pytest.param(relay(lines(4, 9), complete=False), 104, id="cut within a line"),
        pytest.param(relay(lines(4, -1), complete=False), 103, id="cut before a line's end"),
        pytest.param(relay(lines(4)), 104, id="ended early but cleanly"),
        pytest.param(relay(lines(4, 9)), 104, id="ended cleanly within a line"),
        pytest.param(relay(lines(0)), 100, id="empty"),
        pytest.param(relay(lambda b: lines(2, 5)(b) + b"<html>\n"), 102, id="a proxy's page"),
        pytest.param(relay(lambda b: lines(2)(b) + b), 102, id="repeated lines"),
        pytest.param(relay(lambda b: b.partition(b"\n")[2]), 100, id="a lost line"),
        pytest.param(hang_up, 100, id="no answer"),
        pytest.param(answer(502), 100, id="502"),
        pytest.param(answer(504), 100, id="504"),
    ],
)
def test_a_broken_stream_resumes_at_the_next_index(api, fault, resumed_at):
    request = {"count": 10, "seed": 3, "start": 100}
    with proxy(api, fault) as way:
        assert pairs(Client(way.url).simulate(**request)) == over_http(api, **request)
    assert [(r["start"], r["count"]) for r in way.requests] == [
        (100, 10),
        (resumed_at, 110 - resumed_at),
    ]


def test_a_seed_that_the_server_drew_is_kept(api):
    with proxy(api, relay(lines(3, 4), complete=False), answer(502), relay(lines(2))) as way:
        grids = list(Client(way.url).simulate(count=12, consumers=(5, 9)))
    [seed] = {grid.seed for grid in grids}
    assert "seed" not in way.requests[0]
    assert pairs(grids) == over_http(api, count=12, seed=seed, consumers={"min": 5, "max": 9})


def test_a_break_after_the_last_grid_is_no_failure(api):
    with proxy(api, relay(complete=False)) as way:
        assert len(list(Client(way.url, retries=0).simulate(count=3))) == 3


def test_progress_renews_the_retries(api):
    with proxy(api, *[relay(lines(1), complete=False)] * 9) as way:
        grids = Client(way.url, retries=1).simulate(count=10, seed=1)
        assert pairs(grids) == over_http(api, count=10, seed=1)


@pytest.mark.parametrize("fault", [answer(502), relay(lines(0)), hang_up])
def test_retries_are_bounded_and_back_off(api, pauses, fault):
    with proxy(api, *[fault] * 9) as way, pytest.raises(UnavailableError, match="after 3 retries"):
        list(Client(way.url, retries=3).simulate(count=2))
    assert len(way.requests) == 4
    assert pauses[0] < pauses[1] < pauses[2]


def test_a_connection_that_is_refused_for_a_while(api, pauses, monkeypatch):
    with ExitStack() as stack:
        reserved = stack.enter_context(socket.socket())  # bound but not listening, so it refuses
        reserved.bind(("127.0.0.1", 0))
        port = reserved.getsockname()[1]

        def sleep(seconds):
            pauses.append(seconds)
            if len(pauses) == 3:
                reserved.close()
                stack.enter_context(proxy(api, port=port))

        monkeypatch.setattr(_retries.time, "sleep", sleep)
        grids = Client(f"http://127.0.0.1:{port}").simulate(count=4, seed=2)
        assert pairs(grids) == over_http(api, count=4, seed=2)
    assert len(pauses) == 3


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_honoured(api, pauses, status):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=400), usegmt=True)
    script = [answer(status, headers={"Retry-After": value}) for value in ("7", date, "soon")]
    with proxy(api, *script) as way:
        assert Client(way.url).moments()["method"] == "exact"
    assert 7 <= pauses[0] <= 9
    assert 300 < pauses[1] <= 500
    assert pauses[2] < 2


def test_a_wait_of_hours_is_an_error_with_the_servers_message(api, pauses):
    body = json.dumps({"detail": [{"loc": [], "msg": "Far too busy.", "type": "busy"}]}).encode()
    with (
        proxy(api, answer(503, body, {"Retry-After": "86400"})) as way,
        pytest.raises(UnavailableError, match=r"Far too busy.*86,400"),
    ):
        Client(way.url).models()
    assert not pauses


def test_an_upload_is_sent_whole_again(api, tmp_path):
    (tmp_path / "edges.csv").write_text("from,to\na,b\na,c\n")
    with proxy(api, answer(503)) as way:
        assert Client(way.url).fit(tmp_path, spec=SPEC)["data"]["vertices"]["mean"] == 3


def test_a_forgotten_model_is_sent_inline(api):
    with serving() as restarted, proxy(api) as way:
        client = Client(way.url)
        fit = client.fit(counts=COUNTS, spec=SPEC)
        way.upstream = restarted
        assert client.moments(fit["model_id"])["model_id"] == fit["model_id"]
    assert [request["model"] for request in way.requests[1:]] == [fit["model_id"], fit["model"]]


def test_an_id_from_elsewhere_outlives_a_restart_in_mid_stream(api):
    model_id = api.post("/fit", json={"counts": COUNTS, "spec": SPEC}).json()["model_id"]
    with serving() as restarted, proxy(api, relay(), relay(lines(2), complete=False)) as way:
        grids = Client(way.url).simulate(model_id, count=6, seed=1)
        first = next(grids)
        way.upstream = restarted
        assert pairs([first, *grids]) == over_http(api, model=model_id, count=6, seed=1)
    assert isinstance(way.requests[-1]["model"], dict)


def test_grids_of_two_models_are_never_mixed(api):
    with (
        proxy(api, relay(lines(2)), relay(headers={"x-model-id": "other"})) as way,
        pytest.raises(GridgroveError, match=r"changed .* before grid 2"),
    ):
        list(Client(way.url).simulate(count=5))


def test_a_stream_that_the_server_fails_raises_its_message(pauses, tmp_path):
    request = {"model": RARELY_HUGE, "count": 5000, "seed": 2}
    with serving(max_grid_vertices=14_000) as api:
        client, received = Client(str(api.base_url)), []
        with pytest.raises(ApiError, match="GRIDGROVE_MAX_GRID_VERTICES") as failure:
            received.extend(client.simulate(**request))
        with pytest.raises(ApiError, match="GRIDGROVE_MAX_GRID_VERTICES"):
            client.download(tmp_path / "grids.ndjson", format="ndjson", **request)
    assert failure.value.status == 200
    assert received
    assert not pauses
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("call", [Client.models, lambda client: list(client.simulate())])
def test_an_answer_from_something_else_says_to_check_the_url(api, call):
    moved = answer(301, headers={"Location": "/elsewhere"})
    with proxy(api, answer(200, b"<html>Sign in</html>"), moved, answer(500)) as way:
        for message in "Check the URL", "301.*/elsewhere", "answered 500":
            with pytest.raises(GridgroveError, match=message):
                call(Client(way.url))


@pytest.mark.parametrize("format", ["svg", "csv", "ndjson"])
@pytest.mark.parametrize("complete", [True, False])
def test_a_download_that_ends_early_starts_again_with_its_seed(api, tmp_path, format, complete):
    def without_last_line(body):
        return body[: body.rindex(b"\n", 0, -30) + 1]

    request = {"format": format, "count": 4, "consumers": 8}
    with proxy(api, relay(without_last_line, complete=complete)) as way:
        saved = Client(way.url).download(tmp_path / "grids", **request)
    assert {r["seed"] for r in way.requests[1:]} == {saved.seed}
    expected = api.post("/simulate", json=request | {"seed": saved.seed})
    assert saved.path.read_bytes() == expected.content


def test_a_download_that_fails_leaves_the_old_file(api, tmp_path):
    path = tmp_path / "grids.zip"
    path.write_text("old")
    with proxy(api, *[relay(lambda b: b[:500])] * 2) as way, pytest.raises(UnavailableError):
        Client(way.url, retries=1).download(path, format="svg", count=3)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
