"""The API's options as the page needs them. It builds its fields from this, and so misses none."""

from typing import Any

from pydantic import BaseModel

from app.readers.options import ROLES_OF
from app.schemas.demand_fit import DemandFitOptions
from app.schemas.electrical import ElectricalOptions
from app.schemas.export import SOLVER_FORMATS, ExportOptions
from app.schemas.finding import AREAS
from app.schemas.fit import WiringOptions
from app.schemas.grid_profiles import PROFILE_FORMATS, GridProfileOptions
from app.schemas.networks import UploadOptions
from app.schemas.simulate import SimulateRequest
from app.writers.summary import COLUMNS

_OPTIONS: dict[str, type[BaseModel]] = {
    "electrical": ElectricalOptions,
    "export": ExportOptions,
    "meters": DemandFitOptions,
    "profiles": GridProfileOptions,
    "reading": UploadOptions,
    "wiring": WiringOptions,
}
_FINDING = ("area", "weakest_of", "weakest_by", "search_limit")


def page_schema() -> dict[str, Any]:
    simulate = _options_of(SimulateRequest)
    return {
        **{name: _options_of(schema) for name, schema in _OPTIONS.items()},
        "finding": {name: simulate[name] for name in _FINDING},
        "areas": AREAS,
        "columns": {
            name: {
                "label": column.label,
                "unit": column.unit,
                "description": column.description.replace("`", ""),
                "weakest": column.weakest,
                "needs": column.needs,
            }
            for name, column in COLUMNS.items()
            if column.numeric
        },
        "export_formats": [name for name in SOLVER_FORMATS if name != "matpower"],
        "profile_formats": PROFILE_FORMATS,
        "roles": ROLES_OF,
    }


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
