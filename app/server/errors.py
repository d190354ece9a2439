"""Every error leaves as {"detail": [{"loc", "msg", "type"}]}."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from app.core.errors import GridgroveError, Place, Problem, TooLargeError, UnknownModelError
from app.schemas.problems import ErrorResponse, problems_of

_STATUSES = (UnknownModelError, 404), (TooLargeError, 413)
_MEANINGS = {
    401: "The server has an API key, and the request does not carry it.",
    404: "No such preset or cached model.",
    408: "The body stopped arriving.",
    413: "The request, or the work that it asks for, is over a limit.",
    422: "The input is wrong.",
    503: "The server is busy; try again after `Retry-After` seconds.",
}
ERROR_RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {"model": ErrorResponse, "description": text} for status, text in _MEANINGS.items()
}


class Refusal(HTTPException):
    """An error of the HTTP layer itself."""

    def __init__(
        self, status: int, problem: Problem, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(status, problem.msg, headers)
        self.problem = problem

    def response(self) -> Response:
        return error_response(self.status_code, [self.problem], self.headers)


def error_json(problems: Iterable[Problem]) -> bytes:
    """In ASCII, because a place may repeat a user's broken Unicode."""
    return json.dumps({"detail": [asdict(problem) for problem in problems]}).encode()


def error_response(
    status: int, problems: Iterable[Problem], headers: Mapping[str, str] | None = None
) -> Response:
    return Response(error_json(problems), status, headers, "application/json")


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(GridgroveError)
    async def refused(request: Request, error: GridgroveError) -> Response:
        status = next((code for kind, code in _STATUSES if isinstance(error, kind)), 422)
        problems = [replace(p, loc=_place(request, p.loc)) for p in error.problems]
        return error_response(status, problems)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        return error_response(422, problems_of(error.errors()))

    @app.exception_handler(HTTPException)
    async def failed(_: Request, error: HTTPException) -> Response:
        if isinstance(error, Refusal):
            return error.response()
        if error.status_code == 400:
            advice = 'Send multipart/form-data, with the files in "files" and JSON in "options".'
            problem = Problem(("body",), f"{error.detail.rstrip('.')}. {advice}", "bad_form")
            return error_response(422, [problem])
        allowed = (error.headers or {}).get("Allow")
        advice = f"Use {allowed}." if allowed else "/docs lists the routes."
        problem = Problem(("path",), f"{error.detail}. {advice}", "no_route")
        return error_response(error.status_code, [problem], error.headers)


def _place(request: Request, loc: Place) -> Place:
    """Services know a request's fields, but not which part of an HTTP request held them."""
    if request.method in ("GET", "HEAD"):
        return ("path", "model_id") if loc[:1] == ("model",) else ("query", *loc)
    if "multipart/" in request.headers.get("content-type", "") and loc[:1] not in ((), ("files",)):
        return ("body", "options", *loc[loc[0] == "options" :])
    return ("body", *loc)
