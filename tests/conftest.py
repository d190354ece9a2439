import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def api():
    """An HTTP client of a running server with default settings."""
    from tests.servers import serving

    with serving() as client:
        yield client
