"""The client against a server that works."""

import json
import pickle
import subprocess
import sys
import tomllib

import numpy as np
import pytest

import gridgrove_client
from app import __version__
from app.schemas.check import CheckResponse
from app.schemas.fit import EXAMPLE_NETWORKS, FitResponse
from app.schemas.models import Preset
from app.schemas.moments import MomentsResponse
from app.schemas.networks import ReadResponse
from gridgrove_client import ApiError, Client
from tests.client.proxy import proxy
from tests.realdata import ROOT
from tests.servers import serving

SPEC = {"offspring": ["poisson"], "mean": "root_exponential"}
MODEL = {"offspring": ["poisson"], "mean": {"form": "table", "params": [3, 1, 0]}}


def test_it_needs_only_httpx():
    project = tomllib.loads((ROOT / "client/pyproject.toml").read_text())["project"]
    assert [need.partition(">")[0] for need in project["dependencies"]] == ["httpx"]
    code = "import sys, gridgrove_client; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"app", "numpy", "pydantic", "networkx", "pandapower"} & set(loaded)
    assert gridgrove_client.__version__ == __version__


@pytest.mark.parametrize(
    "schema", [FitResponse, MomentsResponse, CheckResponse, Preset, ReadResponse]
)
def test_the_types_of_responses_have_the_servers_fields(schema):
    typed = getattr(gridgrove_client, schema.__name__)
    assert typed.__annotations__.keys() == schema.model_fields.keys()


def test_models_and_moments(api, client):
    assert client.models() == api.get("/models").json()["models"]
    request = {"model": MODEL, "generations": 2, "covariance": True, "distribution_up_to": 0}
    assert client.moments(**request) == api.post("/moments", json=request).json()


def test_fit_takes_networks_counts_or_grids(api, client):
    expected = api.post("/fit", json={"networks": EXAMPLE_NETWORKS, "spec": SPEC}).json()
    assert client.fit(networks=iter(EXAMPLE_NETWORKS), spec=SPEC) == expected
    upload = {"files": ("a.json", json.dumps(EXAMPLE_NETWORKS))}
    counts = api.post("/networks/read", files=upload).json()["counts"]
    assert client.fit(counts=counts, spec=SPEC)["model"] == expected["model"]
    grids = list(client.simulate(count=9, seed=1))
    data = client.fit(networks=grids, spec=SPEC, clean=False)["data"]
    assert data["vertices"]["mean"] == pytest.approx(np.mean([len(g.parents) for g in grids]))


def test_files_stay_matched_up_by_folder(client, tmp_path):
    for town, loads in ("north", "b\nc\nc\n"), ("south", "b\nb\nb\nc\nc\n"):
        (folder := tmp_path / "data" / town).mkdir(parents=True)
        (folder / "edges.csv").write_text("Upper,Lower\na,b\na,c\n")
        (folder / "loads.csv").write_text("bus\n" + loads)
    (tmp_path / "data/.env").write_text("not for the server")
    (tmp_path / "data/north/loop").symlink_to(tmp_path / "data")
    options = {"spec": SPEC, "columns": {"from": "Upper", "to": "Lower"}}
    whole = client.fit([tmp_path / "data", tmp_path / "data/north/edges.csv"], **options)
    assert [file["name"] for file in whole["files"]] == [
        f"data/{town}/{name}.csv" for town in ("north", "south") for name in ("edges", "loads")
    ]
    assert whole["data"]["consumers"] == {"mean": 4, "variance": 2}
    assert client.fit(tmp_path.glob("data/*/*.csv"), **options)["model"] == whole["model"]


def test_check_gives_json_or_html(api, client, tmp_path):
    options = {"model": "france-lv", "runs": 100, "seed": 0}
    expected = api.post("/check", json={"networks": EXAMPLE_NETWORKS, **options}).json()
    assert client.check(networks=EXAMPLE_NETWORKS, **options) == expected
    (path := tmp_path / "networks.json").write_text(json.dumps(EXAMPLE_NETWORKS))
    assert client.check(path, **options)["statistics"] == expected["statistics"]
    page = client.check(str(path), format="html", **options)
    assert page.lower().startswith("<!doctype html")
    assert expected["model_id"] in page


