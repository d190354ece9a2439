"""Batches with profiles, made without a server."""

from dataclasses import replace

from app.schemas.electrical import ElectricalOptions
from app.schemas.grid_profiles import GridProfileOptions
from app.services.grid_profiles import Profiler
from app.services.models import ModelCache
from app.settings import Settings
from app.writers.batch import Export
from tests.electrical.grids import equip

BUSY = {"pv_share": 0.5, "ev_share": 0.6}


def profiled(trees, electrical=BUSY, *, indices=None, keep=True, export=None, **options):
    batch = equip(trees, indices=indices, **electrical)
    batch = replace(batch, export=export or Export(chargers_as_loads=True))
    return profiler(electrical, **options).add_to(batch, keep=keep)


def profiler(electrical=BUSY, **options):
    settings, wanted = Settings(), GridProfileOptions(**options)
    return Profiler(wanted, ElectricalOptions(**electrical), "json", ModelCache(settings), settings)
