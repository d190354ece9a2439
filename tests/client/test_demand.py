"""Household demand through the client."""

from datetime import date

import pytest

import gridgrove_client
from app.schemas.demand_fit import DemandFitResponse
from app.schemas.profiles import DemandPreset, ProfilesRequest, ProfilesResponse
from gridgrove_client import Client
from gridgrove_client._types import HomeOptions
from tests.calls import post
from tests.client.proxy import lines, proxy, relay
from tests.servers import serving

pytestmark = pytest.mark.usefixtures("pauses")


def test_the_types_have_the_servers_fields():
    for schema in DemandFitResponse, DemandPreset, ProfilesResponse:
        typed = getattr(gridgrove_client, schema.__name__)
        assert typed.__annotations__.keys() == schema.model_fields.keys()
    assert {*HomeOptions.__annotations__, "demand", "format"} == ProfilesRequest.model_fields.keys()


def test_profiles_and_their_presets(api, client):
    [london] = [preset for preset in client.demand_models() if preset["name"] == "london"]
    expected = post(api, "/profiles", homes=2, seed=0, start="2025-07-01")
    assert client.profiles(london, homes=2, seed=0, start=date(2025, 7, 1)) == expected


@pytest.mark.parametrize("cut", [lines(20), lambda body: body[:-3]])
def test_a_download_that_ends_early_starts_again(api, tmp_path, cut):
    options = {"homes": 2, "days": 2, "step_minutes": 15}
    with proxy(api, relay(cut)) as way:
        saved = Client(way.url).download_profiles(tmp_path / "homes.csv", **options)
    expected = api.post("/profiles", json=options | {"seed": saved.seed, "format": "csv"})
    assert saved.path.read_bytes() == expected.content
    assert list(saved.warnings) == post(api, "/profiles", **options)["warnings"] != []


def test_a_fitted_model_reaches_homes_and_grids_even_if_the_server_forgets_it(
    api, client, tmp_path
):
    meters = client.download_profiles(tmp_path / "meters.csv", homes=5, days=14, seed=1).path
    with serving() as restarted, proxy(api) as way:
        client = Client(way.url)
        fit = client.fit_profiles(meters, unit="kW")
        way.upstream = restarted
        asked = {"seed": 1, "consumers": 4}
        [by_id] = client.summary(**asked, profiles={"demand": fit["model_id"]})
        assert [by_id] == list(client.summary(**asked, profiles={"demand": fit}))
        assert [by_id] != list(client.summary(**asked, profiles=True))
        way.upstream = api
        assert client.profiles(fit)["model_id"] == fit["model_id"]
