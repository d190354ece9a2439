"""The entry point. Commands import the services only when they run, so --help is quick."""

import os

import click

from app import __version__
from app.cli.check import check
from app.cli.fit import fit
from app.cli.models import models
from app.cli.moments import moments
from app.cli.profiles import profiles
from app.cli.read import read
from app.cli.replay import replay
from app.cli.running import Program, examples
from app.cli.serve import serve
from app.cli.simulate import simulate


@click.group(
    cls=Program,
    commands=[serve, fit, read, simulate, replay, moments, check, models, profiles],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples(
        "gridgrove simulate --consumers 50 --format svg -o grid.svg",
        "gridgrove fit examples/networks.csv -o model.json",
        "gridgrove simulate --model model.json --count 100 --format pandapower -o grids/",
    ),
)
@click.version_option(__version__, prog_name="gridgrove")
def main() -> None:
    """Learn what low-voltage grids look like, and generate realistic ones.

    Every command but serve does its work here, with no server.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are too small to share out
