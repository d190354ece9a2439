"""Finding a grid, and seeing what is wrong with it."""

import csv
import io
import json
import re
from bisect import bisect
from collections import Counter
from urllib.parse import urlencode
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.web.pages import download, drawn_grids, enter, facts, press, run_snippet

SMALL = {"model": "danish-lv", "consumers": 12, "seed": 1}
STRESS = {"load_scale": 1.6, "pv_share": 0.3, "ev_share": 0.3}


def summaries(api, **request):
    reply = api.post("/simulate", json=SMALL | {"format": "summary"} | request).raise_for_status()
    return list(csv.DictReader(io.StringIO(reply.text)))


def indices(page):
    drawn_grids(page)
    titles = page.locator("#grids .card strong").all_inner_texts()
    return [int(title[5:].replace(",", "")) for title in titles]


def values(chart, pixels):
    """What [x, y] pixels of a chart stand for, going by its ticks. Clock times are in hours."""

    def axis(anchor, attribute, offset, at):
        ticks = chart.locator(f"text[text-anchor={anchor}]:not([class])").evaluate_all(
            "(all, name) => all.map(t => [+t.getAttribute(name), t.textContent])", attribute
        )
        numbers = [float(re.sub(":00|,", "", text).replace("−", "-")) for _, text in ticks]
        return np.polyval(np.polyfit([place - offset for place, _ in ticks], numbers, 1), at)

    x, y = np.array(pixels, dtype=float).T
    return axis("middle", "x", 0, x), axis("end", "y", 4, y)


def corners(path):
    return re.findall(r"[ML](\S+?) ([\d.]+)", path.get_attribute("d"))


def test_an_area_a_condition_and_the_weakest_are_those_of_the_summary(page, api, tmp_path):
    rows = summaries(api, count=300)
    page.goto(f"/?{urlencode(SMALL)}")
    page.select_option("#area", "rural")
    rural = [int(row["index"]) for row in rows if float(row["cable_per_consumer_m"]) >= 40]
    assert indices(page) == rural[:6]
    expect(page.locator("#found")).to_contain_text(f"Grids 0 to {rural[5]} were examined")
    for button, wanted in ("Next", rural[6:12]), ("Next", rural[12:18]), ("Previous", rural[6:12]):
        press(page, button)
        assert indices(page) == wanted

    page.select_option("#area", "")
    page.click("text=A condition of your own")
    page.select_option("#where", "height")
    enter(page, "#min", "5")
    page.select_option("#weakest_of", "100")
    tall = [row for row in rows[:100] if int(row["height"]) >= 5]
    weakest = [int(row["index"]) for row in sorted(tall, key=lambda r: r["min_voltage_pu"])[:6]]
    assert indices(page) == weakest
    page.select_option("#format", "summary")
    _, saved = download(page, "Download")
    assert [int(row["index"]) for row in csv.DictReader(io.StringIO(saved.decode()))] == weakest
    printed = json.loads(run_snippet(page.locator("#generate-code"), "curl", tmp_path))
    assert [grid["index"] for grid in printed["grids"]] == weakest
    assert (tmp_path / "summary.csv").read_bytes() == saved


def test_a_search_that_fails_says_why_and_leaves_a_way_on(watched, page):
    watched.expected = [422]
    page.goto(f"/?{urlencode(SMALL)}&where=consumers&min=20&search_limit=100")
    expect(page.get_by_role("alert")).to_contain_text("nearest value")
    assert "_" not in page.get_by_role("alert").inner_text()
    press(page, "Try any size")
    assert len(drawn_grids(page)) == 6


