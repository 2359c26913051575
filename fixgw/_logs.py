"""Logs go to standard error: readable on a terminal, JSON on request."""

import logging
import sys
import warnings
from typing import Any

import structlog
from structlog.typing import EventDict

from ._fix.text import legible


def configure(level: str, *, json: bool) -> None:
    processors: list[Any] = [structlog.processors.add_log_level, _as_text]
    if json:
        processors += [
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    else:
        processors += [
            _one_line,
            structlog.processors.TimeStamper(fmt="%H:%M:%S.%f", utc=False),
            structlog.dev.ConsoleRenderer(
                colors=sys.stderr.isatty(),
                sort_keys=False,
                pad_event_to=16,
                # The default prints local variables, and so could print a password.
                exception_formatter=structlog.dev.plain_traceback,
            ),
        ]
    warnings.showwarning = _show_warning
    structlog.configure(
        processors,
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.upper())),
        logger_factory=lambda *_: _Stream(),
        cache_logger_on_first_use=True,
    )


def _show_warning(message: object, *where: object, **more: object) -> None:
    """A library's warning is for us and not for users, and must not break a JSON log."""
    structlog.get_logger().debug("library warning", text=str(message))


class _Stream:
    def _write(self, line: str) -> None:
        try:
            sys.stderr.write(line + "\n")
        except (OSError, ValueError):
            # A closed pipe or a full disk must not cost a client its order.
            return

    debug = info = warning = error = exception = critical = _write


def _as_text(logger: object, method: str, event: EventDict) -> EventDict:
    return {
        key: legible(v) if isinstance(v, str) else v for key, v in event.items() if v is not None
    }


def _one_line(logger: object, method: str, event: EventDict) -> EventDict:
    """A client's text can neither start a line of its own nor drive the terminal."""
    for key, value in event.items():
        if isinstance(value, str) and not value.isprintable():
            event[key] = repr(value)[1:-1]
    return event
