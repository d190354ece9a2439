from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.schemas.fit import FitFilesOptions, FitRequest, FitResponse
from app.server.bodies import Files, JsonRoute, read_options, read_uploads
from app.server.work import work_of
from app.services import fit as service

router = APIRouter(route_class=JsonRoute, tags=["fit"])


@router.post("/fit", response_model=FitResponse)
async def fit(body: FitRequest, request: Request) -> Response:
    """Fit a model to networks, or to their counts, totals or sizes, by maximum likelihood."""
    work = work_of(request)
    return await work.json(lambda: service.fit(body, work.models, work.settings))


@router.post("/fit/files", response_model=FitResponse)
async def fit_files(
    request: Request,
    files: Files,
    options: Annotated[
        str,
        Form(
            description="JSON with `spec`, `wiring`, `base`, `clean`, `loops` and the reading "
            "options."
        ),
    ] = "{}",
) -> Response:
    """Fit a model to the networks, counts, totals or sizes in uploaded files."""
    work, parsed = work_of(request), await read_options(request, FitFilesOptions, options)
    return await work.json(
        lambda: service.fit_files(read_uploads(files), parsed, work.models, work.settings)
    )
