"""From a manifest back to the request that made its files."""

from dataclasses import dataclass, replace
from typing import Any, Self

from app import __version__
from app.core.errors import InputError, quoted
from app.schemas.problems import validate
from app.schemas.simulate import SimulateRequest
from app.writers.archive import Listing
from app.writers.formats import FILE_FORMATS


@dataclass(frozen=True)
class Manifest:
    fields: dict[str, Any]
    request: SimulateRequest
    checksum: str | None
    """Of the files that it describes, if it says so or they came with it."""

    @classmethod
    def of(cls, fields: Any, files: Listing | None = None) -> Self:
        """`files` are the grids that lie beside it. The first release wrote no checksum."""
        needed = "model", "seed", "options"
        missing = [n for n in needed if not isinstance(fields, dict) or fields.get(n) is None]
        if missing or not isinstance(fields["options"], dict):
            raise _refusal(
                f"This is no manifest of generated grids, as it lacks {(missing or needed)[-1]!r}. "
                "Give a zip or a folder that simulate wrote, or the manifest.json in it."
            )
        request = _request(fields)
        checksum = fields.get("checksum")
        if checksum is None and files and files.count == request.count:
            checksum = files.checksum
        return cls(fields, request, checksum)

    def again(self, fresh: dict[str, Any]) -> dict[str, Any]:
        """The manifest for the new files: with the same fields, so that its bytes are the same."""
        if self.checksum not in (None, fresh["checksum"]):
            return fresh
        facts = {name: fresh[name] for name in ("format", "count", "limits_missed")}
        return self.fields | facts

    def difference(self) -> str:
        """What to say when the new files are not the same."""
        release = self.fields.get("gridgrove")
        writer = f"release {quoted(release)}" if "checksum" in self.fields else "the first release"
        if "checksum" in self.fields and release == __version__:
            return (
                "The files differ from those that the manifest describes, though this release "
                "wrote it. Check whether its seed or options were edited."
            )
        return (
            "The files differ from the originals. Unless those or the manifest were edited, they "
            f"are the same grids: {writer} wrote the originals, and an export may gain fields or "
            "be corrected between releases. For the same bytes, install that release."
        )


def _request(fields: dict[str, Any]) -> SimulateRequest:
    given = fields["options"] | {"model": fields["model"], "seed": fields["seed"]}
    try:
        request = validate(SimulateRequest, given)
    except InputError as error:
        problem, release = error.problems[0], fields.get("gridgrove")
        place = ".".join(map(str, problem.loc)) or "options"
        advice = (
            f" It was written by gridgrove {quoted(release)}, and this is {__version__}: upgrade."
            if release not in (None, __version__)
            else ""
        )
        message = f"The manifest's {quoted(place)} cannot be used. {problem.msg}{advice}"
        raise InputError(replace(problem, loc=(), msg=message)) from None
    if request.format not in FILE_FORMATS or request.count is None:
        raise _refusal("The manifest's options make no zip: they need a count and a file format.")
    stated = fields.get("model_id")
    if not isinstance(request.model, str) and stated not in (None, request.model.identify()):
        raise _refusal(
            "The manifest's model is not the one that its model_id names, so it was edited or "
            "damaged, and would give other grids. Ask for the original."
        )
    return request


def _refusal(message: str) -> InputError:
    return InputError.at((), message, "bad_manifest")
