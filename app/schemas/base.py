"""What all schemas, and all kinds of stored model, have in common."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Schema(BaseModel):
    """Refuses unknown fields, NaN and infinity, and values of another JSON type."""

    model_config = ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class ModelDocument(Schema):
    """The stored JSON of a model."""

    version: Literal[1] = 1
    """The version of this format."""