def test_the_survey_plots_a_thousand_grids_and_opens_one_by_mouse_or_keys(page, api):
    rows = summaries(api, count=1000)
    page.goto(f"/?{urlencode(SMALL)}&x=cable_m")
    drawn_grids(page)
    page.locator("#survey").scroll_into_view_if_needed()
    page.select_option("#y", "reach_m")
    chart = page.locator("#survey .chart svg")
    expect(chart).to_contain_text("Reach, m")
    chart.scroll_into_view_if_needed()
    centres = "all => all.map(c => [c.cx.baseVal.value, c.cy.baseVal.value])"
    pixels = chart.locator(".point").evaluate_all(centres)
    for name, plotted in zip(("cable_m", "reach_m"), values(chart, pixels), strict=True):
        assert plotted == pytest.approx([float(row[name]) for row in rows], abs=2)

    furthest = max(range(1000), key=lambda n: float(rows[n]["reach_m"]))
    chart.locator(".point").nth(furthest).click(force=True)
    expect(page.locator("#viewer-title")).to_have_text(f"Grid {furthest}")
    assert rows[furthest]["worst_bus"] in facts(page.locator("#viewer-facts"))["Worst bus"]
    page.keyboard.press("Escape")
    expect(chart).to_be_focused()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    second = sorted(rows, key=lambda row: float(row["reach_m"]))[-2]
    expect(page.locator("#viewer-title")).to_have_text(f"Grid {second['index']}")


def test_an_enlarged_grid_shows_its_voltages_loadings_and_worst_bus(page, api):
    request = SMALL | {"start": 40, "electrical": STRESS, "details": True}
    [grid] = api.post("/simulate", json=request).json()["grids"]
    details, worst = grid["details"], int(grid["summary"]["worst_bus"][4:])
    page.goto(f"/?{urlencode(SMALL | STRESS)}&grid=40")
    expect(page.locator("#canvas svg")).to_contain_text(f"bus {worst}: ")

    def drawn(paths, ramp):
        """How many marks have each colour of a legend, and the values between those colours."""
        swatches = page.locator(f"#viewer-legend .{ramp} .swatches > span")
        colours = swatches.evaluate_all("all => all.map(s => getComputedStyle(s).backgroundColor)")
        assert len(set(colours)) == len(colours)
        marks = page.locator(f"#canvas :is({paths})").evaluate_all(
            "all => all.flatMap(p => p.getAttribute('d').match(/M/g).map(() => "
            "getComputedStyle(p).fill == 'none' ? getComputedStyle(p).stroke"
            " : getComputedStyle(p).fill))"
        )
        steps = [float(text) for text in swatches.all_text_contents()[:-1]]
        return Counter(map(colours.index, marks)), steps

    by_bus = list(zip(*details["voltage_pu"].values(), strict=True))
    furthest = [max(phases, key=lambda pu: abs(pu - 1)) for phases in by_bus]
    for paths, ramp, wanted in [
        (".consumers, .junctions", "ramp-v", furthest[1:]),
        (".main, .service", "ramp-l", details["loading_percent"][1:]),
    ]:
        counts, steps = drawn(paths, ramp)
        assert counts == Counter(bisect(steps, value) for value in wanted)
        assert len(counts) > 1

    page.locator("#canvas .worst").click(force=True)
    found = facts(page.locator("#bus-facts"))
    assert found[f"bus_{worst}"] == "consumer"
    chart = page.locator("#plots svg")
    for phase, voltages in details["voltage_pu"].items():
        metres, plotted = values(chart, corners(chart.locator(f"path.{phase}.bold")))
        feeder = grid["parents"][worst]
        place = np.abs(metres - details["distance_m"][feeder]).argmin()
        assert metres[place] == pytest.approx(details["distance_m"][feeder], abs=0.5)
        assert plotted[place] == pytest.approx(voltages[feeder], abs=3e-4)

    saved = ElementTree.fromstring(download(page, "Save as SVG")[1])
    texts = {element.text for element in saved.findall(".//{*}text")}
    assert {"Grid 40 of danish-lv, seed 1", "Bus voltage, pu", "phase b", "Voltage, pu"} <= texts
    on_screen = page.locator("#canvas .consumers").first
    look = on_screen.get_attribute("d"), on_screen.evaluate("e => getComputedStyle(e).fill")
    assert look in [(path.get("d"), path.get("fill")) for path in saved.findall(".//{*}path")]


