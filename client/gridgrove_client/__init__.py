"""The Python client of gridgrove. The names below are public; the modules are not."""

from gridgrove_client._client import Client
from gridgrove_client._conversion import Conversion
from gridgrove_client._download import Download
from gridgrove_client._errors import ApiError, GridgroveError, UnavailableError
from gridgrove_client._grid import Grid
from gridgrove_client._stream import Stream
from gridgrove_client._timeseries import add_profile_controllers, run_timeseries
from gridgrove_client._types import (
    CheckResponse,
    DemandFitResponse,
    DemandPreset,
    FitResponse,
    MomentsResponse,
    Preset,
    ProfilesResponse,
    ReadResponse,
)

__version__ = "0.1.0"
__all__ = [
    "ApiError",
    "CheckResponse",
    "Client",
    "Conversion",
    "DemandFitResponse",
    "DemandPreset",
    "Download",
    "FitResponse",
    "Grid",
    "GridgroveError",
    "MomentsResponse",
    "Preset",
    "ProfilesResponse",
    "ReadResponse",
    "Stream",
    "UnavailableError",
    "add_profile_controllers",
    "run_timeseries",
]
