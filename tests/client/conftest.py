from types import SimpleNamespace

import pytest

from gridgrove_client import Client, _retries


@pytest.fixture(autouse=True)
def _no_outside_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def client(api):
    with Client(str(api.base_url)) as client:
        yield client


@pytest.fixture
def pauses(monkeypatch):
    """The seconds that the client would have slept, in place of the sleep."""
    seconds = []
    monkeypatch.setattr(_retries, "time", SimpleNamespace(sleep=seconds.append))
    return seconds
