"""Gives each request an id, a line in the log and a place in the metrics."""

import asyncio
import logging
import re
import secrets
import time

from fastapi.routing import iter_route_contexts
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.errors import Problem
from app.server.errors import error_response
from app.server.gate import Capacity
from app.services.models import ModelCache

_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_PROBES = {"/health", "/ready", "/metrics"}
_CLIENT_LEFT = 499
_log = logging.getLogger("gridgrove")


class Metrics:
    def __init__(self, capacity: Capacity, models: ModelCache) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Counter(
            "gridgrove_requests", "Requests that have ended", ["route", "status"], registry=registry
        )
        self.broken = Counter(
            "gridgrove_broken_responses", "Responses that began and did not end", registry=registry
        )
        self.seconds = Histogram(
            "gridgrove_request_seconds",
            "Time to the end of the response",
            ["route"],
            buckets=(0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30, 120),
            registry=registry,
        )
        for name, meaning, read in (
            ("active_requests", "Requests that hold a place", lambda: capacity.requests),
            ("cached_models", "Models in this process's cache", lambda: len(models)),
            ("redis_failing", "1 if the last call to Redis failed", lambda: models.sharing_fails),
        ):
            Gauge(f"gridgrove_{name}", meaning, registry=registry).set_function(read)


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        started, status, complete = time.perf_counter(), _CLIENT_LEFT, False

        async def stamped(message: Message) -> None:
            nonlocal status, complete
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
            else:
                complete = not message.get("more_body")
            await send(message)

        try:
            await self.app(scope, receive, stamped)
        except asyncio.CancelledError:  # the server is stopping, and has waited long enough
            if status == _CLIENT_LEFT:
                problem = Problem((), "The server is stopping. Send the request again.", "stopping")
                await error_response(503, [problem], {"Retry-After": "1"})(scope, receive, stamped)
        except Exception:
            _log.exception("A request failed", extra={"fields": {"request_id": request_id}})
            if status == _CLIENT_LEFT:
                text = f"This is a bug in gridgrove. Its log has the details under {request_id}."
                await error_response(500, [Problem((), text, "internal")])(scope, receive, stamped)
        finally:
            self._record(scope, request_id, status, complete, time.perf_counter() - started)

    def _record(
        self, scope: Scope, request_id: str, status: int, complete: bool, seconds: float
    ) -> None:
        route = _route(scope)
        self.metrics.requests.labels(route, status).inc()
        self.metrics.seconds.labels(route).observe(seconds)
        if status != _CLIENT_LEFT and not complete:
            self.metrics.broken.inc()
        fields = {
            "request_id": request_id,
            "method": scope["method"],
            "route": route,
            "status": status,
            "complete": complete,
            "ms": round(seconds * 1000, 2),
        }
        level = logging.DEBUG if route in _PROBES else logging.INFO
        _log.log(level, "request", extra={"fields": fields})


def _route(scope: Scope) -> str:
    """The route's pattern, never the URL. The gate refuses a request before it has been routed."""
    if "route" in scope:
        return str(scope["route"].path)
    path = scope["path"].removeprefix(scope.get("root_path", ""))
    routes = iter_route_contexts(scope["app"].routes)
    return next((r.path for r in routes if r.path and r.path_regex.match(path)), "other")
