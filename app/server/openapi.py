"""Adds to the OpenAPI document what FastAPI cannot see from the routes."""

from typing import Any

from fastapi import FastAPI


def describe_api_key(app: FastAPI) -> None:
    """The key is checked before routing, and only where the server has one."""
    generate = app.openapi

    def with_key() -> dict[str, Any]:
        document = generate()
        document["security"] = [{}, {"apiKey": []}]
        document["components"]["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
        return document

    app.openapi = with_key  # type: ignore[method-assign]
