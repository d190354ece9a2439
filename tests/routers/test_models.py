from concurrent.futures import ThreadPoolExecutor

from app.services.cache import Lru
from tests.calls import DANISH, ok, poisson, post, refusal
from tests.servers import serving


def test_the_id_ignores_how_a_model_is_written(api):
    plain = poisson(2, 0)
    verbose = {
        "mean": {"params": [2.0, -0.0], "form": "table"},
        "variance": None,
        "kind": "igwt",
        "version": 1,
        "offspring": ["poisson"],
    }
    ids = [post(api, "/simulate", model=m)["model_id"] for m in (plain, verbose, poisson(2.1, 0))]
    assert ids[0] == ids[1] != ids[2]
    assert post(api, "/simulate", model=DANISH)["model_id"] == post(api, "/simulate")["model_id"]


def test_only_presets_are_listed_and_each_has_its_credit(api):
    model_id = post(api, "/simulate", model=poisson(0.25))["model_id"]
    assert ok(api.get(f"/models/{model_id}"))["model"]["mean"]["params"] == [0.25]
    presets = ok(api.get("/models"))["models"]
    countries = ["danish", "brazil", "england", "france", "spain"]
    newer = [f"{name}-lv-2" for name in countries[1:]]
    assert [preset["name"] for preset in presets] == [f"{name}-lv" for name in countries] + newer
    assert [preset["superseded_by"] for preset in presets] == [None, *newer, *[None] * 4]
    for preset in presets:
        assert all(preset[field] for field in ("source", "credit", "caveats"))
        assert ok(api.get(f"/models/{preset['model_id']}"))["model"] == preset["model"]


def test_the_least_recently_used_id_is_forgotten_and_the_404_says_what_to_do():
    with serving(cache_size=2) as api:
        first, second = (post(api, "/simulate", model=poisson(m))["model_id"] for m in (0.1, 0.2))
        ok(api.get(f"/models/{first}"))
        post(api, "/simulate", model=poisson(0.3))
        ok(api.get(f"/models/{first}"))
        assert "inline" in refusal(api.get(f"/models/{second}"), 404)["msg"]
        assert refusal(api.post("/moments", json={"model": second}), 404)["loc"] == [
            "body",
            "model",
        ]


def test_the_cache_keeps_its_bound_under_threads():
    cache = Lru(8)

    def use(thread):
        for i in range(2000):
            cache.put(str((i * thread) % 23), (i * thread) % 23)
            assert cache.get(str(i % 23)) in (None, i % 23)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(use, range(8)))
    assert len(cache) == 8