def test_a_grids_day_is_plotted_and_downloaded(page, api):
    page.goto(f"/?{urlencode(SMALL | STRESS)}&grid=1&profiles=true&balanced=true&format=opendss")
    press(page, "A day")
    page.fill("#day", "2025-06-10")
    power, band = (page.locator("#plots svg").nth(n) for n in range(2))
    expect(band).to_contain_text("10 June 2025")
    request = SMALL | {"start": 1, "electrical": STRESS, "profiles": {"start": "2025-06-10"}}
    [grid] = api.post("/simulate", json=request).json()["grids"]
    for chart, path, name, slack in [
        (power, power.locator("path.power"), "transformer_kw", 0.1),
        (band, band.locator(".edge").first, "min_voltage_pu", 3e-4),
        (band, band.locator(".edge").last, "max_voltage_pu", 3e-4),
    ]:
        hours, plotted = values(chart, corners(path)[::2])
        assert hours == pytest.approx(np.arange(48) / 2, abs=0.02)
        assert plotted == pytest.approx(grid["profiles"]["power_flow"]["series"][name], abs=slack)

    request |= {"format": "opendss", "export": {"balanced": True}}
    assert download(page, "Download")[1] == api.post("/simulate", json=request).content
    page.select_option("#viewer-format", "graphml")
    assert download(page, "Download")[0] == "grid_000001.graphml"


def test_a_saved_day_keeps_its_caveats_within_the_picture(page):
    page.goto("/?model=france-lv-2&seed=1&grid=884&chart=day")
    expect(page.locator("#day-warnings")).to_contain_text("far less than the snapshot")
    saved = download(page, "Save as SVG")[1].decode()
    caveats = [page.inner_text(part) for part in ("#chart-note", "#day-warnings")]
    assert "Demand model london" in caveats[0]
    page.goto("about:blank")
    page.set_content(saved)
    texts = " ".join(page.locator("text").all_text_contents())
    for caveat in caveats:
        assert " ".join(caveat.split()) in texts
    frame, last = page.locator("svg").first.bounding_box(), page.locator("text").last.bounding_box()
    assert last["x"] + last["width"] <= frame["x"] + frame["width"]
    assert last["y"] + last["height"] <= frame["y"] + frame["height"]


def test_the_snapshot_plots_both_extremes_in_the_lines_of_its_legend(page, api):
    [row] = summaries(api, model="france-lv-2", consumers=None, start=884)
    page.goto("/?model=france-lv-2&seed=1&grid=884")
    chart = page.locator("#plots svg")
    expect(chart).to_contain_text(f"{float(row['max_voltage_pu']):.3f} pu")
    drawn = [point for path in chart.locator("path.phase").all() for point in corners(path)]
    _, plotted = values(chart, drawn)
    extremes = [float(row[name]) for name in ("min_voltage_pu", "max_voltage_pu")]
    assert [plotted.min(), plotted.max()] == pytest.approx(extremes, abs=1e-3)
    service = chart.locator("path.phase.b").first
    expect(service).to_have_css("stroke-dasharray", "6px, 2px")
    expect(service).to_have_css("opacity", "1")


def test_the_names_of_narrow_areas_do_not_overlap(page):
    page.set_viewport_size({"width": 1400, "height": 900})
    page.goto("/?model=france-lv-2&seed=1")
    drawn_grids(page)
    page.locator("#survey").scroll_into_view_if_needed()
    names = page.locator("#survey text.area")
    expect(names).to_have_text(["urban", "suburban", "rural"])
    edges = "all => all.map(t => t.getBoundingClientRect()).flatMap(box => [box.left, box.right])"
    found = names.evaluate_all(edges)
    assert found == sorted(found)
