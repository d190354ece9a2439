"""The API key, CORS and metrics."""

from tests.calls import ok, post, refusal
from tests.server.helpers import metric
from tests.servers import serving


def test_an_api_key_guards_all_work_and_no_probe():
    with serving(api_key="s3cret") as api:
        routes = ok(api.get("/openapi.json"))["paths"]
        for path, methods in routes.items():
            wanted = 200 if path in ("/health", "/ready", "/metrics") else 401
            assert api.request(next(iter(methods)), path).status_code == wanted, path
        for wrong in b"Bearer s3cre", b"Basic s3cret", b"Bearer \xff":
            assert refusal(api.get("/models", headers={"Authorization": wrong}), 401)
        ok(api.get("/models", headers={"X-API-Key": "s3cret"}))
        grid = api.get("/models/danish-lv/grids/1/0", headers={"Authorization": "Bearer s3cret"})
        assert grid.headers["cache-control"].startswith("private")


def test_cors_is_off_by_default_and_open_only_to_the_listed_origins(api):
    origin, allowed = {"Origin": "https://lab.example"}, "access-control-allow-origin"
    assert allowed not in api.get("/models", headers=origin).headers
    with serving(cors_origins="https://a.example, https://lab.example", api_key="k") as guarded:
        asking = {
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "authorization, content-type",
        }
        assert guarded.options("/fit", headers=origin | asking).status_code == 200
        refused = guarded.get("/models", headers=origin)
        assert refused.headers[allowed] == origin["Origin"]
        assert "X-Seed" in refused.headers["access-control-expose-headers"]
        assert (
            allowed not in guarded.get("/models", headers={"Origin": "https://b.example"}).headers
        )


def test_metrics_count_by_route_and_never_by_url():
    with serving() as api:
        post(api, "/simulate")
        for name in "secret1", "secret2":
            api.get(f"/models/{name}")
            api.get(f"/{name}")
        assert metric(api, "gridgrove_requests_total", route="/simulate", status="200") == 1
        assert metric(api, "gridgrove_requests_total", route="/models/{model_id}") == 2
        assert metric(api, "gridgrove_request_seconds_count", route="other") == 2
        assert "secret" not in api.get("/metrics").text


def test_a_request_that_is_turned_away_counts_under_its_route():
    with serving(api_key="k", max_json_bytes=10) as api:
        for path in "/models/secret/grids/1/0", "/models/secret", "/secret":
            api.get(path)
        api.post("/fit", json={"networks": []}, headers={"X-API-Key": "k"})
        for route in "/models/{model_id}/grids/{seed}/{index}", "/models/{model_id}", "other":
            assert metric(api, "gridgrove_requests_total", route=route, status="401") == 1
        assert metric(api, "gridgrove_requests_total", route="/fit", status="413") == 1


def test_a_request_id_is_kept_only_if_it_is_plain(api):
    kept, replaced = (
        api.get("/health", headers={"X-Request-Id": given}).headers["x-request-id"]
        for given in ("run-7", "<b>")
    )
    assert kept == "run-7"
    assert replaced.isalnum()
