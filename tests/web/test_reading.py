"""Seeing what was read, and correcting it, before the fit."""

import io
import json
import zipfile

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from tests.realdata import ROOT
from tests.web.pages import MARKUP, download, facts, press, upload, was_read

CASES = ROOT / "tests" / "readers" / "cases" / "tables"


@pytest.fixture
def page(page):
    """Fits are never answered, as nothing here waits for one."""
    page.route("**/fit/files", lambda route: None)
    page.goto("/?view=fit")
    return page


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return {"name": "grid.xlsx", "mimeType": "application/zip", "buffer": content.getvalue()}


def test_the_tables_of_refused_files_are_shown_and_their_roles_corrected(watched, page):
    watched.expected = [422]
    rows = [f"x,{MARKUP},a", f"y,{MARKUP},b", "x,a,c", "y,a,d"]
    page.set_input_files("#files", upload("odd.csv", "\n".join(["from,to,<b>far</b>", *rows])))
    expect(page.get_by_role("alert")).to_be_visible()
    table = page.get_by_role("group", name="First rows of odd.csv")
    expect(table.locator("tbody tr").first.locator("td")).to_have_text(["x", MARKUP, "a"])
    assert page.locator("main :is(img, b)").count() == 0

    page.get_by_label("Role of <b>far</b>").select_option("to")
    expect(page.get_by_label("Role of to")).to_have_value("")
    page.get_by_label("Role of to").select_option("from")
    expect(page.get_by_label("Role of from")).to_have_value("")
    press(page, "Read again")
    assert list(was_read(page).values())[:3] == ["1", "3", "5"]
    expect(page.locator("#read .card .consumers")).to_be_visible()
    expect(page.get_by_label("Role of <b>far</b>")).to_have_value("to")

    press(page, "Undo my corrections")
    expect(page.get_by_role("alert")).to_be_visible()
    expect(page.get_by_label("Role of to")).to_have_value("to")


def test_a_sheet_can_be_left_out_and_the_choice_goes_with_its_file(page):
    edges = [["from", "to"], ["t", "a"], ["t", "b"]]
    loads = [["bus"], ["a"], ["a"], ["a"], ["b"]]
    page.set_input_files("#files", workbook(Lines=edges, Loads=loads))
    assert was_read(page)["Consumers"] == "4"
    page.get_by_label("Use grid.xlsx#Loads").uncheck()
    press(page, "Read again")
    assert was_read(page)["Consumers"] == "2"
    expect(page.locator(".preview").last).to_contain_text("left out")

    page.set_input_files("#files", upload("more.csv", "network,from,to\nn,p,q\nn,p,r\n"))
    expect(page.locator(".preview")).to_have_count(3)
    assert json.loads(page.input_value("#tables")) == {"grid.xlsx#Loads": {"use": False}}
    press(page, "Remove grid.xlsx")
    expect(page.locator("#tables")).to_have_value("")


def test_an_implausible_reading_comes_first_and_holds_back_the_fit(page):
    fits = []
    page.on("request", lambda request: "fit/files" in request.url and fits.append(request))
    rows = "".join(f"n{n},a,b\n" for n in range(30))
    page.set_input_files("#files", upload("edges.csv", f"network,from,to\n{rows}"))
    expect(page.locator("#read > :not(.toolbar):visible").first).to_contain_text("implausible")
    expect(page.locator("#read .card")).to_have_count(4)
    press(page, "Draw more")
    expect(page.locator("#read .card")).to_have_count(12)
    assert fits == []
    with page.expect_request("**/fit/files"):
        press(page, "Fit it anyway")


def test_gis_ods_and_matpower_files_are_read_and_the_networks_saved_for_a_solver(page, api):
    corners = [[10, 50], [10.001, 50], [10.002, 50], [10.001, 50.001]]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": at}}
        for kind, at in [
            ("Point", corners[0]),
            *(("LineString", [corners[a], corners[b]]) for a, b in [(0, 1), (1, 2), (1, 3)]),
        ]
    ]
    layers = {"transformers": features[:1], "lines": features[1:]}
    page.set_input_files(
        "#files",
        [
            upload(f"{name}.geojson", json.dumps({"type": "FeatureCollection", "features": layer}))
            for name, layer in layers.items()
        ],
    )
    assert was_read(page)["Consumers"] == "2"
    page.get_by_label("Format of the networks").select_option("opendss")
    with zipfile.ZipFile(io.BytesIO(download(page, "Save the networks")[1])) as saved:
        [script] = [saved.read(name).lower() for name in saved.namelist() if name.endswith(".dss")]
    assert script.count(b"new load.") == 2

    press(page, "Remove all")
    page.set_input_files("#files", list((CASES / "ods-workbook").glob("*.ods")))
    wanted = json.loads((CASES / "ods-workbook" / "expected.json").read_text())["networks"]
    expect(page.locator("#previews")).to_contain_text(".ods#")
    assert facts(page.locator("#read"))["Networks"] == str(len(wanted))

    press(page, "Remove all")
    case = api.post("/simulate", json={"consumers": 7, "seed": 1, "format": "matpower"}).text
    page.set_input_files("#files", upload("case.m", case))
    assert was_read(page)["Consumers"] == "7"


def test_sizes_wait_for_a_base_and_totals_need_none(page, api):
    page.unroute("**/fit/files")
    sizes = [12, 30, 41, 55, 58, 73, 90, 120]
    rows = "".join(f"t{n},{size}\n" for n, size in enumerate(sizes))
    page.set_input_files("#files", upload("sizes.csv", f"transformer,consumers\n{rows}"))
    assert was_read(page) == {"Networks": "8", "Consumers": "479", "Files used": "1 of 1"}
    expect(page.get_by_label("Base model")).to_be_focused()
    page.get_by_label("Base model").select_option("brazil-lv-2")
    fitted = api.post("/fit", json={"sizes": sizes, "base": "brazil-lv-2"}).json()
    assert json.loads(download(page, "Save the model")[1]) == fitted["model"]
    expect(page.locator("#fit-code")).to_contain_text('"base":"brazil-lv-2"')

    press(page, "Remove all")
    totals = [[1, 3, 2], [1, 2], [1, 4, 5, 2], [1, 2, 2]]
    rows = "".join(f"n{n},{g},{v}\n" for n, tree in enumerate(totals) for g, v in enumerate(tree))
    page.set_input_files("#files", upload("totals.csv", f"network,generation,vertices\n{rows}"))
    assert was_read(page) == {"Networks": "4", "Vertices": "26", "Files used": "1 of 1"}
    expect(page.locator("#fitted")).to_contain_text("IGWT")
    for absent in "#base", "#check":
        expect(page.locator(absent)).to_be_hidden()

    press(page, "Remove all")
    marked = "from,to,unsurveyed\nt,a,no\nt,b,no\nt,c,yes\n"
    page.route("**/fit/files", lambda route: None)
    page.set_input_files("#files", upload("edges.csv", marked))
    expect(page.locator("#read .card")).to_contain_text("2 consumers")
    expect(page.locator("#read .card .unsurveyed")).to_have_count(1)
