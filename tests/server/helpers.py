import json
import socket
from contextlib import contextmanager

from prometheus_client.parser import text_string_to_metric_families

ENDLESS = {"count": 40_000_000, "format": "ndjson", "seed": 1}


def metric(api, name, **labels):
    families = text_string_to_metric_families(api.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def active(api):
    return metric(api, "gridgrove_active_requests")


@contextmanager
def raw_post(api, path, body, declared=None):
    """A socket that has sent a request, and reads only if the test does."""
    content = json.dumps(body).encode()
    head = (
        f"POST {path} HTTP/1.1\r\nHost: test\r\nContent-Type: application/json\r\n"
        f"Content-Length: {declared or len(content)}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", api.base_url.port), timeout=60) as connection:
        connection.sendall(head.encode() + content)
        yield connection
