"""The API's options as the page needs them. It builds its fields from this, and so misses none."""

from typing import Any

from pydantic import BaseModel

from app.schemas.electrical import ElectricalOptions
from app.schemas.networks import UploadOptions

_OPTIONS: dict[str, type[BaseModel]] = {"electrical": ElectricalOptions, "reading": UploadOptions}


def page_schema() -> dict[str, Any]:
    return {name: _options_of(schema) for name, schema in _OPTIONS.items()}


def _options_of(schema: type[BaseModel]) -> dict[str, dict[str, Any]]:
    document = schema.model_json_schema()
    return {
        name: {
            **_kind_of(_variants(field, document.get("$defs", {}))),
            "default": field.get("default"),
            "description": " ".join(field.get("description", "").replace("`", "").split()),
        }
        for name, field in document["properties"].items()
    }


def _variants(field: dict[str, Any], definitions: dict[str, Any]) -> list[dict[str, Any]]:
    """The forms that a field's value may take, other than null."""
    if "$ref" in field:
        return _variants(definitions[field["$ref"].rpartition("/")[2]], definitions)
    if forms := field.get("anyOf") or field.get("oneOf"):
        return [variant for form in forms for variant in _variants(form, definitions)]
    return [] if field.get("type") == "null" else [field]


def _kind_of(variants: list[dict[str, Any]]) -> dict[str, Any]:
    """How a value is entered. Where a field takes text or something else, the page sends text."""
    listed = [_choices(variant) for variant in variants]
    if all(listed):
        return {"kind": "choice", "choices": [choice for choices in listed for choice in choices]}
    types = {variant.get("format") or variant.get("type") for variant in variants}
    if types <= {"number", "integer"}:
        return {"kind": "number"}
    if types == {"date"}:
        return {"kind": "date"}
    return {"kind": "text" if "string" in types else "json"}


def _choices(variant: dict[str, Any]) -> list[Any]:
    if "const" in variant:
        return [variant["const"]]
    return [True, False] if variant.get("type") == "boolean" else variant.get("enum", [])
