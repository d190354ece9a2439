"""What all schemas have in common."""

import math
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict, GetPydanticSchema
from pydantic_core import core_schema


class Schema(BaseModel):
    """Refuses unknown fields, NaN and infinity, and values of another JSON type."""

    model_config = ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def is_none(value: object) -> bool:
    """For `exclude_if`, on a field that is left out of JSON when it has no value."""
    return value is None


def switch(value: Any) -> Any:
    """For a field of options that may also be `true`, for their defaults, or `false`."""
    return ({} if value else None) if isinstance(value, bool) else value


def finite(value: float | None) -> float | None:
    """JSON has no NaN or infinity, so an undefined number is null."""
    return float(value) if value is not None and math.isfinite(value) else None


def one_of(names: Iterable[str]) -> GetPydanticSchema:
    """Restricts a string to the names in a table, just as a Literal of them would."""
    expected = list(names)
    return GetPydanticSchema(lambda _source, _handler: core_schema.literal_schema(expected))


def example(**fields: Any) -> ConfigDict:
    """A `model_config` that shows this request in the API's docs. Tests send it as it stands."""
    return ConfigDict(json_schema_extra={"examples": [fields]})
