"""Reads request bodies, parsing the large ones off the event loop."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import File, Request, Response, UploadFile
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect

from app.core.budget import AbandonedError
from app.core.errors import InputError, Problem, listed
from app.readers import Upload
from app.schemas.base import Schema
from app.schemas.problems import S, parse_json, validate
from app.server.errors import Refusal
from app.server.work import work_of

_SMALL_BODY = 4096

Files = Annotated[
    list[UploadFile],
    File(description="Tables, workbooks, OpenDSS, JSON or GraphML; loose, zipped or gzipped."),
]


class JsonRoute(APIRoute):
    """Validates a JSON body in place of FastAPI, which would do it on the event loop.

    A handler with such a body takes it and the request, and returns a `Response`.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        schema = self.body_field.field_info.annotation if self.body_field else None
        if not (isinstance(schema, type) and issubclass(schema, Schema)):
            return super().get_route_handler()

        async def handler(request: Request) -> Response:
            _refuse_query(request)
            if "json" not in request.headers.get("content-type", "").lower():
                message = (
                    'This route takes JSON. Send it with "Content-Type: application/json", or send '
                    "files to /fit/files or /check/files."
                )
                raise InputError.at((), message, "content_type")
            try:
                body = await request.body()
            except ClientDisconnect:
                raise AbandonedError from None
            parsed = await work_of(request).run(
                lambda: validate(schema, parse_json(body)), quick=len(body) <= _SMALL_BODY
            )
            response: Response = await self.endpoint(parsed, request)
            return response

        return handler


def read_uploads(files: list[UploadFile]) -> list[Upload]:
    return [Upload(file.filename or "file", file.file.read()) for file in files]


async def read_options(request: Request, schema: type[S], text: str) -> S:
    """Also refuses the form's other fields, which FastAPI would drop without a word."""
    _refuse_query(request)
    names = [name for name, _ in (await request.form()).multi_items() if name != "files"]
    if "options" in names:
        names.remove("options")
    if names:
        message = (
            f"The form has the extra field(s) {listed(names)}. Send every file under the name "
            '"files", and all else as one JSON object under "options".'
        )
        raise Refusal(422, Problem(("body", names[0]), message, "extra_forbidden"))
    try:
        return validate(schema, parse_json(text or "{}"))
    except InputError as error:
        raise error.under("options") from None


def _refuse_query(request: Request) -> None:
    if request.scope["query_string"] and (names := list(request.query_params)):
        message = f"This route takes no query. Put {listed(names)} in the request's JSON."
        raise Refusal(422, Problem(("query", names[0]), message, "extra_forbidden"))
