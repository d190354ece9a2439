"""Adds to the OpenAPI document what FastAPI cannot see from the routes."""

from typing import Any

from fastapi import FastAPI

from app.schemas.base import Schema


def query_parameters(schema: type[Schema]) -> dict[str, Any]:
    """For a route that validates its own query. FastAPI takes longer over that than a grid does."""
    fields = schema.model_json_schema()["properties"]
    return {
        "parameters": [
            {"name": name, "in": "query", "description": field.pop("description"), "schema": field}
            for name, field in fields.items()
        ]
    }


def describe_api_key(app: FastAPI) -> None:
    """The key is checked before routing, and only where the server has one."""
    generate = app.openapi

    def with_key() -> dict[str, Any]:
        document = generate()
        document["security"] = [{}, {"apiKey": []}]
        document["components"]["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
        return document

    app.openapi = with_key  # type: ignore[method-assign]
