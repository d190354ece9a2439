"""Logs as one JSON object a line. They never hold a request's body, query or file names."""

import logging.config
import traceback
from datetime import UTC, datetime
from typing import Any

import orjson


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[0]:  # without its message, which may quote data
            entry["error"] = record.exc_info[0].__name__
            entry["traceback"] = traceback.format_tb(record.exc_info[2])
        return orjson.dumps(entry).decode()


def log_config(level: str, names: tuple[str, ...] = ("gridgrove", "uvicorn")) -> dict[str, Any]:
    """For `logging.config.dictConfig`: these loggers write JSON to standard error."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter}},
        "handlers": {"json": {"class": "logging.StreamHandler", "formatter": "json"}},
        "loggers": {name: {"handlers": ["json"], "level": level.upper()} for name in names},
    }


def ensure_logging(level: str) -> None:
    """For `app.main:app` in another server, unless that has given our logger somewhere to write."""
    if not logging.getLogger("gridgrove").hasHandlers():
        logging.config.dictConfig(log_config(level, ("gridgrove",)))
