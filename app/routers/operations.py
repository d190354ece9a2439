from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from app import __version__
from app.schemas.base import Schema
from app.server.errors import ERROR_RESPONSES
from app.server.gate import busy

router = APIRouter(tags=["operations"])


class Health(Schema):
    status: Literal["ok"] = "ok"
    version: str = __version__


@router.get("/health")
@router.head("/health", include_in_schema=False)
async def health() -> Health:
    """Liveness: the process answers."""
    return Health()


@router.get("/ready", responses={503: ERROR_RESPONSES[503]})
async def ready(request: Request) -> Health:
    """Readiness: there is room for more work. Redis has no say, as work goes on without it."""
    if request.app.state.capacity.full:
        raise busy()
    return Health()


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(request: Request) -> Response:
    """This process's metrics, for Prometheus."""
    text = generate_latest(request.app.state.metrics.registry)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
