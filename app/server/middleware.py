"""The layers that a request passes on its way to a route."""

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.server.compression import Compression
from app.server.gate import Capacity, Gate
from app.server.observer import Metrics, Observer
from app.services.models import ModelCache
from app.settings import Settings

_REQUEST_HEADERS = ["Authorization", "X-API-Key", "X-Request-Id", "If-None-Match"]
_RESPONSE_HEADERS = [
    *("X-Model-Id", "X-Seed", "X-Examined", "X-Search-Limit"),
    *("X-Request-Id", "Retry-After", "ETag", "X-Warnings"),
]
"""Those that a page from another origin may read."""


def add_middleware(app: FastAPI, settings: Settings, models: ModelCache) -> None:
    """From the inside out. Compression is inside the gate, so that its work holds a place."""
    capacity = app.state.capacity = Capacity(settings)
    app.state.metrics = Metrics(capacity, models)
    app.add_middleware(ForwardedScheme)
    app.add_middleware(Compression)
    app.add_middleware(Gate, settings=settings, models=models, capacity=capacity)
    app.add_middleware(Observer, metrics=app.state.metrics)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=_REQUEST_HEADERS,
            expose_headers=_RESPONSE_HEADERS,
        )


class ForwardedScheme:
    """Keeps a redirect on https when a proxy in front has ended TLS.

    uvicorn believes X-Forwarded-Proto only from 127.0.0.1, and a proxy in a container is
    elsewhere. Believing anyone is safe, as the scheme shapes nothing but the sender's own redirect.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            outermost = Headers(scope=scope).get("x-forwarded-proto", "").partition(",")[0]
            if outermost.strip().lower() == "https":
                scope["scheme"] = "https"
        await self.app(scope, receive, send)
