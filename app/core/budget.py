"""Cooperative stopping: long loops call `checkpoint()`, and the caller decides when they end."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from app.core.errors import TooLargeError


class AbandonedError(Exception):
    """Nobody is waiting for this work any more."""


class OutOfTimeError(TooLargeError):
    """The work took longer than its budget."""


class Budget:
    """The time that a piece of work may take, and a switch that another thread can throw."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds = seconds
        self.abandoned = False
        self._deadline = math.inf

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start the clock, and make this the budget that `checkpoint()` consults."""
        self._deadline = time.monotonic() + self.seconds
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def check(self) -> None:
        if self.abandoned:
            raise AbandonedError
        if time.monotonic() > self._deadline:
            raise OutOfTimeError.at(
                (),
                f"The work did not finish within this server's limit of {self.seconds:g} seconds. "
                "Ask for less at a time, or raise GRIDGROVE_MAX_SECONDS.",
                "time_limit",
            )


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


def checkpoint() -> None:
    """Raise if the current work was abandoned or is out of time. Costs under a microsecond."""
    if (budget := _current.get()) is not None:
        budget.check()
