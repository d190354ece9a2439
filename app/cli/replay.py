"""gridgrove replay"""

import json

import click

from app.cli import options, terminal
from app.cli.outputs import is_stdout
from app.cli.running import LocalCommand, examples


@click.command(
    cls=LocalCommand,
    epilog=examples(
        "gridgrove simulate --count 10 --format opendss -o theirs.zip",
        "gridgrove replay theirs.zip -o again.zip",
    ),
)
@click.argument("source", metavar="ZIP|FOLDER|MANIFEST")
@options.output_option("PATH", "A .zip, or a folder/. [default: the zip, on stdout]")
@options.json_option("With -o, print what was written as JSON.")
@options.jobs_option
def replay(source: str, output: str | None, as_json: bool, jobs: int) -> None:
    """Make the grids of a zip or a folder again, from its manifest.json.

    The manifest holds the model, the seed and the options, so it is all that is needed; - reads
    it from stdin. The command says whether the new files are the same, byte for byte.
    """
    from app.cli.exporting import Replay, choose_target
    from app.cli.inputs import local_services, read_manifest

    output = output or "-"
    if as_json and is_stdout(output):
        raise click.UsageError("--json and the zip cannot share stdout. Add -o PATH.")
    manifest = read_manifest(source, output)
    _, target = choose_target(manifest.request, output)
    export = Replay(manifest, *local_services(), jobs)
    export.save(target)
    if as_json:
        click.echo(json.dumps(export.receipt(target) | {"same_files": export.same}, indent=2))
    elif not is_stdout(output):
        terminal.say(f"Wrote {terminal.plural(export.count, 'grid')} to {target.path!r}.")
    if export.same:
        terminal.say("The files are the same as the originals, byte for byte.")
    elif export.same is None:
        terminal.say("This manifest has no checksum. To have the files compared, give their zip.")
