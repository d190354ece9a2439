"""Redis behind the in-memory cache, so that an id from one replica works on all."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_TIMEOUT_SECONDS = 0.5
_REST_SECONDS = 1.0
_log = logging.getLogger("gridgrove")


class SharedCache:
    """Never raises once built. After a failure it rests, so an outage costs few time-outs."""

    def __init__(self, url: str, ttl_seconds: int) -> None:
        try:
            import redis.backoff
            import redis.retry
        except ImportError:
            raise ValueError(
                "GRIDGROVE_REDIS_URL needs the redis package. Install gridgrove with its extra: "
                'pip install ".[redis]".'
            ) from None
        try:
            self._client = redis.Redis.from_url(
                url,
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                retry=redis.retry.Retry(redis.backoff.NoBackoff(), 1),
            )
        except ValueError:  # its message may quote a password
            raise ValueError(
                "GRIDGROVE_REDIS_URL is no Redis URL. Write it as redis://host:6379/0."
            ) from None
        self._failure = redis.RedisError
        self._ttl = ttl_seconds
        self._resting_until = 0.0

    def get(self, model_id: str) -> bytes | None:
        found = self._call(lambda: self._client.getex(_key(model_id), ex=self._ttl))
        return found if isinstance(found, bytes) else None

    def put(self, model_id: str, document: bytes) -> None:
        self._call(lambda: self._client.set(_key(model_id), document, ex=self._ttl))

    @property
    def failing(self) -> bool:
        """Whether the last call failed."""
        return self._resting_until > 0

    def close(self) -> None:
        self._client.close()

    def _call(self, command: Callable[[], T]) -> T | None:
        if time.monotonic() < self._resting_until:
            return None
        try:
            result = command()
        except (self._failure, OSError) as error:
            self._resting_until = time.monotonic() + _REST_SECONDS
            _log.warning("Redis is unavailable (%s)", type(error).__name__)
            return None
        self._resting_until = 0.0
        return result


def _key(model_id: str) -> str:
    return f"gridgrove:model:{model_id}"
