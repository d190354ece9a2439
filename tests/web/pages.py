"""Reads the page as a user would: by its drawings, its downloads and its snippets."""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.realdata import ROOT

PATIENCE_MS = 90_000
EXAMPLE = ROOT / "examples" / "networks.csv"
MARKUP = "<img src=x onerror=alert(1)>"
OWN_MODEL = {"offspring": ["poisson"], "mean": {"form": "table", "params": [3, 1.5, 0.4]}}


class Watched:
    """Chromium logs every refused request, so a test names the statuses that it expects."""

    def __init__(self, page):
        self.page, self.faults, self.expected = page, [], ()
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", self._dialog)
        page.on("console", self._console)
        page.on("request", self._request)

    def _dialog(self, dialog):
        self.faults.append(f"a script opened the dialog {dialog.message!r}")
        dialog.dismiss()

    def _console(self, message):
        refused = message.text.startswith("Failed to load resource")
        excused = refused and any(str(status) in message.text for status in self.expected)
        if message.type in ("error", "warning") and not excused:
            self.faults.append(message.text)

    def _request(self, request):
        origin = urlsplit(request.url).netloc
        if not request.is_navigation_request() and origin != urlsplit(self.page.url).netloc:
            self.faults.append(f"a request to {request.url}")


def drawn_grids(page):
    """The parents of each grid on screen, worked out from the lines of its drawing alone."""
    expect(page.locator("#grids:not(.stale) .card").first).to_be_attached()
    drawings = page.locator("#grids .card").evaluate_all(
        "cards => cards.map(card => [...card.querySelectorAll('.main, .service')]"
        ".map(path => path.getAttribute('d')).join(''))"
    )
    return [_parents(drawing) for drawing in drawings]


def _parents(drawing):
    lines = re.findall(r"M([\d.]+) ([\d.]+)H([\d.]+)V([\d.]+)", drawing)
    above = {(float(y), float(x)): (float(y0), float(x0)) for x0, y0, x, y in lines}
    rows = sorted({*above, *above.values()})
    return [-1, *(rows.index(above[point]) for point in rows[1:])]


def api_grids(api, **request):
    reply = api.post("/simulate", json={"count": 6, **request}).raise_for_status()
    return [grid["parents"] for grid in reply.json()["grids"]]


def visit(page, query):
    """Goes to an address as Back and Forward do, which is far quicker than loading the page."""
    if page.url == "about:blank":
        page.goto(f"/?{query}")
    else:
        move = "to => { history.pushState(null, '', to); dispatchEvent(new Event('popstate')); }"
        page.evaluate(move, f"?{query}")


def enter(page, field, text):
    page.fill(field, text)
    page.press(field, "Enter")


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def download(page, name):
    """The name and the bytes of what a button saves."""
    with page.expect_download() as started:
        press(page.locator("dialog") if page.is_visible("dialog") else page, name)
    return started.value.suggested_filename, Path(started.value.path()).read_bytes()


def upload(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def facts(scope):
    terms, values = (scope.locator(tag).all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(terms, values, strict=True))


def column(page, label, n):
    cells = page.get_by_role("group", name=label, exact=True).locator(f"td:nth-child({n})")
    return [float(text.replace(",", "").replace("−", "-")) for text in cells.all_inner_texts()]


def was_read(page):
    expect(page.locator("#read")).to_be_visible()
    return facts(page.locator("#read"))


def run_snippet(panel, language, folder, **variables):
    """What the panel's snippet prints, when run as it stands."""
    press(panel, language)
    command = ["bash", "-ec"] if language == "curl" else [sys.executable, "-c"]
    environment = os.environ | {"no_proxy": "127.0.0.1", "PYTHONPATH": str(ROOT / "client")}
    done = subprocess.run(
        [*command, panel.locator("pre").inner_text()],
        cwd=folder,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
