"""A model's moments."""

from typing import Any

from app.core.model import GenerationMoments, Moment, MomentsQuery
from app.schemas.base import finite
from app.schemas.moments import (
    Covariance,
    Distribution,
    Generation,
    Height,
    MeanVariance,
    MomentsRequest,
    MomentsResponse,
    Offspring,
)
from app.services.models import ModelCache


def moments(request: MomentsRequest, models: ModelCache) -> MomentsResponse:
    ready = models.resolve(request.model)
    query = MomentsQuery(request.generations, request.covariance, request.distribution_up_to)
    found = ready.model.moments(query)
    response = MomentsResponse(
        model_id=ready.model_id,
        method=found.method,
        vertices=MeanVariance(**_fields(found.vertices)),
        consumers=MeanVariance(**_fields(found.consumers)),
        height=Height(**_fields(found.height), cdf=found.height_cdf.tolist()),
        generations=[_row(n, row) for n, row in enumerate(found.generations)],
        warnings=found.warnings,
    )
    if found.covariance is not None:
        vertices, consumers = found.covariance
        response.covariance = Covariance(vertices=vertices.tolist(), consumers=consumers.tolist())
    if found.distribution is not None:
        vertices, consumers = found.distribution
        response.distribution = Distribution(
            vertices=vertices.tolist(), consumers=consumers.tolist()
        )
    return response


def _fields(moment: Moment | None) -> dict[str, Any]:
    if moment is None:
        return {"mean": None, "variance": None}
    return {name: finite(value) for name, value in vars(moment).items()}


def _row(n: int, row: GenerationMoments) -> Generation:
    parameters = {k: finite(v) for k, v in row.parameters.items()} if row.parameters else None
    return Generation(
        generation=n,
        offspring=Offspring(**_fields(row.offspring), family=row.family, parameters=parameters),
        vertices=MeanVariance(**_fields(row.vertices)),
        consumers=MeanVariance(**_fields(row.consumers)),
    )
