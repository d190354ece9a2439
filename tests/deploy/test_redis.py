"""The URLs that people give for Redis, and the servers that they have."""

import pytest
from redis import Redis

from app.services.shared_cache import SharedCache
from tests.calls import ok, poisson, post
from tests.deploy.parts import certificate, redis
from tests.server.helpers import metric
from tests.servers import free_port, serving


def assert_shared(url):
    with serving(redis_url=url) as first, serving(redis_url=url) as second:
        model_id = post(first, "/simulate", model=poisson(0.5))["model_id"]
        assert ok(second.get(f"/models/{model_id}"))["model_id"] == model_id
        assert metric(second, "gridgrove_redis_failing") == 0


def test_a_redis_without_the_commands_of_version_6_serves_and_renews_a_model(tmp_path):
    port = free_port()
    removed = "--rename-command", "GETEX", "", "--rename-command", "HELLO", ""
    with redis(port, tmp_path, *removed), Redis("127.0.0.1", port, protocol=2) as direct:
        cache = SharedCache(f"redis://127.0.0.1:{port}", 1000)
        cache.put("a", b"{}")
        (key,) = direct.keys()
        direct.expire(key, 100)
        assert (cache.get("a"), cache.get("b"), cache.failing) == (b"{}", None, False)
        assert direct.ttl(key) > 100
        cache.close()


def test_a_url_that_asks_for_decoded_responses_still_shares(tmp_path):
    port = free_port()
    with redis(port, tmp_path):
        assert_shared(f"redis://127.0.0.1:{port}/0?decode_responses=True")


@pytest.mark.parametrize("option", ["ssl=true", "ssl_cert_reqs=none", "pasword=secret"])
def test_an_option_that_cannot_work_stops_the_start_and_is_named(option):
    with pytest.raises(ValueError, match="rediss://") as refusal:
        SharedCache(f"redis://:secret@127.0.0.1:{free_port()}/0?{option}", 1)
    assert option.partition("=")[0] in str(refusal.value)
    assert "secret" not in str(refusal.value)


def test_the_advised_url_shares_over_tls(tmp_path):
    port, (public, key) = free_port(), certificate(tmp_path)
    tls = "--port", "0", "--tls-port", str(port), "--tls-auth-clients", "no"
    with redis(port, tmp_path, *tls, "--tls-cert-file", public, "--tls-key-file", key):
        assert_shared(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={public}")


def test_an_option_that_fails_only_in_use_counts_as_an_outage(tmp_path):
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0?encoding=none"
    with redis(port, tmp_path), serving(redis_url=url) as api:
        assert post(api, "/simulate", model=poisson(0.5))["grids"]
        assert metric(api, "gridgrove_redis_failing") == 1
