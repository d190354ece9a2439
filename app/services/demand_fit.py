"""Fits a demand model to uploaded meter readings."""

from collections.abc import Sequence

from app.profiles.demand.fitting import compare, doubts_about, fit_demand
from app.profiles.demand.statistics import tolerance
from app.readers import Upload
from app.readers.meters import read_meters
from app.schemas.demand_fit import (
    DemandFitOptions,
    DemandFitResponse,
    DemandStatistic,
    MeterFile,
    MeterSummary,
)
from app.schemas.demand_model import DemandDocument
from app.services.models import ModelCache
from app.settings import Settings

_NEGLIGIBLE_CORRELATION = 0.02
"""A correlation that is this near the data's is close, however near 0 the data's is."""


def fit_profiles(
    uploads: Sequence[Upload], options: DemandFitOptions, models: ModelCache, settings: Settings
) -> DemandFitResponse:
    limits = settings.read_limits()
    reading = read_meters(uploads, options.to_options(), limits, settings.max_meter_readings)
    meters = reading.meters
    ready = models.demand.resolve(DemandDocument.from_core(fit_demand(meters)))
    comparison = [_judged(name, *both) for name, both in compare(ready.model, meters).items()]
    warnings = reading.warnings + doubts_about(meters)
    if far := [statistic.name for statistic in comparison if not statistic.close]:
        warnings.append(f"The model is not close to the data in {', '.join(far)}.")
    return DemandFitResponse(
        model_id=ready.model_id,
        model=ready.document,
        data=MeterSummary(
            homes=len(meters.kw),
            start=meters.start,
            days=meters.days,
            step_minutes=meters.step_minutes,
            missing_share=round(meters.missing_share, 6),
        ),
        comparison=comparison,
        files=[MeterFile(name=f.name, format=f.format, notes=f.notes) for f in reading.files],
        warnings=warnings,
    )


def _judged(name: str, data: float, model: float) -> DemandStatistic:
    data, model = round(data, 4), round(model, 4)
    least = _NEGLIGIBLE_CORRELATION if "correlation" in name else 0
    close = abs(model - data) <= max(tolerance(name) * abs(data), least)
    return DemandStatistic(name=name, data=data, model=model, close=close)
