"""What nginx adds: gzip, the scheme behind TLS, and finding a replica that has moved."""

import ssl
from contextlib import contextmanager

import pytest
import yaml

from tests.deploy.parts import certificate, name_server, nginx
from tests.realdata import ROOT
from tests.server.helpers import (
    GRID_URL,
    assert_a_gzipped_stream_breaks_visibly,
    assert_a_gzipped_stream_flows,
)
from tests.servers import connect, free_port, serving, wait_until


@contextmanager
def proxied(replica, folder, extra=""):
    port = free_port()
    with (
        nginx(port, [str(replica.base_url)], folder, extra),
        connect(f"http://127.0.0.1:{port}") as front,
    ):
        yield front


@pytest.fixture(scope="module")
def front(api, tmp_path_factory):
    with proxied(api, tmp_path_factory.mktemp("nginx")) as client:
        yield client


def test_a_grid_is_gzipped_and_keeps_its_etag(front, api):
    packed, direct = front.get(GRID_URL), api.get(GRID_URL)
    assert packed.headers["content-encoding"] == "gzip"
    assert packed.num_bytes_downloaded < len(direct.content) / 3
    assert (packed.content, packed.headers["etag"]) == (direct.content, direct.headers["etag"])
    assert front.get(GRID_URL, headers={"If-None-Match": packed.headers["etag"]}).status_code == 304
    assert front.head(GRID_URL).headers["etag"] == packed.headers["etag"]


def test_a_gzipped_stream_flows(front, monkeypatch):
    assert_a_gzipped_stream_flows(front, monkeypatch)


def test_a_gzipped_stream_that_breaks_is_seen_to(front, monkeypatch):
    assert_a_gzipped_stream_breaks_visibly(front, monkeypatch)


def test_a_redirect_stays_on_https_wherever_tls_ends(api, tmp_path):
    port, (public, key) = free_port(), certificate(tmp_path)
    tls = f"listen 127.0.0.1:{port} ssl; ssl_certificate {public}; ssl_certificate_key {key};"
    trusting = ssl.create_default_context(cafile=public)
    with (
        proxied(api, tmp_path, tls) as plain,
        connect(f"https://127.0.0.1:{port}", verify=trusting) as secure,
    ):
        assert secure.get("/models/").headers["location"] == f"https://127.0.0.1:{port}/models"
        assert plain.get("/models/").headers["location"].startswith("http://")
        balanced = plain.get("/models/", headers={"X-Forwarded-Proto": "https"})
        assert balanced.headers["location"].startswith("https://")


def test_under_compose_a_replica_is_found_again_at_a_new_address(tmp_path):
    deploy, port, addresses = ROOT / "deploy", free_port(), ["127.0.0.1"]
    volumes = yaml.safe_load((deploy / "compose.yaml").read_text())["services"]["nginx"]["volumes"]
    (name,) = (volume.split(":")[0] for volume in volumes if ":/etc/nginx/gridgrove/" in volume)
    with name_server(addresses) as dns, connect(f"http://127.0.0.1:{port}") as first:
        extra = (deploy / name).read_text().replace("127.0.0.11", f"127.0.0.1:{dns}")
        with proxied(first, tmp_path, extra.replace(":8000", f":{port}")) as front:
            with serving(port=port):
                assert front.get("/models").status_code == 200
            assert front.get("/models").status_code == 503
            with serving(host="127.0.0.2", port=port):
                addresses.append("127.0.0.2")  # the dead one is still listed, and is passed over
                wait_until(lambda: front.get("/models").is_success, "the new address", 10)
                assert {front.post("/simulate", json={}).status_code for _ in range(6)} == {200}
