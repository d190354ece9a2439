from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.schemas.networks import ReadResponse, UploadOptions
from app.server.bodies import Files, read_options, read_uploads
from app.server.work import work_of
from app.services import networks as service

router = APIRouter(tags=["fit"])


@router.post("/networks/read", response_model=ReadResponse)
async def read_networks(
    request: Request,
    files: Files,
    options: Annotated[
        str, Form(description="JSON with `clean`, `loops` and the reading options.")
    ] = "{}",
) -> Response:
    """See what a fit would make of these files: the cleaned networks and their count table."""
    work, parsed = work_of(request), await read_options(request, UploadOptions, options)
    return await work.json(lambda: service.read(read_uploads(files), parsed, work.settings))
