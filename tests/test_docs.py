"""The manual's examples run, its links lead somewhere, and its settings are the real ones."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from app.settings import Settings
from tests.realdata import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STRICT_SHELL = 'set -euo pipefail; curl() { command curl --fail-with-body "$@"; }\n'


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh") or blocks(p, "python")], ids=lambda p: p.name
)
def test_examples_run(page, api, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    scripts = [("bash", STRICT_SHELL + block) for block in blocks(page, "sh")]
    for interpreter, script in [*scripts, (sys.executable, "\n".join(blocks(page, "python")))]:
        run = subprocess.run(
            [interpreter, "-c", script.replace(":8000", f":{api.base_url.port}")],
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"},
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, f"{script}\n{run.stdout[-2000:]}\n{run.stderr[-2000:]}"


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_setting_is_listed_with_its_default():
    page = (ROOT / "docs" / "deployment.md").read_text()
    listed = dict(re.findall(r"^\| `GRIDGROVE_(\w+)` \| `?(.*?)`? \|", page, re.M))
    assert {name.lower(): value.replace(",", "") for name, value in listed.items()} == {
        name: str(field.default or "none") for name, field in Settings.model_fields.items()
    }
