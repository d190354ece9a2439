"""What the stored JSON of every kind of model has in common."""

import hashlib
import json
from abc import abstractmethod
from typing import Any, Literal, Self

from pydantic import Field

from app.core.model import Model
from app.schemas.base import Schema, is_none
from app.schemas.lengths import LengthLaws
from app.schemas.wiring import WiringDocument


class Document(Schema):
    """The stored JSON of any model, with its id."""

    version: Literal[1] = 1
    """The version of this format."""
    kind: str

    def identify(self) -> str:
        """The model id. Defaults are left out, so a new optional field changes no id."""
        fields = self.model_dump(exclude_defaults=True) | {"kind": self.kind}
        numbers_as_floats = json.loads(json.dumps(fields), parse_int=_real, parse_float=_real)
        canonical = json.dumps(numbers_as_floats, sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(canonical.encode()).hexdigest()[:32]


class ModelDocument(Document):
    """The stored JSON of a model of grids."""

    lengths: LengthLaws | None = Field(default=None, exclude_if=is_none)
    """The laws of cable lengths, where the fitted networks had lengths. The planning rule uses
    them."""
    wiring: WiringDocument | None = Field(default=None, exclude_if=is_none)
    """Lengths, cables, transformers, phases and loads, as far as the networks had them."""

    @abstractmethod
    def build(self) -> Model: ...

    @classmethod
    @abstractmethod
    def from_core(cls, model: Any) -> Self: ...


def _real(text: str) -> float:
    return float(text) + 0.0  # which also turns -0.0 into 0.0
