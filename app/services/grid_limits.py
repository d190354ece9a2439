"""The limits that a request for grids must pass before any work is done."""

from app.core.errors import TooLargeError
from app.services.grids import HEAVY_VERTEX, GridMaker
from app.writers.formats import FILE_FORMATS


def check_limits(maker: GridMaker) -> None:
    request, settings, count = maker.request, maker.settings, maker.request.count or 1
    weight, mean = maker.weight, maker.sampler.mean_vertices
    if mean > settings.max_grid_vertices:
        raise TooLargeError.at(
            ("model",),
            f"These grids average {mean:,.0f} vertices, and the limit for one is "
            f"{settings.max_grid_vertices:,}. Ask for a smaller size, lower the model's means, "
            "or raise GRIDGROVE_MAX_GRID_VERTICES.",
            "grid_too_large",
        )
    if request.format == "json":
        maker.check_held(mean * count, "a json response", weight)
    setting = "GRIDGROVE_MAX_STREAM_VERTICES"
    if request.weakest_of:
        most = int(settings.max_stream_vertices / (mean * max(weight, HEAVY_VERTEX)))
        _check_count("weakest_of", request.weakest_of, most, setting)
    most = int(settings.max_stream_vertices / (mean * weight))
    if request.format in FILE_FORMATS and most > settings.max_zip_files:
        most, setting = settings.max_zip_files, "GRIDGROVE_MAX_ZIP_FILES"
    _check_count("count", count, most, setting)
    if maker.profiler:
        maker.profiler.check(maker.mean_consumers, count)
        if request.weakest_of and request.searches("profiles"):
            maker.profiler.check(maker.mean_consumers, request.weakest_of, "weakest_of")


def _check_count(field: str, count: int, most: int, setting: str) -> None:
    if count > most:
        raise TooLargeError.at(
            (field,),
            f"One request may ask for {most:,} such grids, not {count:,}. Split it into "
            f'ranges with "start" and the same seed, or raise {setting}.',
            "too_many_grids",
        )
