"""TLS, redirects and timeouts, against servers on loopback."""

import pickle
import ssl
import subprocess
import time

import httpx
import pytest

from gridgrove_client import Client, UnavailableError
from tests.client.proxy import answer, proxy, relay
from tests.servers import program

pytestmark = pytest.mark.usefixtures("pauses")


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """Two self-signed certificates for 127.0.0.1, each beside its key."""
    folder = tmp_path_factory.mktemp("tls")
    for name in "ours", "theirs":
        line = (
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
            f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1 "
            f"-keyout {name}.key -out {name}.pem"
        )
        command = [program("openssl"), *line.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "ours.pem", folder / "theirs.pem"


def presenting(certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, certificate.with_suffix(".key"))
    return context


def test_an_untrusted_certificate_is_not_tried_again(api, certificates, pauses):
    with proxy(api, tls=presenting(certificates[0])) as way:
        for call in Client.models, lambda client: next(client.simulate()):
            with pytest.raises(UnavailableError, match=r"not trusted .*verify="):
                call(Client(way.url, "sesame"))
    assert (pauses, way.keys) == ([], [])


def test_https_to_a_plain_server_is_not_tried_again(api, pauses):
    with pytest.raises(UnavailableError, match="start with http://"):
        Client(str(api.base_url).replace("http:", "https:")).models()
    assert not pauses


@pytest.mark.parametrize("as_option", [lambda pem: ssl.create_default_context(cafile=pem), str])
def test_a_pickled_grid_trusts_what_its_client_did_and_no_more(api, certificates, as_option):
    ours, theirs = certificates
    with proxy(api, tls=presenting(ours)) as way:
        grid = next(Client(way.url, verify=as_option(ours)).simulate(seed=1))
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(grid))))
        assert copy.export("svg") == grid.export("svg")
        doubter = pickle.loads(pickle.dumps(Client(way.url, verify=as_option(theirs))))
        with pytest.raises(UnavailableError, match="not trusted"):
            doubter.models()


def test_a_pickled_client_keeps_the_settings_of_its_context(api, certificates):
    lax = ssl.create_default_context()
    lax.check_hostname, lax.verify_mode = False, ssl.CERT_NONE
    strict = ssl.create_default_context(cafile=certificates[0])
    strict.minimum_version = ssl.TLSVersion.TLSv1_3
    old = presenting(certificates[0])
    old.maximum_version = ssl.TLSVersion.TLSv1_2
    with proxy(api, tls=old) as way:
        assert pickle.loads(pickle.dumps(Client(way.url, verify=lax))).models()
        with pytest.raises(UnavailableError, match="PROTOCOL_VERSION"):
            pickle.loads(pickle.dumps(Client(way.url, verify=strict, retries=0))).models()


@pytest.mark.parametrize("key", [{"api_key": "sesame"}, {"headers": {"x-api-key": "sesame"}}])
def test_a_redirect_takes_the_key_to_its_own_origin_only(api, key):
    seen = []
    with proxy(api) as elsewhere:
        moves = [answer(307, headers={"Location": f"{url}/models"}) for url in ("", elsewhere.url)]
        with proxy(api, *moves) as home:
            hooks = {"request": [seen.append]}
            assert Client(home.url, follow_redirects=True, event_hooks=hooks, **key).models()
    assert (home.keys, elsewhere.keys) == (["sesame", "sesame"], [None])
    assert len(seen) == 3


@pytest.mark.parametrize("timeout", [None, httpx.Timeout(None)])
def test_no_timeout_waits_through_a_silence(api, timeout):
    def slow(handler):
        time.sleep(0.2)
        relay()(handler)

    with proxy(api, slow, lambda _handler: time.sleep(0.2)) as way:
        assert Client(way.url, timeout=timeout, retries=0).models()
        with pytest.raises(UnavailableError, match="timed out"):
            Client(way.url, timeout=0.01, retries=0).models()
