"""What the client raises. Each error can be pickled, so it comes back whole from a worker."""

from typing import Any

from gridgrove_client._types import Json


class GridgroveError(Exception):
    """The base of the client's errors."""


class UnavailableError(GridgroveError):
    """The server cannot be trusted, or stayed unreachable, busy or broken through every retry."""


class ApiError(GridgroveError):
    """The server refused the request, and sending it again would not help."""

    def __init__(self, status: int, detail: list[Json]) -> None:
        super().__init__(status, detail)
        self.status = status
        """The HTTP status. It is 200 when a stream failed after it had begun."""
        self.detail = detail
        """Each problem's place (`loc`), cause and fix (`msg`), and code (`type`)."""

    def __str__(self) -> str:
        return " ".join(map(_sentence, self.detail))


def detail_of(body: Any) -> list[Json] | None:
    """The problems in an error's JSON, or None if gridgrove did not write it."""
    detail = body.get("detail") if isinstance(body, dict) else None
    if isinstance(detail, list) and detail and all(map(_is_problem, detail)):
        return detail
    return None


def _is_problem(item: Any) -> bool:
    return isinstance(item, dict) and {"loc", "msg", "type"} <= item.keys()


def _sentence(problem: Json) -> str:
    place = [str(part) for part in problem["loc"][1:]]  # the first part is "body" or the like
    place = place[place[:1] == ["options"] :]  # an upload's options are plain keywords here
    if place[:1] == ["files"]:  # the message starts with the file's name
        place = []
    return f"{'.'.join(place)}: {problem['msg']}" if place else str(problem["msg"])
