"""Learned wiring: in the models on offer, in a fit, and in its check."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.pages import api_grids, column, drawn_grids, enter, press, run_snippet, upload


def test_it_opens_on_learned_wiring_whose_defaults_hold_until_a_limit_is_set(page, api):
    with page.expect_request("**/simulate") as sent:
        page.goto("/")
    assert sent.value.post_data_json["electrical"] is True
    request = {"model": "brazil-lv-2", "seed": 1, "consumers": {"min": 20, "max": 40}}
    assert drawn_grids(page) == api_grids(api, **request)
    page.click("text=Electrical options")

    def assert_defaults_are_those_of(**options):
        reply = api.post("/simulate", json=request | {"electrical": options}).json()
        grid = reply["grids"][0]["electrical"]
        for name in "voltage_v", "frequency_hz":
            expect(page.locator(f"#{name}")).to_have_attribute("placeholder", f"{grid[name]:g}")
        return grid["frequency_hz"]

    assert assert_defaults_are_those_of() == 60
    enter(page, "#max_drop_percent", "5")
    assert assert_defaults_are_those_of(max_drop_percent=5) == 50
    expect(page.locator("#wiring-source")).to_contain_text("in place of this model's learned")


def test_old_links_keep_their_grids_and_a_superseded_preset_leads_to_its_successor(page, api):
    page.goto("/?pv_share=0.5")
    size = {"min": 20, "max": 80}
    assert drawn_grids(page) == api_grids(api, model="danish-lv", seed=1, consumers=size)
    with page.expect_response(lambda r: "equipment" in (r.request.post_data or "")) as borrowed:
        page.select_option("#equipment", label="Borrowed from brazil-lv-2")
    assert borrowed.value.json()["grids"][0]["electrical"]["frequency_hz"] == 60

    page.select_option("#model", label="brazil-lv (superseded)")
    assert drawn_grids(page) == api_grids(api, model="brazil-lv", seed=1, consumers=size)
    press(page, "Use brazil-lv-2")
    expect(page.locator("#model")).to_have_value("brazil-lv-2")
    expect(page.locator("#successor")).to_be_empty()


def test_a_fit_gives_its_account_of_the_wiring_and_a_held_out_test(page, api, tmp_path):
    request = {"model": "brazil-lv-2", "seed": 2, "count": 16, "consumers": {"min": 4, "max": 12}}
    grids = api.post("/simulate", json=request | {"format": "ndjson", "electrical": True}).text
    (tmp_path / "grids.ndjson").write_text(grids)
    page.goto("/?view=fit")
    page.select_option("#kind", "splitting")
    page.click("#wiring-options summary")
    page.get_by_label("A load's power is").select_option("coincident")
    with page.expect_response("**/fit/files") as fitted:
        page.set_input_files("#files", upload("grids.ndjson", grids))
    parts = fitted.value.json()["wiring"]
    for source in "learned", "assumed":
        named = [part["part"].replace("_", " ") for part in parts if part["source"] == source]
        expect(page.locator(f"#wiring-{source} dt")).to_have_text(named, ignore_case=True)
        assert "_" not in page.inner_text(f"#wiring-{source}")

    with page.expect_response(lambda reply: "check/files" in reply.url) as checked:
        press(page, "Held-out test")
    expect(page.locator("#check")).to_contain_text("judged on the 8 that it has not seen")
    assert checked.value.json()["holdout"]["fitted_networks"] == 8
    distances = [statistic["ks"] for statistic in checked.value.json()["statistics"][7:]]
    assert len(distances) == 7
    assert column(page, "Electrical statistics", 4) == pytest.approx(distances, abs=0.00051)
    expect(page.locator("#check")).to_contain_text("Largest resistance, Ω")

    run_snippet(page.locator("#fit-code"), "Python", tmp_path)
    assert json.loads((tmp_path / "model.json").read_text()) == fitted.value.json()["model"]
    assert '"load_meaning": "coincident"' in page.inner_text("#fit-code")
    assert "holdout=0.5" in page.inner_text("#fit-code")


def test_meter_readings_become_the_demand_model_of_a_grids_day(watched, page, api):
    watched.expected = [422]
    homes = {"homes": 6, "days": 14, "step_minutes": 60, "seed": 1, "format": "csv"}
    rows = api.post("/profiles", json=homes).text.partition("\n")[2]
    page.goto("/?model=danish-lv&consumers=5&seed=1&chart=day")
    page.click("text=Profile options")
    page.set_input_files("#meter-files", upload("meters.csv", f"time,a,b,c,d,e,f\n{rows}"))
    expect(page.get_by_role("alert")).to_contain_text("“Unit of readings”")
    with page.expect_response("**/profiles/fit") as fitted:
        page.get_by_label("Unit of readings").select_option("kW")
    expect(page.get_by_label("Demand model")).to_have_value(fitted.value.json()["model_id"])
    with page.expect_request(lambda sent: "profiles" in (sent.post_data or "")) as day:
        page.locator(".card").first.click()
    assert day.value.post_data_json["profiles"] == {"demand": fitted.value.json()["model"]}
    expect(page.locator("#plots .chart")).to_have_count(2)
