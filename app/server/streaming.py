"""Sends a simulation's output, and makes one piece ahead of the client, but no more."""

import asyncio
import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress

from fastapi import Response
from starlette.types import Receive, Scope, Send

from app.core.errors import GridgroveError
from app.server.errors import error_json
from app.server.work import Work
from app.services.simulate import Output

_PIECE_BYTES = 2**18
_log = logging.getLogger("gridgrove")


class StreamedOutput(Response):
    """A stream that fails ends without HTTP's last chunk, which every client reports."""

    def __init__(
        self, work: Work, output: Output, rest: Iterator[bytes], headers: Mapping[str, str]
    ) -> None:
        self.status_code, self.media_type = 200, output.media_type
        self.background = None
        self.init_headers({**headers, "X-Accel-Buffering": "no"})
        self._work, self._output, self._rest = work, output, rest

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        with suppress(TimeoutError):  # the client has stopped reading
            chunk: bytes | None = self._output.first
            try:
                while chunk is not None:
                    chunk = await self._send_and_make_next(send, chunk)
            except GridgroveError as error:
                _log.warning("A stream failed midway (%s)", error.problems[0].type)
                if self._output.failure:
                    await self._send(send, self._output.failure(error_json(error.problems)))
                return
            await send({"type": "http.response.body"})

    async def _send_and_make_next(self, send: Send, chunk: bytes) -> bytes | None:
        making = asyncio.create_task(self._work.run(lambda: next(self._rest, None)))
        try:
            await self._send(send, chunk)
            return await making
        finally:
            if not making.cancel() and not making.cancelled():
                making.exception()  # or asyncio would log it, if the client left first

    async def _send(self, send: Send, chunk: bytes) -> None:
        for start in range(0, len(chunk), _PIECE_BYTES):
            piece = chunk[start : start + _PIECE_BYTES]
            async with asyncio.timeout(self._work.settings.stall_seconds):
                await send({"type": "http.response.body", "body": piece, "more_body": True})
