from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.routers.headers import warnings_header
from app.schemas.conversion import ReadFilesOptions
from app.schemas.networks import ReadResponse, UploadOptions
from app.schemas.reading import TablesResponse
from app.server.bodies import Files, read_options, read_uploads
from app.server.streaming import StreamedOutput
from app.server.work import work_of
from app.services import networks as service
from app.services.conversion import convert

router = APIRouter(tags=["fit"])

_NETWORKS: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "What was read, or the networks in the format that was asked for.",
        "headers": {"X-Warnings": {"schema": {"type": "string"}, "description": "A JSON list."}},
        "content": {"application/zip": {}, "text/csv": {}},
    }
}


@router.post("/networks/read", response_model=ReadResponse, responses=_NETWORKS)
async def read_networks(
    request: Request,
    files: Files,
    options: Annotated[
        str,
        Form(
            description="JSON with `clean`, `loops` and the reading options; for an export also "
            "`format`, `electrical`, `export` and `seed`."
        ),
    ] = "{}",
) -> Response:
    """See what a fit would make of these files, or write their networks for a solver."""
    work, parsed = work_of(request), await read_options(request, ReadFilesOptions, options)
    if parsed.format == "json":
        return await work.json(lambda: service.read(read_uploads(files), parsed, work.settings))
    converted = await work.run(lambda: convert(read_uploads(files), parsed, work.settings))
    output = await work.run(converted.output)
    headers = {"Content-Disposition": f'attachment; filename="{output.file_name}"'}
    headers |= warnings_header(converted.warnings)
    if output.rest is None:
        return Response(output.first, headers=headers, media_type=output.media_type)
    return StreamedOutput(work, output, output.rest, headers)


@router.post("/networks/tables", response_model=TablesResponse)
async def preview_tables(
    request: Request,
    files: Files,
    options: Annotated[str, Form(description="JSON with the reading options.")] = "{}",
) -> Response:
    """See what each table and column of these files was taken for, even if they make no network."""
    work, parsed = work_of(request), await read_options(request, UploadOptions, options)
    return await work.json(lambda: service.tables(read_uploads(files), parsed, work.settings))
