"""The distributions work when they are installed outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.calls import ok, post
from tests.realdata import ROOT
from tests.servers import connect, free_port, program, running


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The sources as they stand, in a git repository of their own."""
    folder, git = tmp_path_factory.mktemp("repository"), program("git")
    for name in "app", "client":
        shutil.copytree(ROOT / name, folder / name)
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, folder)
    run(git, "init", cwd=folder)
    run(git, "add", ".", cwd=folder)
    identity = "-c", "user.name=test", "-c", "user.email=test@localhost"
    run(git, *identity, "commit", "--no-gpg-sign", "--message", "Test", cwd=folder)
    return folder


def installed(folder, *sources):
    """A new environment. It borrows this one's libraries, but not its link to the checkout."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    (packages,) = folder.glob("lib/*/site-packages")
    pip = sys.executable, "-m", "pip", "--python", folder / "bin" / "python", "install"
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    run(*pip, "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", *sources)
    where = run(folder / "bin" / "python", "-c", "import app; print(app.__file__)", cwd=folder)
    assert where.startswith(str(packages))
    return folder / "bin"


def test_the_page_the_command_and_the_client_work_from_wheels(repository, tmp_path):
    for source in repository, repository / "client":  # each wheel is built from its sdist
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    scripts, port = installed(tmp_path / "env", *tmp_path.glob("*.whl")), free_port()
    url = f"http://127.0.0.1:{port}"
    with (
        running([scripts / "gridgrove", "serve", "--port", str(port)], port, cwd=tmp_path),
        connect(url) as api,
    ):
        web = ROOT / "app" / "web"
        assert api.get("/").text == (web / "index.html").read_text()
        for asset in web.rglob("*.js"):
            assert (
                api.get(f"/static/{asset.relative_to(web).as_posix()}").content
                == asset.read_bytes()
            )
        report = {"networks": [{"parents": [-1, 0, 0]}], "runs": 100, "format": "html"}
        assert "image/svg+xml" in api.post("/check", json=report).text
        grids = post(api, "/simulate", model="spain-lv", seed=1, electrical=True)["grids"]
        flags = "--model", "spain-lv", "--seed", "1", "--electrical", "--format", "json"
        printed = run(scripts / "gridgrove", "simulate", *flags, cwd=tmp_path)
        assert json.loads(printed)["grids"] == grids
        script = (
            "import sys, gridgrove_client as c; assert c.__file__.startswith(sys.prefix);"
            f"print(next(c.Client({url!r}).simulate('spain-lv', seed=1)).parents);"
            "assert not {'app', 'numpy'} & set(sys.modules)"
        )
        direct = os.environ | {"no_proxy": "127.0.0.1"}
        fetched = run(scripts / "python", "-c", script, cwd=tmp_path, env=direct)
        assert json.loads(fetched) == grids[0]["parents"]


@pytest.mark.parametrize("source", ["{}", "git+file://{}"])
def test_a_folder_or_a_git_url_gives_a_server(repository, tmp_path, source):
    scripts, port = installed(tmp_path, source.format(repository)), free_port()
    with (
        running([scripts / "gridgrove", "serve", "--port", str(port)], port, cwd=tmp_path),
        connect(f"http://127.0.0.1:{port}") as api,
    ):
        served = {preset["name"] for preset in ok(api.get("/models"))["models"]}
        assert served == {file.stem for file in (ROOT / "app/presets").glob("*.json")}
