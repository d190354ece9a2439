from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.schemas.check import CheckFilesOptions, CheckOptions, CheckRequest, CheckResponse
from app.server.bodies import Files, JsonRoute, read_options, read_uploads
from app.server.work import Work, work_of
from app.services import check as service

router = APIRouter(route_class=JsonRoute, tags=["check"])

_RESULT: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The comparison, as JSON or as a report.",
        "headers": {name: {"schema": {"type": "string"}} for name in ("X-Model-Id", "X-Seed")},
        "content": {"text/html": {}},
    }
}


@router.post("/check", response_model=CheckResponse, responses=_RESULT)
async def check(body: CheckRequest, request: Request) -> Response:
    """Compare a model's grids with networks, by their shape and their wiring."""
    work = work_of(request)
    return await _respond(work, body, lambda: service.check(body, work.models, work.settings))


@router.post("/check/files", response_model=CheckResponse, responses=_RESULT)
async def check_files(
    request: Request,
    files: Files,
    options: Annotated[
        str,
        Form(
            description="JSON with `model` or `holdout`, `runs`, `seed`, `format`, `clean`, "
            "`loops` and the reading options."
        ),
    ] = "{}",
) -> Response:
    """Compare a model's grids with the networks in uploaded files."""
    work, parsed = work_of(request), await read_options(request, CheckFilesOptions, options)
    return await _respond(
        work,
        parsed,
        lambda: service.check_files(read_uploads(files), parsed, work.models, work.settings),
    )


async def _respond(
    work: Work, options: CheckOptions, task: Callable[[], CheckResponse]
) -> Response:
    def respond() -> Response:
        result = task()
        headers = {"X-Model-Id": result.model_id, "X-Seed": str(result.seed)}
        if options.format == "html":
            return Response(service.render(result), headers=headers, media_type="text/html")
        return Response(result.model_dump_json(), headers=headers, media_type="application/json")

    return await work.run(respond)
