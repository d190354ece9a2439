from typing import Annotated, Any

from fastapi import APIRouter, Path, Request, Response

from app.core.randomness import MAX_SEED
from app.routers.headers import warnings_header
from app.routers.models import ModelName
from app.schemas.grid_query import GridQuery
from app.schemas.problems import validate
from app.schemas.simulate import SimulateRequest, SimulateResponse, SolverFile
from app.server.bodies import JsonRoute
from app.server.etags import with_etag
from app.server.openapi import query_parameters
from app.server.streaming import StreamedOutput
from app.server.work import Work, work_of
from app.services.simulate import MEDIA_TYPES, Output, Simulation, is_quick

router = APIRouter(route_class=JsonRoute, tags=["simulate"])

_Whole = Annotated[int, Path(ge=0, le=MAX_SEED, examples=[1])]
_HEADERS = "X-Model-Id", "X-Seed", "X-Examined", "X-Search-Limit", "X-Warnings"
_GRIDS: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The grids, in the format that was asked for.",
        "headers": {name: {"schema": {"type": "string"}} for name in _HEADERS},
        "content": {media_type: {} for media_type in MEDIA_TYPES},
    }
}


@router.post("/simulate", response_model=SimulateResponse | SolverFile, responses=_GRIDS)
async def simulate(body: SimulateRequest, request: Request) -> Response:
    """Generate grids. The same model, seed, index and options always give the same grid."""
    return await _respond(work_of(request), body, {})


@router.get(
    "/models/{model_id}/grids/{seed}/{index}",
    response_model=SimulateResponse | SolverFile,
    responses=_GRIDS,
    openapi_extra=query_parameters(GridQuery),
)
@router.head("/models/{model_id}/grids/{seed}/{index}", include_in_schema=False)
async def get_grid(model_id: ModelName, seed: _Whole, index: _Whole, request: Request) -> Response:
    """One grid, at a URL that can be cited and cached."""
    work, query = work_of(request), validate(GridQuery, dict(request.query_params))
    audience = "private" if work.settings.api_key else "public"
    cacheable = {"Cache-Control": f"{audience}, max-age=86400"}
    return with_etag(request, await _respond(work, query.request(model_id, seed, index), cacheable))


async def _respond(work: Work, body: SimulateRequest, headers: dict[str, str]) -> Response:
    def start() -> tuple[Simulation, Output]:
        simulation = Simulation(body, work.models, work.settings)
        return simulation, simulation.output()

    simulation, output = await work.run(start, quick=is_quick(body, work.models))
    disposition = "attachment" if body.count and body.format != "json" else "inline"
    headers |= {
        "X-Model-Id": simulation.ready.model_id,
        "X-Seed": str(simulation.seed),
        "Content-Disposition": f'{disposition}; filename="{output.file_name}"',
    }
    if body.format != "json":
        headers |= warnings_header(simulation.warnings())
    if simulation.examined is not None:
        headers["X-Examined"] = str(simulation.examined)
    if simulation.search and not body.weakest_of:
        headers["X-Search-Limit"] = str(simulation.search.limit)
    if output.rest is None:
        return Response(output.first, headers=headers, media_type=output.media_type)
    return StreamedOutput(work, output, output.rest, headers)
