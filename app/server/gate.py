"""What a request passes before any work: the API key, admission, and the limits on its body."""

import asyncio
import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.budget import AbandonedError
from app.core.errors import Problem
from app.server.errors import Refusal
from app.server.work import Work
from app.services.models import ModelCache
from app.settings import Settings

_OPEN = {"", "health", "ready", "metrics", "docs", "openapi.json", "static", "docs-assets"}
"""First parts of the paths that do no work and hold no data, so need no key and no place."""
_SLOWEST_BYTES_A_SECOND = 10_000


class Capacity:
    """What one process has to give. Only the event loop changes it, so it needs no lock."""

    def __init__(self, settings: Settings) -> None:
        self.pool = ThreadPoolExecutor(settings.threads, thread_name_prefix="work")
        self.requests = 0
        self.body_bytes = 0
        self.max_requests = settings.max_requests
        self.max_body_bytes = 2 * max(settings.max_upload_bytes, settings.max_json_bytes)

    @property
    def full(self) -> bool:
        return self.requests >= self.max_requests


def busy() -> Refusal:
    message = "The server has all the work that it can take. Try again in a second."
    return Refusal(503, Problem((), message, "busy"), {"Retry-After": "1"})


class Gate:
    def __init__(
        self, app: ASGIApp, settings: Settings, models: ModelCache, capacity: Capacity
    ) -> None:
        self.app, self.settings, self.models, self.capacity = app, settings, models, capacity

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or _first_part(scope) in _OPEN:
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        body = _Body(receive, headers, self.settings, self.capacity)
        try:
            self._check_key(headers)
            body.check_declared_size()
            if self.capacity.full:
                raise busy()
        except Refusal as refusal:
            return await refusal.response()(scope, receive, send)
        work = scope["work"] = Work(self.settings, self.models, self.capacity.pool, receive)
        self.capacity.requests += 1
        try:
            with suppress(AbandonedError):
                await self.app(scope, body.receive, send)
        finally:
            work.close()
            self.capacity.requests -= 1
            self.capacity.body_bytes -= body.size

    def _check_key(self, headers: Headers) -> None:
        if self.settings.api_key is None:
            return
        scheme, _, token = headers.get("authorization", "").partition(" ")
        given = headers.get("x-api-key") or (token.strip() if scheme.lower() == "bearer" else "")
        key = self.settings.api_key.get_secret_value()
        if not secrets.compare_digest(given.encode("latin-1"), key.encode()):
            message = 'The API key is missing or wrong. Send "Authorization: Bearer <key>".'
            problem = Problem(("header", "authorization"), message, "unauthorized")
            raise Refusal(401, problem, {"WWW-Authenticate": "Bearer"})


class _Body:
    """Counts a body as it arrives, so that a chunked one meets the same limits."""

    def __init__(
        self, receive: Receive, headers: Headers, settings: Settings, capacity: Capacity
    ) -> None:
        self._receive, self._capacity = receive, capacity
        upload = headers.get("content-type", "").lower().startswith("multipart/")
        self._setting = "max_upload_bytes" if upload else "max_json_bytes"
        self._limit: int = getattr(settings, self._setting)
        self._declared = headers.get("content-length", "")
        self._stall = settings.stall_seconds
        self._started = asyncio.get_running_loop().time()
        self.size = 0

    def check_declared_size(self) -> None:
        if self._declared.isdecimal():
            self._check_size(float(self._declared))

    async def receive(self) -> Message:
        now = asyncio.get_running_loop().time()
        earned = self._started + self.size / _SLOWEST_BYTES_A_SECOND
        try:
            async with asyncio.timeout_at(min(now, earned) + self._stall):
                message = await self._receive()
        except TimeoutError:
            cause = "The body stopped arriving, or came at under 10 kB a second. Send it again."
            raise Refusal(408, Problem(("body",), cause, "stalled")) from None
        arrived = len(message.get("body", b""))
        self.size += arrived
        self._capacity.body_bytes += arrived
        self._check_size(self.size)
        if self._capacity.body_bytes > self._capacity.max_body_bytes:
            raise busy()
        return message

    def _check_size(self, size: float) -> None:
        if size > self._limit:
            message = (
                f"The body is over the limit of {self._limit:,} bytes. Send less, upload a zip "
                f"or a count table, or raise GRIDGROVE_{self._setting.upper()}."
            )
            raise Refusal(413, Problem(("body",), message, "body_too_large"))


def _first_part(scope: Scope) -> str:
    path: str = scope["path"].removeprefix(scope.get("root_path", ""))
    return path.removeprefix("/").partition("/")[0]
