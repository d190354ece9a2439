"""Warnings for a response whose body has no place for them."""

import json
from collections.abc import Sequence

_MOST_BYTES = 3000
"""A proxy may refuse a response whose headers pass 4 kB."""


def warnings_header(warnings: Sequence[str]) -> dict[str, str]:
    """A JSON list in ASCII, or no header if there is nothing to say."""
    shown, text = len(warnings), json.dumps(warnings)
    while len(text) > _MOST_BYTES:
        shown -= 1
        more = f"There are {len(warnings) - shown:,} more warnings, which a zip's manifest lists."
        text = json.dumps([*warnings[:shown], more])
    return {"X-Warnings": text} if warnings else {}
