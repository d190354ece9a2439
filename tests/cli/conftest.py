import shutil

import pytest
from click.testing import CliRunner

from app.cli.main import main
from tests.realdata import ROOT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    return tmp_path


@pytest.fixture
def networks(folder):
    shutil.copy(ROOT / "examples/networks.csv", folder)


@pytest.fixture
def run():
    """Runs a command line in this process, and checks that it succeeds."""

    def invoke(line, *more, code=0, stdin=None):
        result = CliRunner().invoke(
            main, [*line.split(), *more], stdin, catch_exceptions=False, prog_name="gridgrove"
        )
        assert result.exit_code == code, result.stderr
        return result

    return invoke


@pytest.fixture
def refused(run):
    """The one line that a failing command prints."""

    def invoke(line, *more, code=1):
        result = run(line, *more, code=code)
        assert not result.stdout
        [message] = result.stderr.splitlines()
        assert message.startswith("Error: ")
        return message

    return invoke
