"""Choosing, seeing and taking away grids."""

import json
import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from app.schemas.simulate import FORMATS
from tests.web.pages import (
    api_grids,
    download,
    drawn_grids,
    enter,
    facts,
    press,
    run_snippet,
    upload,
)


def test_it_shows_the_trees_and_distributions_that_the_api_gives(page, api):
    page.goto("/?model=danish-lv&consumers=20-80&seed=1&electrical=false")
    grids = api_grids(api, model="danish-lv", seed=1, consumers={"min": 20, "max": 80})
    assert drawn_grids(page) == grids

    card, inner = page.locator(".card").first, len(set(grids[0])) - 1
    marks = [card.locator(f".{kind}") for kind in ("transformer", "junctions", "consumers")]
    assert [m.get_attribute("d").count("M") for m in marks[1:]] == [
        inner - 1,
        len(grids[0]) - inner,
    ]
    assert len({mark.evaluate("e => getComputedStyle(e).fill") for mark in marks}) == 3

    expect(page.locator("#law h3")).to_have_text(["Consumers", "Vertices", "Height"])
    moments = api.post("/moments", json={"distribution_up_to": 200}).json()
    laws = moments["distribution"]
    cdf = moments["height"]["cdf"]
    heights = [b - a for a, b in zip([0, *cdf], cdf, strict=False)]
    for n, law in enumerate([laws["consumers"], laws["vertices"], heights]):
        bar = page.locator("#law .chart").nth(n).locator(".bars title").nth(2).text_content()
        low, high, share = re.fullmatch(r"(\d+)(?: to (\d+))?: (.*)%", bar).groups()
        wanted = 100 * sum(law[int(low) : int(high or low) + 1])
        assert float(share) == pytest.approx(wanted, rel=0.005)


def test_the_url_restores_the_view_and_back_undoes_a_step(page, api):
    page.goto("/")
    page.select_option("#model", "france-lv")
    expect(page.locator("#size")).to_have_value("")
    enter(page, "#size", "15")
    enter(page, "#seed", str(2**53 - 1))
    request = {"model": "france-lv", "seed": 2**53 - 1, "consumers": 15}
    assert drawn_grids(page) == api_grids(api, **request)
    press(page, "Next")
    assert drawn_grids(page) == api_grids(api, **request, start=6)
    page.go_back()
    expect(page.locator("#grids-title")).to_have_text("Grids 0 to 5")
    page.go_forward()
    page.click("text=Electrical options")
    enter(page, "#pv_share", "1")
    page.select_option("#format", "opendss")
    press(page, "Radial")
    page.locator("#grids:not(.stale) .card").nth(1).click()

    def view():
        expect(page.locator("#canvas svg")).to_be_visible()
        fields = page.locator("#generate :is(input, select)").evaluate_all(
            "f => f.map(e => e.value)"
        )
        return fields, page.inner_html("#grids"), page.inner_text("dialog")

    before = view()
    page.reload()
    assert view() == before
    assert page.inner_text("#viewer-title") == "Grid 7"
    assert facts(page.locator("#viewer-facts"))["PV"] == "75 kW in 15 units"


def test_every_format_downloads_as_the_api_gives_it(page, api):
    page.goto("/?model=danish-lv&vertices=12&seed=3&start=4&count=2")
    request = {"model": "danish-lv", "vertices": 12, "seed": 3, "start": 4}
    for name in FORMATS:
        page.select_option("#format", name)
        fields = {"format": name, "count": 2, "electrical": name != "csv"}
        reply = api.post("/simulate", json=request | fields)
        file_name, content = download(page, "Download")
        assert content == reply.content, name
        assert f'"{file_name}"' in reply.headers["content-disposition"]

    page.locator(".card").nth(3).click()
    page.select_option("#viewer-format", "opendss")
    alone = api.post("/simulate", json=request | {"format": "opendss", "start": 7})
    assert download(page, "Download") == ("grid_000007.dss", alone.content)


@pytest.mark.parametrize("own", [False, True], ids=["preset", "own model"])
def test_the_snippets_give_the_grids_on_screen_and_the_download(page, api, tmp_path, own):
    page.goto("/?model=danish-lv&consumers=5-30&seed=8&start=2&ev_share=0.5&format=opendss")
    if own:
        model = api.get("/models/france-lv").json()["model"] | {"lengths": None}
        page.set_input_files("#model-file", upload("mine.json", json.dumps(model)))
        expect(page.locator("#model option:checked")).to_contain_text("mine.json")
    grids, panel = drawn_grids(page), page.locator("#generate-code")
    _, archive = download(page, "Download")

    printed = json.loads(run_snippet(panel, "curl", tmp_path))
    assert [grid["parents"] for grid in printed["grids"]] == grids
    assert (tmp_path / "grids.zip").read_bytes() == archive

    (tmp_path / "grids.zip").unlink()
    lines = run_snippet(panel, "Python", tmp_path).splitlines()
    assert [json.loads(line.partition(" ")[2]) for line in lines] == grids
    assert (tmp_path / "grids.zip").read_bytes() == archive


