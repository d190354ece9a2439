import pytest

from tests.calls import ok, upload
from tests.electrical.wired_examples import TABLES


@pytest.fixture(scope="package")
def networks(api):
    return ok(upload(api, "/networks/read", TABLES))["networks"]
