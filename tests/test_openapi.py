import copy
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.calls import ok
from tests.realdata import ROOT
from tests.servers import spawned

FILE = ROOT / "openapi" / "openapi.json"
DOCUMENT = json.loads(FILE.read_text())


def test_the_file_is_what_the_server_serves(api):
    assert ok(api.get("/openapi.json")) == DOCUMENT, "run `make openapi`"


@pytest.mark.parametrize("path", ["/fit", "/moments", "/simulate", "/check"])
def test_the_examples_succeed_as_they_stand(api, path):
    schema = DOCUMENT["paths"][path]["post"]["requestBody"]["content"]["application/json"]["schema"]
    (example,) = DOCUMENT["components"]["schemas"][schema["$ref"].split("/")[-1]]["examples"]
    assert ok(api.post(path, json=example))["model_id"]


def test_docs_load_nothing_from_outside(api):
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get("/docs").text)
    assert len(links) >= 2
    for link in links:
        assert re.match("/[^/]", link)
        assert api.get(link).status_code == 200


def without_nested_models(document):
    """Only `model` takes a model inline, and with no wiring.

    Generating the rest takes many minutes, and those documents have mutation tests of their own.
    """
    document = copy.deepcopy(document)
    for schema in document["components"]["schemas"].values():
        fields = schema.get("properties", {})
        for name in fields.keys() & {"equipment", "base", "demand"}:
            fields[name] = {"type": "string"}
        if "lengths" in fields and "wiring" in fields:
            fields["wiring"] = {"type": "object"}
    return document


def test_schemathesis_finds_no_5xx_and_no_response_outside_its_schema(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,"
    checks += "response_headers_conformance,response_schema_conformance"
    small = {"max_stream_vertices": 50_000, "max_response_vertices": 50_000, "max_seconds": 2}
    (file := tmp_path / "openapi.json").write_text(json.dumps(without_nested_models(DOCUMENT)))
    with spawned(log_level="error", **small) as (url, _):
        run = subprocess.run(
            [
                *(Path(sys.executable).parent / "schemathesis", "run", file, "--url", url),
                *("--seed", "1", "--max-examples", "25", "--checks", checks),
                *("--phases", "examples,fuzzing", "--suppress-health-check", "all"),
                *("--generation-database", "none", "--request-timeout", "120"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
    assert run.returncode == 0, run.stdout[-8000:] + run.stderr
