"""When to try again, and how long to wait first."""

import logging
import random
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from gridgrove_client._errors import UnavailableError

_FIRST_PAUSE = 0.25
_DOUBLINGS = 5
_LONGEST_RETRY_AFTER = 600
_log = logging.getLogger("gridgrove_client")
_jitter = random.SystemRandom()  # leaves the caller's seeded `random` alone


class TransientError(Exception):
    """A failure that may pass."""

    def __init__(self, cause: str, retry_after: str = "") -> None:
        super().__init__(cause)
        self.seconds = _seconds(retry_after)


class Retries:
    """Counts the failures in a row of one call."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.failures = 0

    def wait(self, error: TransientError) -> None:
        """Pause before the next try, or raise if there is to be none."""
        if self.failures >= self.most:
            raise UnavailableError(f"{error} Gave up after {self.failures} retries.") from error
        if error.seconds > _LONGEST_RETRY_AFTER:
            raise UnavailableError(f"{error} It asks to wait {error.seconds:,.0f} s.") from error
        backoff = _FIRST_PAUSE * 2 ** min(self.failures, _DOUBLINGS)
        pause = max(error.seconds, backoff) * _jitter.uniform(1, 1.25)
        self.failures += 1
        level = logging.INFO if self.failures == 1 else logging.WARNING
        _log.log(level, "%s Retry %d of %d in %.1f s.", error, self.failures, self.most, pause)
        time.sleep(pause)


def _seconds(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