def test_every_way_to_name_a_model(client, tmp_path):
    fit = client.fit(networks=EXAMPLE_NETWORKS, spec=SPEC)
    (saved := tmp_path / "fit.json").write_text(json.dumps(fit), encoding="utf-16")
    for model in fit, fit["model"], fit["model_id"], saved, str(saved):
        assert next(client.simulate(model)).model_id == fit["model_id"]
    fit["model"]["mean"]["params"][0] += 1
    assert next(client.simulate(fit)).model_id != fit["model_id"]


def test_simulate_is_lazy(api):
    with proxy(api) as way:
        Client(way.url).simulate("f" * 32)
    assert not way.requests
    grids = Client(str(api.base_url)).simulate(count=40_000_000, start=5)
    assert [next(grids).index for _ in range(3)] == [5, 6, 7]
    grids.close()


def test_numpy_values_and_a_seed_of_zero(client):
    [grid] = client.simulate(seed=np.int64(0), start=np.int64(2), vertices=np.int32(12))
    assert (grid.seed, grid.index, len(grid.parents)) == (0, 2, 12)


def test_a_grid_becomes_the_same_tree_in_networkx_even_after_closing(api):
    with Client(str(api.base_url)) as client:
        *_, grid = client.simulate(count=3, start=7, consumers=(10, 20))
    graph = grid.to_networkx()
    edges = {(f"bus_{parent}", f"bus_{v}") for v, parent in enumerate(grid.parents) if v}
    assert set(graph.edges) == edges
    assert graph.graph["index"] == 9


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_a_grid_becomes_a_pandapower_net_that_solves(client):
    import pandapower

    [grid] = client.simulate(consumers=10, seed=4, electrical={"voltage_v": 415, "pv_share": 1})
    net = grid.to_pandapower()
    pandapower.runpp_3ph(net, numba=False)
    assert list(net.line.from_bus) == grid.parents[1:]
    lowest = net.res_bus_3ph[["vm_a_pu", "vm_b_pu", "vm_c_pu"]][:-1].min(axis=None)
    assert lowest == pytest.approx(grid.electrical["power_flow"]["min_voltage_pu"], abs=0.002)
    stressed = grid.to_pandapower(pv_share=0.5)
    assert (len(net.asymmetric_sgen), len(stressed.asymmetric_sgen)) == (10, 5)
    assert stressed.bus.vn_kv[0] == 0.415


def test_a_missing_library_is_named(client, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(ModuleNotFoundError, match="pip install pandapower"):
        next(client.simulate()).to_pandapower()


def test_errors_carry_the_servers_message(api, client):
    expected = api.post("/simulate", json={"vertices": 2}).json()["detail"]
    with pytest.raises(ApiError) as refusal:
        next(client.simulate(vertices=2))
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.status, error.detail) == (422, expected)
    assert str(error) == f"vertices: {expected[0]['msg']}"
    with pytest.raises(ApiError, match="knows no model"):
        next(client.simulate("f" * 32))
    with pytest.raises(ApiError, match=r"^lops: There is no such field"):
        client.fit(ROOT / "examples/networks.csv", lops="open")


def test_mistakes_in_a_call(client, tmp_path):
    with pytest.raises(TypeError, match="exactly one"):
        client.fit()
    with pytest.raises(TypeError, match="networks="):
        client.fit(EXAMPLE_NETWORKS)
    with pytest.raises(FileNotFoundError, match="no file to read"):
        client.fit(tmp_path)
    with pytest.raises(IsADirectoryError):
        client.download(tmp_path, format="svg")
    with pytest.raises(ValueError, match="scheme"):
        Client("127.0.0.1:8000")


def test_the_api_key_is_sent_and_survives_pickling_but_is_not_shown():
    with serving(api_key="sesame") as api:
        with pytest.raises(ApiError, match="API key") as refusal:
            Client(str(api.base_url)).models()
        client = Client(str(api.base_url), api_key="sesame\n")
        grid = next(pickle.loads(pickle.dumps(client)).simulate())
        assert pickle.loads(pickle.dumps(grid)).export("svg") == grid.export("svg")
    assert refusal.value.status == 401
    assert "sesame" not in repr(client) + repr(grid)


@pytest.mark.parametrize(("name", "count"), [("new/", 3), ("one.zip", None), ("many.dss", 3)])
def test_a_download_is_not_saved_under_a_misleading_name(client, tmp_path, name, count):
    with pytest.raises((ValueError, IsADirectoryError), match="zip"):
        client.download(f"{tmp_path}/{name}", format="opendss", count=count)
    assert not list(tmp_path.iterdir())
