"""Runs one request's work on the pool of threads, and stops it when the client leaves."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from typing import TypeVar

from fastapi import Request, Response
from pydantic import BaseModel
from starlette.types import Receive

from app.core.budget import Budget, OutOfTimeError, checkpoint
from app.services.models import ModelCache
from app.settings import Settings

T = TypeVar("T")

_QUICK_SECONDS = 0.002


class Work:
    """What a handler needs. `run` must wait until the request's body has been read."""

    def __init__(
        self, settings: Settings, models: ModelCache, pool: Executor, receive: Receive
    ) -> None:
        self.settings, self.models = settings, models
        self._pool, self._receive = pool, receive
        self._budget = Budget(settings.max_seconds)
        self._watcher: asyncio.Task[None] | None = None

    async def run(self, task: Callable[[], T], *, quick: bool = False) -> T:
        """A `quick` task is first tried in place, as handing it to a thread costs more than it.

        It must be safe to repeat, since it starts again on a thread if it takes over 2 ms.
        """
        if quick:
            with suppress(OutOfTimeError), Budget(_QUICK_SECONDS).running():
                return task()
        self._watcher = self._watcher or asyncio.create_task(self._watch())
        return await asyncio.get_running_loop().run_in_executor(self._pool, self._within, task)

    async def json(self, task: Callable[[], BaseModel]) -> Response:
        """Large responses take time to write too, so that also happens on the thread."""
        body = await self.run(lambda: task().model_dump_json().encode())
        return Response(body, media_type="application/json")

    def close(self) -> None:
        self._budget.abandoned = True
        if self._watcher:
            self._watcher.cancel()

    def _within(self, task: Callable[[], T]) -> T:
        with self._budget.running():
            checkpoint()
            return task()

    async def _watch(self) -> None:
        while (await self._receive())["type"] != "http.disconnect":
            pass
        self._budget.abandoned = True


def work_of(request: Request) -> Work:
    work: Work = request.scope["work"]
    return work
