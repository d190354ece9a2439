"""The entry point. Commands import the services only when they run, so --help is quick."""

import os

import click

from app import __version__
from app.cli.serve import serve


@click.group()
@click.version_option(__version__, prog_name="gridgrove")
def main() -> None:
    """Learn what low-voltage grids look like, and generate realistic ones."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are too small to share out


main.add_command(serve)
