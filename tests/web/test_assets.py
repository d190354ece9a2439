"""How the page is served. These tests need no browser."""

import re

from app.schemas.simulate import FORMATS
from tests.realdata import ROOT

WEB = ROOT / "app" / "web"


def part(start, end):
    return (WEB / "index.html").read_text(encoding="utf-8").partition(start)[2].partition(end)[0]


def test_every_asset_is_served_under_a_strict_policy(api):
    for file in WEB.rglob("*.*"):
        path = file.relative_to(WEB).as_posix()
        reply = api.get("/" if path == "index.html" else f"/static/{path}")
        assert reply.content == file.read_bytes()
        policy = dict(
            rule.split(" ", 1) for rule in reply.headers["content-security-policy"].split("; ")
        )
        assert (policy["default-src"], policy["script-src"]) == ("'none'", "'self'")


def test_an_unchanged_asset_is_not_sent_again(api):
    etag = api.get("/static/main.js").headers["etag"]
    assert api.get("/static/main.js", headers={"If-None-Match": etag}).status_code == 304
    assert api.get("/static/shared/api.js", headers={"If-None-Match": etag}).status_code == 200


def test_only_the_assets_are_served(api):
    for name in "missing.js", "shared", "..%2Fmain.py", "%00":
        assert api.get(f"/static/{name}").status_code == 404


def test_the_page_is_no_part_of_the_api(api):
    paths = api.get("/openapi.json").json()["paths"]
    assert [path for path in paths if path == "/" or path.startswith("/static")] == []


def test_the_page_offers_every_format():
    offered = re.findall(r'<option value="(\w+)"', part('id="format"', "</select>"))
    assert sorted(offered) == sorted(FORMATS)
