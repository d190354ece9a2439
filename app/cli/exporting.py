"""Takes a simulation's grids to stdout, a file or a folder. This module loads SciPy."""

import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from app.cli import terminal
from app.cli.finding import findings
from app.cli.jobs import Workers
from app.cli.outputs import Write, check_extension, filling, is_folder, is_stdout, writing
from app.core.errors import GridgroveError
from app.schemas.simulate import SimulateRequest
from app.services.grids import GridMaker
from app.services.manifest import Manifest
from app.services.models import ModelCache
from app.services.simulate import Simulation, Written, many_in_one_name
from app.settings import Settings
from app.writers.archive import GRID_FILES, MANIFEST, Listing, manifest_json, save
from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS
from app.writers.streams import STREAM_FORMATS

T = TypeVar("T")

FORMAT_BY_SUFFIX = {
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
    if suffix not in (*FORMAT_BY_SUFFIX, "", ".zip"):
        raise click.UsageError(f"No format has the extension {suffix!r}. Add --format.")
    return FORMAT_BY_SUFFIX.get(suffix, "json")


def extension_of(format_name: str) -> str:
    known = FILE_FORMATS.get(format_name)
    return (known.extension if known else many_in_one_name(format_name)).rpartition(".")[2]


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
        return request, Target(str(Path(output, many_in_one_name(request.format))))
    if suffix == ".zip":
        if not one_a_grid:
            raise click.UsageError(f"A zip needs one of --format {', '.join(FILE_FORMATS)}.")
        return counted, Target(output)
    if not (one_a_grid and request.count):
        check_extension(output, extension_of(request.format))
        return request, Target(output)
    if suffix in FORMAT_BY_SUFFIX:
        raise click.UsageError(
            f"{request.format} has one file a grid. Leave --count out, or give -o FOLDER/ or X.zip."
        )
    is_device = Path(output).exists() and not Path(output).is_file()
    return request, Target(output, unpacked=not is_device)


def other_files(folder: Path, written: int) -> list[str]:
    """A warning, if the folder holds more than was just written."""
    if (others := sum(1 for _ in folder.glob(GRID_FILES)) - written) <= 0:
        return []
    return [
        f"{str(folder)!r} also holds {terminal.plural(others, 'grid file')} from before, "
        f"which its {MANIFEST} does not describe."
    ]


class Export(Simulation):
    """A simulation that shows its progress, and can share its work among processes."""

    def __init__(
        self, request: SimulateRequest, models: ModelCache, settings: Settings, jobs: int
    ) -> None:
        self._workers = Workers(jobs)
        super().__init__(request, models, settings, self._workers)
        self._advance: Callable[[int], None] = lambda _grids: None
        self._notes: list[str] = []

    def written(self, write: Callable[[GridMaker, Batch], T]) -> Iterator[Written[T]]:
        for part in super().written(write):
            self._advance(part.grids)
            yield part

    def save(self, target: Target) -> None:
        """Writes the grids, and then says what the user should know of them."""
        on_screen = is_stdout(target.path) and terminal.is_terminal(sys.stdout)
        if self.search:
            terminal.working("Examining grids...")
        with terminal.progress(self.count, wanted=self.count > 1 and not on_screen) as advance:
            self._advance = advance
            if target.unpacked:
                with filling(target.path, last=MANIFEST) as stage, self._workers:
                    self._fill(stage)
                self._notes += other_files(Path(target.path), self.count)
            else:
                with writing(target.path) as write, self._workers:
                    self._stream(write)
        if on_screen and self.request.format == "json":
            terminal.say("")  # the API's JSON has no line end
        moment = " in the snapshot, which the profiles do not use" if self.request.profiles else ""
        for misses, when in (self.misses, moment), (self.misses_over_time, " over time"):
            if misses.count:
                self._notes.append(f"{misses.count:,} grid(s) miss a limit{when}. {misses.first}")
        terminal.warn([*self.warnings(), *self._notes])
        for finding in findings(self):
            terminal.say(finding)

    def receipt(self, target: Target) -> dict[str, object]:
        """What was written, for --json."""
        return {
            "model_id": self.ready.model_id,
            "seed": self.seed,
            "start": self.request.start,
            "count": self.count,
            **({"examined": self.examined} if self.search else {}),
            "format": self.request.format,
            "output": target.path,
            "warnings": [*self.warnings(), *self._notes],
        }

    def _fill(self, folder: Path) -> None:
        listing = Listing()
        for part in self.written(partial(_saved, folder)):
            listing.extend(part.result)
        (folder / MANIFEST).write_bytes(manifest_json(self.manifest(listing)))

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


class Replay(Export):
    """The export that a manifest describes."""

    def __init__(
        self, original: Manifest, models: ModelCache, settings: Settings, jobs: int
    ) -> None:
        super().__init__(original.request, models, settings, jobs)
        self._original = original
        self.same: bool | None = None
        """Whether the files are the same as the originals, if that can be told."""

    def manifest(self, listing: Listing) -> dict[str, Any]:
        if self._original.checksum is not None:
            self.same = listing.checksum == self._original.checksum
            self._notes += [] if self.same else [self._original.difference()]
        return self._original.again(super().manifest(listing))


def _saved(folder: Path, maker: GridMaker, batch: Batch) -> Listing:
    return save(folder, maker.request.format, batch)
