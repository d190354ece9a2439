"""The files that no test can run are checked against their published schemas."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from app.settings import Settings
from tests.realdata import ROOT

DEPLOY = ROOT / "deploy"


@pytest.mark.parametrize(
    ("tool", "flags", "file"),
    [
        ("check-jsonschema", ["--builtin-schema", "vendor.compose-spec"], "compose.yaml"),
        ("kubernetes-validate", ["--strict"], "kubernetes.yaml"),
    ],
)
def test_the_file_is_valid_and_a_misspelt_one_is_not(tool, flags, file, tmp_path):
    (tmp_path / file).write_text((DEPLOY / file).read_text().replace("image:", "imag:"))
    good, bad = (
        subprocess.run([Path(sys.executable).parent / tool, *flags, folder / file])
        for folder in (DEPLOY, tmp_path)
    )
    assert (good.returncode, bool(bad.returncode)) == (0, True)


def test_the_files_agree_with_the_settings():
    defaults = Settings()
    service = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["gridgrove"]
    deployment = next(yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text()))
    pod = deployment["spec"]["template"]["spec"]
    names = {*service["environment"], *(entry["name"] for entry in pod["containers"][0]["env"])}
    assert names <= {f"GRIDGROVE_{name.upper()}" for name in Settings.model_fields}
    assert int(service["stop_grace_period"].removesuffix("s")) > defaults.drain_seconds
    assert pod["terminationGracePeriodSeconds"] > defaults.drain_seconds
    limit = f"client_max_body_size {defaults.max_upload_bytes // 2**20}m"
    assert limit in (DEPLOY / "nginx.conf").read_text()
