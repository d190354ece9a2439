"""Takes a simulation's grids to stdout, a file or a folder. This module loads SciPy."""

import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import click

from app.cli import terminal
from app.cli.outputs import Write, filling, is_folder, is_stdout, writing
from app.core.errors import GridgroveError
from app.schemas.simulate import SimulateRequest
from app.services.models import ModelCache
from app.services.simulate import Simulation
from app.settings import Settings
from app.writers.archive import MANIFEST, members
from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS
from app.writers.streams import STREAM_FORMATS

_BY_SUFFIX = {
    **{f".{known.extension}": name for name, known in FILE_FORMATS.items()},
    **{f".{known.extension}": name for name, known in STREAM_FORMATS.items()},
    ".jsonl": "ndjson",
    ".json": "json",
}


@dataclass(frozen=True)
class Target:
    path: str
    unpacked: bool = False
    """Whether it is a folder that gets what a zip would hold."""


def default_format(output: str) -> str:
    suffix = "" if is_folder(output) else Path(output).suffix.lower()
    if suffix not in (*_BY_SUFFIX, "", ".zip"):
        raise click.UsageError(f"No format has the extension {suffix!r}. Add --format.")
    return _BY_SUFFIX.get(suffix, "json")


def choose_target(request: SimulateRequest, output: str) -> tuple[SimulateRequest, Target]:
    """What -o means for this request, which is given a count if it is to fill a zip or a folder."""
    one_a_grid, suffix = request.format in FILE_FORMATS, Path(output).suffix.lower()
    counted = request.model_copy(update={"count": request.count or 1})
    if is_stdout(output):
        if one_a_grid and request.count and terminal.is_terminal(sys.stdout):
            raise click.UsageError("With --count this format is a zip. Add -o FOLDER/ or -o X.zip.")
        return request, Target(output)
    if is_folder(output):
        if one_a_grid:
            return counted, Target(output, unpacked=True)
        stream = STREAM_FORMATS.get(request.format)
        return request, Target(str(Path(output, f"grids.{stream.extension if stream else 'json'}")))
    if suffix == ".zip":
        if not one_a_grid:
            raise click.UsageError(f"A zip needs one of --format {', '.join(FILE_FORMATS)}.")
        return counted, Target(output)
    if not (one_a_grid and request.count):
        return request, Target(output)
    if suffix in _BY_SUFFIX:
        raise click.UsageError(
            f"{request.format} has one file a grid. Leave --count out, or give -o FOLDER/ or X.zip."
        )
    is_device = Path(output).exists() and not Path(output).is_file()
    return request, Target(output, unpacked=not is_device)


class Export(Simulation):
    """A simulation that shows its progress, and counts the grids that miss a limit."""

    def __init__(self, request: SimulateRequest, models: ModelCache, settings: Settings) -> None:
        super().__init__(request, models, settings)
        self.warnings = list(self.ready.model.warnings)
        self._advance: Callable[[int], None] = lambda _grids: None
        self._misses, self._first_miss = 0, ""

    def batches(self) -> Iterator[Batch]:
        for batch in super().batches():
            if batch.misses and not self._misses:
                index = min(batch.misses)
                self._first_miss = f"Grid {index}: {' '.join(batch.misses[index])}"
            self._misses += len(batch.misses)
            yield batch
            self._advance(len(batch.forest))

    def save(self, target: Target) -> None:
        on_screen = is_stdout(target.path) and terminal.is_terminal(sys.stdout)
        with terminal.progress(self.count, wanted=self.count > 1 and not on_screen) as advance:
            if target.unpacked:
                files = members(self.request.format, self.batches(), self.manifest())
                with filling(target.path, last=MANIFEST) as stage:
                    for name, content in files:
                        (stage / name).write_bytes(content)
                        advance(name != MANIFEST)
                self._note_others(Path(target.path))
            else:
                self._advance = advance
                with writing(target.path) as write:
                    self._stream(write)
        if on_screen and self.request.format == "json":
            terminal.say("")  # the API's JSON has no line end
        if self._misses:
            self.warnings.append(f"{self._misses:,} grid(s) miss a limit. {self._first_miss}")

    def _stream(self, write: Write) -> None:
        output = self.output()
        write(output.first)
        try:
            for chunk in output.rest or ():
                write(chunk)
        except GridgroveError as error:
            if output.failure:  # what went down a pipe cannot be taken back, so it says it failed
                detail = [asdict(problem) for problem in error.problems]
                write(output.failure(json.dumps({"detail": detail}).encode()))
            raise

    def _note_others(self, folder: Path) -> None:
        if (others := sum(1 for _ in folder.glob("grid_[0-9]*.*")) - self.count) > 0:
            self.warnings.append(
                f"{str(folder)!r} also holds {terminal.plural(others, 'grid file')} from before, "
                f"which its {MANIFEST} does not describe."
            )
