"""Logs as one JSON object a line. They never hold a request's body, query or file names."""

import logging.config
import traceback
import warnings
from datetime import UTC, datetime
from typing import Any, TextIO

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
    """Sends Python's warnings to our log, and that log to standard error if it goes nowhere.

    It goes nowhere when another server hosts `app.main:app` and has not set it up.
    """
    if not logging.getLogger("gridgrove").hasHandlers():
        logging.config.dictConfig(log_config(level, ("gridgrove",)))
    warnings.showwarning = _log_warning


def _log_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    """Python would print a library's warning as plain lines, with text that may quote data."""
    fields = {"warning": category.__name__, "where": f"{filename}:{lineno}"}
    logging.getLogger("gridgrove").warning("A library warned", extra={"fields": fields})
