"""HEAD, ETags, gzip and redirects, without a proxy."""

import httpx
import pytest

from tests.server.helpers import (
    GRID_URL,
    assert_a_gzipped_stream_breaks_visibly,
    assert_a_gzipped_stream_flows,
)
from tests.servers import connect, serving

PLAIN = {"Accept-Encoding": "identity"}
REMOTE = {"X-Forwarded-For": "192.0.2.1"}
"""uvicorn takes this for the client's address."""


@pytest.mark.parametrize("headers", [PLAIN, {}])
def test_head_gives_the_headers_of_get_and_no_body(api, headers):
    got, head = (api.request(method, GRID_URL, headers=headers) for method in ("GET", "HEAD"))
    assert (head.status_code, head.content) == (200, b"")
    assert int(head.headers["content-length"]) == got.num_bytes_downloaded
    for name in got.headers.keys() - {"date", "x-request-id"}:
        assert head.headers[name] == got.headers[name]
    assert api.head("/models/unknown/grids/1/0").status_code == 404


def test_an_etag_follows_the_content_and_spares_a_second_transfer(api):
    tag = api.get(GRID_URL).headers["etag"]
    with serving() as replica:
        assert replica.get(GRID_URL, headers=PLAIN).headers["etag"] == tag
    for held in tag, tag.removeprefix("W/"), f'"other", {tag}', "*":
        again = api.get(GRID_URL, headers={"If-None-Match": held})
        assert (again.status_code, again.content, again.headers["etag"]) == (304, b"", tag)
        assert "max-age" in again.headers["cache-control"]
    for other in GRID_URL.replace("/1/0", "/1/1"), GRID_URL.replace("pandapower", "opendss"):
        changed = api.get(other, headers={"If-None-Match": tag})
        assert changed.status_code == 200
        assert changed.headers["etag"] != tag


def test_a_response_is_gzipped_only_for_a_client_that_accepts_it(api):
    packed = api.get(GRID_URL, headers={"Accept-Encoding": "br, gzip;q=0.5"})
    assert packed.headers["content-encoding"] == "gzip"
    assert packed.headers["vary"] == "Accept-Encoding"
    assert packed.num_bytes_downloaded < len(packed.content) / 3
    for refusal in "identity", "gzip;q=0", "gzip; q=0.0, identity":
        plain = api.get(GRID_URL, headers={"Accept-Encoding": refusal})
        assert "content-encoding" not in plain.headers
        assert plain.content == packed.content


@pytest.mark.parametrize(("name", "headers"), [("ndjson", {}), ("csv", {}), ("opendss", REMOTE)])
def test_a_zip_and_a_stream_to_the_same_machine_are_left_alone(api, name, headers):
    response = api.post("/simulate", json={"count": 30, "format": name}, headers=headers)
    assert len(response.raise_for_status().content) > 2000
    assert "content-encoding" not in response.headers


def test_a_gzipped_stream_flows(api, monkeypatch):
    assert_a_gzipped_stream_flows(api, monkeypatch, REMOTE)


def test_a_gzipped_stream_that_breaks_is_seen_to(api, monkeypatch):
    assert_a_gzipped_stream_breaks_visibly(api, monkeypatch, REMOTE)


def test_a_proxy_at_any_address_can_keep_a_redirect_on_https(api):
    with connect(api.base_url, transport=httpx.HTTPTransport(local_address="127.0.0.2")) as proxy:
        for said, scheme in ("https", "https"), ("https, http", "https"), ("ftp", "http"):
            location = proxy.get("/models/", headers={"X-Forwarded-Proto": said}).headers[
                "location"
            ]
            assert location == f"{scheme}://127.0.0.1:{api.base_url.port}/models"
