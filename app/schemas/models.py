"""Ways to name a model, and the responses of /models."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, TypeAdapter

from app.schemas.base import Schema
from app.schemas.igwt import IgwtModel
from app.schemas.splitting import SplittingModel

DEFAULT_MODEL = "danish-lv"


def _tag(value: Any) -> str | None:
    """Tags are in angle brackets, by which `problems` knows to drop them from a place."""
    if isinstance(value, str):
        return "<name>"
    kind = value.get("kind", "igwt") if isinstance(value, dict) else getattr(value, "kind", None)
    return f"<{kind}>" if kind != "name" else None


_KIND = Discriminator(
    _tag,
    custom_error_type="model_kind",
    custom_error_message='Give a preset\'s name, a model id, or a model whose "kind" is '
    '"igwt" or "splitting".',
)
_Documents = Annotated[IgwtModel, Tag("<igwt>")] | Annotated[SplittingModel, Tag("<splitting>")]

AnyModel = Annotated[_Documents, _KIND]
ModelRef = Annotated[
    Annotated[str, Field(max_length=200), Tag("<name>")] | _Documents,
    _KIND,
    Field(description="A preset's name, a `model_id`, or the model itself."),
]
MODEL_JSON: TypeAdapter[AnyModel] = TypeAdapter(AnyModel)


class StoredModel(Schema):
    model_id: str
    """A hash of the model's canonical form."""
    model: AnyModel


class Preset(StoredModel):
    name: str
    description: str
    source: str
    """The data that it was fitted to."""
    credit: str
    """Who to credit for the data, and under which licence."""
    caveats: list[str]
    superseded_by: str | None = None
    """A newer preset of the same data. This one still gives the same grids."""


class PresetList(Schema):
    models: list[Preset]
