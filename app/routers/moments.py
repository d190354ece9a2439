from fastapi import APIRouter, Request, Response

from app.schemas.moments import MomentsRequest, MomentsResponse
from app.server.bodies import JsonRoute
from app.server.work import work_of
from app.services import moments as service

router = APIRouter(route_class=JsonRoute, tags=["models"])


@router.post("/moments", response_model=MomentsResponse)
async def moments(body: MomentsRequest, request: Request) -> Response:
    """The means, variances and distributions of a model's vertices, consumers and height."""
    work = work_of(request)
    return await work.json(lambda: service.moments(body, work.models))
