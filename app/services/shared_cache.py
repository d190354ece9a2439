"""Redis behind the in-memory cache, so that an id from one replica works on all."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import parse_qs, urlsplit

from app.core.errors import listed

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
                protocol=2,  # which every Redis speaks
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                retry=redis.retry.Retry(redis.backoff.NoBackoff(), 1),
            )
        except ValueError:  # its message may quote a password
            raise ValueError(
                "GRIDGROVE_REDIS_URL is no Redis URL. Write it as redis://host:6379/0."
            ) from None
        pool = self._client.connection_pool
        pool.connection_kwargs["decode_responses"] = False  # a URL shared with others may set it
        try:
            pool.connection_class(**pool.connection_kwargs)  # checks the options, without a socket
        except (TypeError, ValueError, redis.RedisError):
            names = listed(list(parse_qs(urlsplit(url).query)))
            raise ValueError(
                f"GRIDGROVE_REDIS_URL has an option that the redis package does not take, among "
                f"{names}. For TLS, leave out ssl=true and begin the URL with rediss://."
            ) from None
        self._ttl = ttl_seconds
        self._resting_until = 0.0

    def get(self, model_id: str) -> bytes | None:
        """Also renews the model's time to live. GETEX does both, but only from Redis 6.2 on."""
        commands = self._client.pipeline(transaction=False)
        commands.get(_key(model_id))
        commands.expire(_key(model_id), self._ttl)
        found, _ = self._call(commands.execute) or (None, None)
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
        except Exception as error:  # a wrong option in the URL may raise anything, and only now
            self._resting_until = time.monotonic() + _REST_SECONDS
            _log.warning("Redis is unavailable (%s)", type(error).__name__)
            return None
        self._resting_until = 0.0
        return result


def _key(model_id: str) -> str:
    return f"gridgrove:model:{model_id}"