def test_an_error_stands_beside_its_input_until_it_is_put_right(watched, page):
    watched.expected = [422]
    page.goto("/?model=danish-lv&vertices=9&pv_share=0")
    for field, wrong, words, right in [
        ("#size", "many", "such as 50", "9"),
        ("#size", "2", "No grid of this model has 2 vertices", "9"),
        ("#seed", "1.5", "whole number", "2"),
        ("#pv_share", "30", "less than or equal to 1", "0.3"),
        ("#voltage_v", "1,000", "decimal mark", "400"),
        ("#voltage_v", "220/127", "line-to-line voltage: 220 for", "220"),
        ("#voltage_v", "127", "from phase to neutral, that is 220", "400"),
    ]:
        enter(page, field, wrong)
        expect(page.locator(f".field:has({field})").get_by_role("alert")).to_contain_text(words)
        expect(page.locator(field)).to_have_accessible_description(re.compile(words))
        expect(page.locator("#grids")).to_contain_class("stale")
        enter(page, field, right)
        assert [len(grid) for grid in drawn_grids(page)] == [9] * 6
        expect(page.get_by_role("alert")).to_have_count(0)
    enter(page, "#count", "0")
    expect(page.locator("#download").get_by_role("alert")).to_contain_text("number of grids")


def test_a_thousand_consumers_can_be_read_by_keyboard_alone(page, api):
    page.goto("/?model=brazil-lv&consumers=1000&seed=1")
    card = page.locator(".card").first
    expect(card).to_contain_text("1,000 consumers")
    page.focus("#next")
    for key in "Tab", "Enter":
        page.keyboard.press(key)
    transformer = page.locator("#canvas .transformer")
    home = transformer.get_attribute("x")
    for key in "+", "+", "ArrowLeft":
        page.keyboard.press(key)
    expect(transformer).to_have_attribute("x", f"{float(home) + 80:g}")
    page.keyboard.press("0")
    expect(transformer).to_have_attribute("x", home)

    request = {"model": "brazil-lv", "consumers": 1000, "seed": 1, "electrical": True}
    electrical = api.post("/simulate", json=request).json()["grids"][0]["electrical"]
    bus = electrical["loads"][500]["bus"]
    line = next(line for line in electrical["lines"] if line["to_bus"] == bus)
    page.keyboard.press("Tab")
    page.keyboard.type(f"{bus}\n")
    found = facts(page.locator("#bus-facts"))
    assert found[bus] == "consumer"
    assert line["cable"] in found[f"From {line['from_bus']}"]
    expect(page.locator("#canvas").get_by_text(bus[4:], exact=True)).to_be_in_viewport()
    dots = re.findall(r"M(\S+) (\S+)a(\S+)", page.get_attribute("#canvas .consumers", "d"))
    dots = sorted((float(y), float(x), float(r)) for x, y, r in dots)
    assert len(dots) > 5
    assert all(a[0] != b[0] or b[1] - a[1] > 2 * a[2] >= 8 for a, b in pairwise(dots))

    page.keyboard.press("Escape")
    expect(card).to_be_focused()
    page.wait_for_url(lambda url: "grid=" not in url)


def test_the_mouse_zooms_at_the_pointer_drags_and_picks(page):
    page.goto("/?layout=radial&grid=2")
    transformer = page.locator("#canvas .transformer")
    expect(transformer).to_be_visible()
    box, home = transformer.bounding_box(), float(transformer.get_attribute("x"))
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x + 100, y)
    page.mouse.wheel(0, -277.26)  # twice the size
    page.wait_for_function(
        f"() => Math.abs(canvas.querySelector('rect')?.getAttribute('x') - {home - 100}) < 1"
    )
    page.mouse.down()
    page.mouse.move(x + 150, y + 40)
    page.mouse.up()
    expect(page.locator("#bus-facts")).to_be_empty()
    page.mouse.click(x - 50, y + 40)
    assert facts(page.locator("#bus-facts"))["bus_0"] == "transformer"


def test_a_narrow_screen_opens_on_grids_and_never_scrolls_sideways(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto("/")
    expect(page.locator(".card").first).to_be_in_viewport(ratio=0.9)
    expect(page.locator("#law .chart")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    page.click("#to-fit")
    page.select_option("#kind", "igwt")
    page.click("#try-example")
    expect(page.locator("#check .chart").first).to_be_visible()
    for table in page.locator(".scroll:has(.records):visible").all():
        assert table.evaluate("box => box.scrollWidth <= box.clientWidth")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
