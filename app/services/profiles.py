"""Draws household demand over time."""

from app.schemas.demand_model import DemandDocument
from app.services.demand_models import DEMAND_PRESETS, ReadyDemand
from app.services.models import ModelCache


def resolve_demand(reference: str | DemandDocument, models: ModelCache) -> ReadyDemand:
    if isinstance(reference, str) and reference in DEMAND_PRESETS:
        return DEMAND_PRESETS[reference]
    return models.demand.resolve(reference)
