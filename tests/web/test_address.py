"""Every option in the address is applied or refused."""

from urllib.parse import urlencode

from playwright.sync_api import expect

from app.schemas.electrical import ElectricalOptions
from tests.web.pages import api_grids, drawn_grids, press, visit

SMALL = {"model": "danish-lv", "consumers": 9, "seed": 1}


def test_every_electrical_option_reaches_the_server_and_only_if_it_is_set(page):
    options = {name: field.default for name, field in ElectricalOptions.model_fields.items()}
    options["equipment"] = "designed"
    for given in options, {"pv_kw": 7.5}:
        with page.expect_request(lambda r: "details" in (r.post_data or "")) as sent:
            visit(page, urlencode(SMALL | given))
        assert sent.value.post_data_json["electrical"] == given
        assert len(drawn_grids(page)) == 6
        expect(page.get_by_role("alert")).to_have_count(0)


def test_what_is_not_applied_is_named_and_can_be_removed(page, api):
    query = "pv_kv=3&layout=round&format=xls&electrical=false&ev_kw=3&seed=7&<b>=1"
    page.goto(f"/?{query}&{urlencode(SMALL)}")
    expect(page.locator("#unused p")).to_contain_text(
        [
            "“pv_kv=3” was not applied: the page has no such option. Did you mean pv_kw?",
            "it should be tree or radial",
            "“format=xls”",
            "“ev_kw=3” was not applied: cables, transformer and loads are switched off",
            "“seed=7” was not applied: a later value",
            "“<b>=1”",
        ]
    )
    assert drawn_grids(page) == api_grids(api, **SMALL)
    press(page, "Remove from the address")
    expect(page.get_by_role("alert")).to_have_count(0)
    assert sorted(page.url.partition("?")[2].split("&")) == sorted(
        urlencode(SMALL | {"electrical": "false"}).split("&")
    )


def test_a_card_names_each_limit_that_is_missed_and_warnings_use_the_labels(page, api):
    sunny = {"pv_share": 1, "pv_kw": 40, "load_scale": 0.1}
    tight = {"max_parallel": 1, "max_drop_percent": 0.5, "peak_kw": 60}
    words = {
        "highest voltage": "voltage over 1.1 pu",
        "lowest voltage": "voltage under 0.9 pu",
        "A cable carries": "cable at",
        "The transformer carries": "transformer at",
        "design voltage drop": "design voltage drop",
    }
    seen = set()
    for options in sunny, {"load_scale": 2, "source_pu": 0.92}, tight:
        visit(page, urlencode(SMALL | options))
        drawn_grids(page)
        request = SMALL | {"count": 6, "electrical": options}
        grids = api.post("/simulate", json=request).json()["grids"]
        for grid, tags in zip(grids, page.locator(".card .tags").all_inner_texts(), strict=True):
            warned = {w for w in words if w in " ".join(grid["electrical"]["warnings"])}
            assert {warning for warning, tag in words.items() if tag in tags} == warned
            seen |= warned
    assert seen == set(words)

    page.locator(".card", has_text="design voltage drop").first.click()
    expect(page.locator("dialog .warnings")).to_contain_text("Raise “Most in parallel”")
    assert "_" not in page.inner_text("dialog .warnings")

    visit(page, urlencode(SMALL | {"ev_share": 1, "ev_kw": 500, "grid": 7}))
    expect(page.locator("#plots")).to_contain_text("does not converge")
    expect(page.locator(".card").first).to_contain_text("does not converge")


def test_a_grid_that_is_asked_for_just_as_another_closes_opens(page):
    page.goto("/?model=danish-lv&consumers=12&seed=1&grid=1")
    expect(page.locator("#viewer")).to_be_visible()
    page.evaluate(
        """() => new Promise(resolve => {
            viewer.addEventListener("close", resolve);
            viewer.close();
            history.pushState(null, "", location.search.replace("grid=1", "grid=40"));
            dispatchEvent(new Event("popstate"));
        })"""
    )
    assert page.url.endswith("grid=40")
    expect(page.locator("#viewer-title")).to_have_text("Grid 40")
