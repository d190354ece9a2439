"""gzip for the clients that accept it."""

import re

from starlette.datastructures import Headers
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

_LEVEL = 1
"""The fastest. It already takes grids to about a fifth of their size."""
_SMALLEST_BYTES = 1024
_ZIP = ("application/zip",)
_STREAMS = ("application/x-ndjson", "text/csv")
_LOOPBACK = "127.", "::ffff:127."
_GZIP_REFUSED = re.compile(r"gzip\s*;\s*q=0(\.0*)?\s*(,|$)", re.IGNORECASE)


class Compression:
    """Each piece of a stream is flushed, and a stream that breaks gets no gzip trailer.

    A stream to this same machine is left as it is. There is no network to spare there, and
    packing and unpacking plain trees takes half as long again as drawing them.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._plain = app
        self._remote, self._local = (
            GZipMiddleware(app, _SMALLEST_BYTES, _LEVEL, exclude_content_types=excluded)
            for excluded in (_ZIP, _ZIP + _STREAMS)
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or _refuses_gzip(scope):
            return await self._plain(scope, receive, send)
        host = (scope.get("client") or ("",))[0]
        is_local = host == "::1" or host.startswith(_LOOPBACK)
        await (self._local if is_local else self._remote)(scope, receive, send)


def _refuses_gzip(scope: Scope) -> bool:
    """Starlette looks only for the word, and would take "gzip;q=0" for a yes."""
    return bool(_GZIP_REFUSED.search(Headers(scope=scope).get("accept-encoding", "")))
