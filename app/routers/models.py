from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from app.schemas.models import DEFAULT_MODEL, PresetList, StoredModel
from app.server.work import work_of
from app.services.presets import PRESET_LIST

router = APIRouter(tags=["models"])

ModelName = Annotated[
    str, Path(description="A preset's name or a `model_id`.", examples=[DEFAULT_MODEL])
]


@router.get("/models")
async def list_models() -> PresetList:
    """The presets. Models that others have fitted are never listed."""
    return PRESET_LIST


@router.get("/models/{model_id}", response_model=StoredModel)
async def get_model(model_id: ModelName, request: Request) -> Response:
    """A preset, or a model that is still in the cache."""
    work = work_of(request)
    return await work.json(lambda: work.models.resolve(model_id).stored())
