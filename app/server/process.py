"""Checks and tunes the process that serves."""

import gc
import os
import re
import sys

from app.settings import Settings


def check_workers(workers: int, settings: Settings) -> None:
    if workers > 1 and settings.redis_url is None:
        raise ValueError(
            f"{workers} workers need a shared store: each would know only the models that it had "
            "fitted itself, and answer 404 for the rest. Set GRIDGROVE_REDIS_URL, or run 1 worker."
        )


def hosted_workers() -> int:
    """How many workers uvicorn or gunicorn was told to run. Each worker sees their arguments."""
    flag = re.search(r"(?:^| )(?:--workers[ =]|-w ?)(\d+)", " ".join(sys.argv[1:]))
    count = flag[1] if flag else os.environ.get("WEB_CONCURRENCY", "")
    return int(count) if count.isdecimal() else 1


def tune() -> None:
    """Keep the event loop responsive while threads compute.

    The loop waits a switch interval each time that it needs the interpreter back, and for the
    whole of any garbage collection.
    """
    sys.setswitchinterval(0.0002)
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
