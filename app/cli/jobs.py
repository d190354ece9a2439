"""Shares a simulation's tasks among processes, and hands their results back in order.

Each worker has a pipe of its own. The standard library's pools share one, and hang if a worker is
ended while it writes to it, which is what Ctrl-C has to do.
"""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Self, TypeVar

import click
import numpy as np

from app.cli.running import STOP_SIGNALS
from app.core.arrays import Ints
from app.core.errors import GridgroveError
from app.services.grids import GridMaker, Runner, Task

T = TypeVar("T")

_BATCHES_A_TASK = 4
_TASKS_AHEAD = 3
"""For each worker. It bounds the memory that results take while they wait for their turn."""


@dataclass(eq=False)
class _Job:
    task: Task[Any]
    indices: Ints
    outcome: tuple[list[Any], Exception | None] | None = None
    """The results, and the error that ended them early."""


class Workers(Runner):
    """Starts up to `jobs` processes as they are needed, all for one GridMaker."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs or _cores()
        self._processes: dict[Connection, BaseProcess] = {}
        self._busy: dict[Connection, _Job] = {}
        self._waiting: deque[_Job] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Once this returns, no worker can write another file."""
        for process in self._processes.values():
            process.kill()
        for pipe, process in self._processes.items():
            process.join()
            pipe.close()
        self._processes.clear()

    def chunk_size(self, maker: GridMaker, count: int) -> int:
        """Small enough to hold what is written, and for the workers to end at about one time."""
        if self._jobs == 1:
            return super().chunk_size(maker, count)
        most = min(super().chunk_size(maker, count), _BATCHES_A_TASK * maker.batch_size)
        return max(min(most, count // (4 * self._jobs)), 1)

    def map(self, task: Task[T], maker: GridMaker, chunks: Iterable[Ints]) -> Iterator[T]:
        if self._jobs == 1:
            yield from super().map(task, maker, chunks)
            return
        coming, ahead = _jobs_of(task, chunks), deque[_Job]()
        try:
            while True:
                for job in islice(coming, _TASKS_AHEAD * self._jobs - len(ahead)):
                    ahead.append(job)
                    if job.outcome is None:
                        self._waiting.append(job)
                if not ahead:
                    return
                results, error = self._outcome(ahead.popleft(), maker)
                yield from results
                if error:
                    raise error
        finally:  # a search that has found enough leaves the rest undone
            self._waiting = deque(job for job in self._waiting if job not in ahead)

    def _outcome(self, job: _Job, maker: GridMaker) -> tuple[list[Any], Exception | None]:
        """Also gives work to every idle worker, since the caller goes on to write."""
        try:
            while True:
                self._hand_out(maker)
                ready = wait(list(self._busy), None if job.outcome is None else 0)
                if job.outcome is not None and not ready:
                    return job.outcome
                for pipe in [pipe for pipe in self._busy if pipe in ready]:
                    self._busy.pop(pipe).outcome = pipe.recv()
        except (EOFError, ConnectionError) as error:
            raise click.ClickException(
                "A worker process ended unexpectedly, perhaps for lack of memory. Lower --jobs."
            ) from error

    def _hand_out(self, maker: GridMaker) -> None:
        while self._waiting and len(self._busy) < self._jobs:
            pipe = next((p for p in self._processes if p not in self._busy), None)
            pipe = pipe or self._start(maker)
            job = self._busy[pipe] = self._waiting.popleft()
            pipe.send((job.task, job.indices))

    def _start(self, maker: GridMaker) -> Connection:
        """A fork starts at once, with everything loaded, but is safe only with a single thread."""
        forks = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        ours, theirs = multiprocessing.Pipe()
        inherited = [ours, *self._processes] if forks else []
        process = context.Process(target=_serve, args=(theirs, inherited, maker), daemon=True)
        with theirs, _signals_held():
            process.start()
            self._processes[ours] = process
        return ours


def _jobs_of(task: Task[Any], chunks: Iterable[Ints]) -> Iterator[_Job]:
    """A search that fails does so in its turn, after the grids that it has found."""
    try:
        for indices in chunks:
            yield _Job(task, indices)
    except GridgroveError as error:
        yield _Job(task, np.empty(0, np.int64), ([], error))


def _serve(pipe: Connection, inherited: list[Connection], maker: GridMaker) -> None:
    """A worker. The command stops it; if the command is killed, the pipe's closing does."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    for other in inherited:
        other.close()
    with suppress(EOFError, OSError):
        while True:
            task, indices = pipe.recv()
            results, failure = [], None
            try:
                for result in task(maker, indices):
                    results.append(result)
            except Exception as error:
                error.add_note(f"In a worker:\n{traceback.format_exc()}")
                failure = error
            pipe.send((results, failure))


@contextmanager
def _signals_held() -> Iterator[None]:
    """So that Ctrl-C neither reaches a worker that is starting, nor leaves one unrecorded."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
