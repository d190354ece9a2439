"""Settings, from GRIDGROVE_* environment variables. docs/deployment.md lists them all."""

import os
import re
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.core.errors import InputError, Problem
from app.readers import ReadLimits

_READ = ReadLimits()


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GRIDGROVE_", env_ignore_empty=True, frozen=True)

    api_key: SecretStr | None = None
    cors_origins: Annotated[list[str], NoDecode] = []
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    cache_size: PositiveInt = 1024
    redis_url: SecretStr | None = None
    redis_ttl_seconds: PositiveInt = 30 * 24 * 3600

    threads: PositiveInt = 4
    max_requests: PositiveInt = 64
    max_seconds: PositiveFloat = 120
    stall_seconds: PositiveFloat = 60
    drain_seconds: PositiveInt = 30

    max_json_bytes: PositiveInt = 32 * 2**20
    max_upload_bytes: PositiveInt = 256 * 2**20
    max_unpacked_bytes: PositiveInt = _READ.max_unpacked_bytes
    max_files: PositiveInt = _READ.max_files
    max_archive_depth: PositiveInt = _READ.max_archive_depth
    max_redirect_depth: PositiveInt = _READ.max_redirect_depth
    max_edges: PositiveInt = _READ.max_edges
    max_count_cells: PositiveInt = 10_000

    max_grid_vertices: int = Field(default=1_000_000, ge=10_000)
    max_response_vertices: PositiveInt = 10_000_000
    max_stream_vertices: PositiveInt = 2_000_000_000
    max_zip_files: PositiveInt = 100_000

    max_meter_readings: PositiveInt = 50_000_000
    max_profile_values: PositiveInt = 5_000_000
    max_grid_profile_values: PositiveInt = 12_000_000
    max_stream_profile_values: PositiveInt = 2_000_000_000

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split(cls, value: str | list[str]) -> list[str]:
        given = value.replace(",", " ").split() if isinstance(value, str) else value
        origins = [origin.removesuffix("/") for origin in given]
        if not all(re.fullmatch(r"\*|[\w+.-]+://[^/*]+", origin) for origin in origins):
            raise ValueError("write each origin as in https://example.org:8443, or give *")
        return origins

    @field_validator("log_level", mode="before")
    @classmethod
    def _lower(cls, value: str) -> str:
        return value.lower()

    def read_limits(self) -> ReadLimits:
        return ReadLimits(**{name: getattr(self, name) for name in vars(_READ)})


def load_settings() -> Settings:
    """From the environment, with an error that names the variable and does not repeat its value."""
    try:
        return Settings()
    except ValidationError as error:
        messages = [f"GRIDGROVE_{e['loc'][0]}".upper() + f": {e['msg']}." for e in error.errors()]
        raise InputError(*(Problem((), message, "setting") for message in messages)) from None


def doubtful_variables() -> list[str]:
    """Warnings, not errors: Compose passes empty variables, and Kubernetes adds its own."""
    known = {f"GRIDGROVE_{name.upper()}" for name in Settings.model_fields}
    given = {name.upper(): value for name, value in os.environ.items()}
    unknown = sorted(name for name in given.keys() - known if name.startswith("GRIDGROVE_"))
    warnings = [f"{name} is no setting, and has no effect. Check its spelling." for name in unknown]
    if given.get("GRIDGROVE_API_KEY") == "":
        warnings.append("GRIDGROVE_API_KEY is empty, so the server asks for no key.")
    return warnings
