from typing import Annotated, Any

from fastapi import APIRouter, File, Form, Path, Request, Response, UploadFile

from app.routers.headers import warnings_header
from app.schemas.demand_fit import DemandFitOptions, DemandFitResponse
from app.schemas.profiles import (
    DEFAULT_DEMAND,
    DemandPresetList,
    ProfilesRequest,
    ProfilesResponse,
    StoredDemand,
)
from app.server.bodies import JsonRoute, read_options, read_uploads
from app.server.streaming import StreamedOutput
from app.server.work import work_of
from app.services import demand_fit
from app.services.demand_models import DEMAND_PRESET_LIST
from app.services.demand_profiles import DemandProfiles
from app.services.simulate import Output

router = APIRouter(route_class=JsonRoute, tags=["profiles"])

_TEXT = {"schema": {"type": "string"}}
_PROFILES: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The profiles, in the format that was asked for.",
        "headers": {
            "X-Model-Id": _TEXT,
            "X-Seed": _TEXT,
            "X-Warnings": _TEXT | {"description": "A JSON list, if there are any."},
        },
        "content": {"text/csv": {}},
    }
}


@router.post("/profiles", response_model=ProfilesResponse, responses=_PROFILES)
async def profiles(body: ProfilesRequest, request: Request) -> Response:
    """Generate household demand. The same model, seed, home and day always give the same series."""
    work = work_of(request)

    def start() -> tuple[DemandProfiles, Output]:
        drawn = DemandProfiles(body, work.models, work.settings)
        return drawn, drawn.output()

    drawn, output = await work.run(start)
    headers = {
        "X-Model-Id": drawn.ready.model_id,
        "X-Seed": str(drawn.seed),
        "Content-Disposition": f'inline; filename="{output.file_name}"',
    }
    headers |= warnings_header(drawn.warnings)
    if output.rest is None:
        return Response(output.first, headers=headers, media_type=output.media_type)
    return StreamedOutput(work, output, output.rest, headers)


@router.post("/profiles/fit", response_model=DemandFitResponse)
async def fit_profiles(
    request: Request,
    files: Annotated[
        list[UploadFile],
        File(description="Meter readings as tables or workbooks; loose, zipped or gzipped."),
    ],
    options: Annotated[
        str, Form(description=f"JSON with any of `{'`, `'.join(DemandFitOptions.model_fields)}`.")
    ] = "{}",
) -> Response:
    """Fit a model of household demand to meter readings."""
    work, parsed = work_of(request), await read_options(request, DemandFitOptions, options)
    return await work.json(
        lambda: demand_fit.fit_profiles(read_uploads(files), parsed, work.models, work.settings)
    )


@router.get("/profiles/models")
async def list_demand_models() -> DemandPresetList:
    """The demand presets. Models that others have fitted are never listed."""
    return DEMAND_PRESET_LIST


@router.get("/profiles/models/{model_id}", response_model=StoredDemand)
async def get_demand_model(
    model_id: Annotated[
        str, Path(description="A demand preset's name or a `model_id`.", examples=[DEFAULT_DEMAND])
    ],
    request: Request,
) -> Response:
    """A demand preset, or a demand model that is still in the cache."""
    work = work_of(request)
    return await work.json(lambda: work.models.demand.resolve(model_id).stored())
