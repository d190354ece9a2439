"""Servers that want a key, are busy, slow or gone, have forgotten a model, or sit behind a path."""

import json

from playwright.sync_api import expect

from tests.servers import serving
from tests.web.pages import OWN_MODEL, api_grids, drawn_grids, enter, press, run_snippet, upload

SMALL = "/?model=danish-lv&consumers=10&seed=1"


def small_grids(api, seed=1):
    return api_grids(api, model="danish-lv", consumers=10, seed=seed)


def test_it_asks_for_the_key_and_keeps_it_out_of_sight(watched, page, api, tmp_path):
    watched.expected = [401]
    with serving(api_key="open-sesame") as locked:
        page.goto(str(locked.base_url.join(SMALL)))
        expect(page.locator("#key")).to_be_focused()
        enter(page, "#key", "wrong ключ")
        expect(page.locator("#key-form")).to_contain_text("refused")
        enter(page, "#key", "open-sesame")
        assert drawn_grids(page) == small_grids(api)
        page.reload()
        assert drawn_grids(page) == small_grids(api)
        for language in "curl", "Python":
            panel = page.locator("#generate-code")
            printed = run_snippet(panel, language, tmp_path, GRIDGROVE_API_KEY="open-sesame")
            assert str(small_grids(api)[5]).replace(" ", "") in printed.replace(" ", "")
            assert "open-sesame" not in page.url + page.content()
        page.goto("about:blank")


def test_a_busy_server_is_tried_again_and_a_lost_one_is_reported(watched, page, api):
    watched.expected = [502, 503, "ERR_FAILED"]
    busy = {"detail": [{"loc": [], "msg": "All hands are full.", "type": "busy"}]}

    def refuse(route):
        route.fulfill(status=503, headers={"Retry-After": "0"}, json=busy)

    page.route("**/simulate", refuse, times=2)
    page.goto(SMALL)
    assert drawn_grids(page) == small_grids(api)

    for seed, failure, words in [
        (2, refuse, "All hands are full."),
        (3, lambda route: route.abort(), "cannot be reached"),
        (4, lambda route: route.fulfill(status=502, body="<h1>Bad Gateway</h1>"), "HTTP 502"),
    ]:
        page.route("**/simulate", failure)
        enter(page, "#seed", str(seed))
        expect(page.get_by_role("alert")).to_contain_text(words)
        page.unroute("**/simulate")
        press(page, "Try again")
        assert drawn_grids(page) == small_grids(api, seed)


def test_slow_work_shows_progress_can_be_cancelled_and_never_overtakes_newer_work(page, api):
    page.goto(SMALL)
    drawn_grids(page)
    held = []
    page.route("**/simulate", lambda route: held.append(route), times=2)

    enter(page, "#seed", "2")
    expect(page.locator("#grids-status").get_by_role("progressbar")).to_be_visible()
    with page.expect_event("requestfailed"):
        press(page.locator("#grids-status"), "Cancel")
    expect(page.locator("#grids-status")).to_contain_text("Cancelled")

    with page.expect_request("**/simulate"):
        press(page, "Generate")
    expect(page.locator("#grids-status").get_by_role("progressbar")).to_be_visible()
    with page.expect_event("requestfailed"):
        enter(page, "#seed", "3")
    assert drawn_grids(page) == small_grids(api, 3)
    assert len(held) == 2
    for route in held:
        route.fulfill(json=api.post("/simulate", json=route.request.post_data_json).json())
    assert drawn_grids(page) == small_grids(api, 3)


def test_a_link_outlives_the_servers_memory_of_its_model(watched, page, api):
    watched.expected = [404, 422]
    grids = api_grids(api, model=OWN_MODEL, seed=5, consumers=9)
    with serving(cache_size=1) as server:

        def forget():
            other = {"offspring": ["poisson"], "mean": {"form": "constant", "params": [0.5]}}
            server.post("/simulate", json={"model": other}).raise_for_status()
            assert server.get(f"/models/{model_id}").status_code == 404

        model_id = server.post("/simulate", json={"model": OWN_MODEL}).json()["model_id"]
        page.goto(str(server.base_url.join(f"/?model={model_id}&seed=5&consumers=9")))
        assert drawn_grids(page) == grids
        expect(page.locator("#law .chart")).to_have_count(3)
        forget()
        page.reload()
        assert drawn_grids(page) == grids
        expect(page.locator("#law .chart")).to_have_count(3)

        forget()
        page.evaluate("localStorage.clear()")
        page.reload()
        expect(page.get_by_role("alert")).to_contain_text("Open its saved file")
        for text, words in [
            ("a,b", "cannot be used as a model"),
            ('{"kind": "igwt"}', 'At "offspring"'),
        ]:
            page.set_input_files("#model-file", upload("wrong.json", text))
            expect(page.locator("#model-status")).to_contain_text(words)
        page.set_input_files("#model-file", upload("fit.json", json.dumps({"model": OWN_MODEL})))
        assert drawn_grids(page) == grids
        page.goto("about:blank")


def test_it_works_behind_a_path_prefix(page, api):
    outside = []

    def proxy(route):
        if "/tools/grids/" not in route.request.url:
            outside.append(route.request.url)
        route.continue_(url=route.request.url.replace("/tools/grids/", "/"))

    page.route("**/*", proxy)
    page.goto(f"/tools/grids{SMALL}")
    assert drawn_grids(page) == small_grids(api)
    expect(page.locator("#generate-code")).to_contain_text("/tools/grids/simulate")
    links = page.locator("a[href]").evaluate_all("links => links.map(a => a.pathname)")
    assert set(links) == {"/tools/grids/", "/tools/grids/docs"}
    assert outside == []
