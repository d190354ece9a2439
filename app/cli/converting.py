"""Takes real networks to stdout, a file, a zip or a folder. This module loads SciPy."""

import sys
from pathlib import Path

import click

from app.cli import terminal
from app.cli.exporting import FORMAT_BY_SUFFIX, default_format, extension_of, other_files
from app.cli.outputs import check_extension, filling, is_folder, is_stdout, writing
from app.cli.reading import report
from app.core.errors import quoted
from app.services.conversion import Conversion
from app.writers.archive import MANIFEST, Listing, manifest_json, save
from app.writers.formats import FILE_FORMATS


def conversion_format(output: str | None) -> str:
    name = default_format(output or "-")
    return "summary" if name == "csv" else name


def save_networks(conversion: Conversion, output: str) -> None:
    name, count = conversion.options.format, len(conversion.names)
    suffix, warnings = Path(output).suffix.lower(), list(conversion.warnings)
    is_stream = is_stdout(output) or (Path(output).exists() and not is_folder(output))
    if name == "summary":
        if suffix == ".zip":
            raise click.UsageError("A summary is one CSV file. Give -o a name that ends in .csv.")
        output = str(Path(output, "summary.csv")) if is_folder(output) else output
        check_extension(output, "csv")
        _stream(conversion, output)
    elif suffix in FORMAT_BY_SUFFIX and not is_folder(output):
        if count > 1:
            raise click.UsageError(
                f"There are {count:,} networks, and {name} has one file each. Give -o FOLDER/ or "
                "X.zip."
            )
        check_extension(output, extension_of(name))
        with writing(output) as write:
            write(next(FILE_FORMATS[name].write(next(conversion.batches()))))
    elif is_stream or (suffix == ".zip" and not is_folder(output)):
        if is_stdout(output) and terminal.is_terminal(sys.stdout):
            raise click.UsageError("This format is a zip. Add -o FOLDER/ or -o X.zip.")
        check_extension(output, "zip")
        _stream(conversion, output)
    else:
        _fill(conversion, output)
        warnings += other_files(Path(output), count)
    missed = [miss for batch in conversion.batches() for miss in batch.misses.items()]
    for index, texts in missed[:1]:
        first = f"{quoted(conversion.names[index])}: {' '.join(texts)}"
        warnings.append(f"{len(missed):,} network(s) miss a limit. {first}")
    report([], warnings)
    if not is_stdout(output):
        terminal.say(f"Wrote {terminal.plural(count, 'network')} to {output!r}.")


def _stream(conversion: Conversion, output: str) -> None:
    with writing(output) as write:
        made = conversion.output()
        write(made.first)
        for chunk in made.rest or ():
            write(chunk)


def _fill(conversion: Conversion, output: str) -> None:
    name, listing = conversion.options.format, Listing()
    with filling(output, last=MANIFEST) as stage:
        for batch in conversion.batches():
            listing.extend(save(stage, name, batch))
        (stage / MANIFEST).write_bytes(manifest_json(conversion.manifest() | listing.fields(name)))
