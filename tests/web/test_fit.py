"""From a user's own files to a model, its check and its grids."""

import json
from typing import get_args

import pytest
from playwright.sync_api import expect

from app.readers.options import LengthUnit
from app.schemas.networks import UploadOptions
from tests.realdata import DATA, needs_data
from tests.web.pages import (
    EXAMPLE,
    MARKUP,
    api_grids,
    column,
    download,
    drawn_grids,
    enter,
    press,
    run_snippet,
    upload,
    visit,
    was_read,
)


def drop(page, *paths):
    """As the desktop would drop them, which a script's own events cannot imitate for folders."""
    devtools = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for step in "dragEnter", "dragOver", "drop":
        devtools.send("Input.dispatchDragEvent", {"type": step, "x": 500, "y": 300, "data": data})


def test_a_file_becomes_a_checked_model_and_its_grids(page, api):
    page.goto("/?view=fit")
    with page.expect_file_chooser() as chooser, page.expect_response("**/fit/files") as fitted:
        press(page, "Choose files")
        chooser.value.set_files(EXAMPLE)
    fit = fitted.value.json()
    rows = len(EXAMPLE.read_text().splitlines()) - 1
    read = was_read(page)
    assert read["Networks"] == "40"
    assert read["Vertices"] == f"{round(40 * fit['data']['vertices']['mean']):,}"
    expect(page.locator("#read")).to_contain_text(f"{rows:,} row")

    expect(page.locator("#check .chart")).to_have_count(9)
    behind = [candidate["delta_aic"] for candidate in fit["candidates"][:5]]
    assert column(page, "Candidates", 2) == pytest.approx(behind, abs=0.051)
    options = {"options": json.dumps({"model": fit["model"], "seed": 1})}
    check = api.post("/check/files", files={"files": EXAMPLE.read_bytes()}, data=options).json()
    expect(page.locator("#check")).to_contain_text(check["verdict"])
    distances = [statistic["ks"] for statistic in check["statistics"]]
    assert column(page, "Statistics", 4) == pytest.approx(distances, abs=0.00051)
    assert json.loads(download(page, "Save the model")[1]) == fit["model"]

    page.get_by_role("button", name="Use instead").first.click()
    expect(page.locator("#fitted tbody tr").nth(1)).to_contain_text("this one")
    rival = json.loads(download(page, "Save the model")[1])
    assert rival != fit["model"]
    assert rival["kind"] == fit["candidates"][1]["spec"]["kind"]
    visit(page, "view=fit&seed=1&model=danish-lv&area=rural&weakest_of=100&where=height&min=3")
    press(page, "Generate from it")
    assert drawn_grids(page) == api_grids(api, model=rival, seed=1)


def test_a_dropped_folder_is_fitted_and_the_snippets_repeat_it(page, tmp_path):
    folder = tmp_path / "it's; $(touch run), a folder"
    (folder / "deep").mkdir(parents=True)
    (folder / "deep" / 'net"works.csv').write_bytes(EXAMPLE.read_bytes())
    (folder / ".hidden.csv").write_text("from,to\na,b\na,c\n")
    page.goto("/?view=fit")
    page.select_option("#kind", "splitting")
    page.click("#to-generate")
    drop(page, folder)
    assert was_read(page)["Files used"] == "1 of 1"
    model = json.loads(download(page, "Save the model")[1])
    assert model["kind"] == "splitting"
    verdict = page.locator("#check-result p").first.inner_text()
    name, report = download(page, "Save the report")
    assert (name, verdict.split("'")[0] in report.decode()) == ("check.html", True)

    panel = page.locator("#fit-code")
    run_snippet(panel, "curl", tmp_path)
    assert json.loads((tmp_path / "fit.json").read_text())["model"] == model
    assert (tmp_path / "check.html").read_bytes() == report
    (tmp_path / "check.html").unlink()
    run_snippet(panel, "Python", tmp_path)
    assert json.loads((tmp_path / "model.json").read_text()) == model
    assert (tmp_path / "check.html").read_bytes() == report
    assert not (tmp_path / "run").exists()


def test_markup_in_names_stays_text_and_messages_lead_to_their_options(watched, page):
    watched.expected = [422]
    edges = [("a", MARKUP), ("b", MARKUP), ("c", MARKUP), ("c", "d"), ("d", MARKUP), ("d", "e")]
    table = "network,from,to\n" + "".join(f"<b>north</b>,{a},{b}\n" for a, b in edges)
    page.goto("/?view=fit")
    page.select_option("#kind", "igwt")
    page.set_input_files("#files", upload(f"{MARKUP}.csv", table))
    expect(page.locator("#file-list")).to_contain_text(f"{MARKUP}.csv")

    press(page, "Set “Transformer's bus”")
    expect(page.locator("#root")).to_be_focused()
    enter(page, "#root", MARKUP)
    expect(page.get_by_role("alert")).to_contain_text("loop")
    expect(page.get_by_role("alert")).to_contain_text(MARKUP)
    expect(page.get_by_role("alert")).to_contain_text("set “Loops” to “Open each at its far end”")
    assert page.locator("main img, main b").count() == 0
    press(page, "Open the loops")

    expect(page.locator("#read")).to_contain_text("opened 1 loop")
    expect(page.locator("#read td").first).to_have_text(f"{MARKUP}.csv")
    expect(page.locator("#fit-code")).to_contain_text(f'"root":"{MARKUP}"')
    page.click("#read .card")
    expect(page.locator("#viewer-title")).to_have_text("<b>north</b>")
    assert page.locator(":is(main, dialog) :is(img, b)").count() == 0

    page.goto(f"/?model={MARKUP}")
    expect(page.get_by_role("alert")).to_contain_text(MARKUP)


def test_a_count_table_is_fitted_but_not_checked_and_can_be_removed(page):
    counts = "generation,offspring,count\n0,2,6\n0,4,4\n1,0,20\n1,2,8\n2,0,16\n"
    page.goto("/?view=fit")
    page.set_input_files("#files", upload("counts.csv", counts))
    expect(page.locator("#fitted")).to_be_visible()
    assert list(was_read(page).values()) == ["10", "36", "54", "1 of 1"]
    expect(page.locator("#check")).to_be_hidden()
    page.click("text=Reading options")
    page.select_option("#loops", "open")
    press(page, "Remove counts.csv")
    expect(page.locator("#loops")).to_have_value("")
    expect(page.locator("#fitted")).to_be_hidden()
    press(page, "Fit")
    expect(page.get_by_role("alert")).to_contain_text("Add the files")


def test_every_reading_option_has_a_field_and_the_sample_tables_need_none(page):
    page.goto("/?view=fit")
    names = page.locator("#reading-options [name]").evaluate_all("all => all.map(e => e.name)")
    assert sorted(names) == sorted(UploadOptions.model_fields)
    units = page.locator("#length_unit option").all_text_contents()
    assert tuple(units[1:]) == get_args(LengthUnit)

    names, texts = (page.locator(f".samples {tag}").all_inner_texts() for tag in ("h3", "pre"))
    page.set_input_files("#files", list(map(upload, names, texts)))
    assert list(was_read(page).values()) == ["1", "3", "5", "3 of 3"]


@needs_data
def test_a_real_opendss_folder_is_read(page):
    page.goto("/?view=fit")
    page.click("text=Reading options")
    page.select_option("#loops", "open")
    page.set_input_files("#folder", DATA / "native" / "dsuite_spd_r")
    assert was_read(page)["Consumers"] == "39"
    expect(page.locator("#read")).to_contain_text("opened 1 loop")
