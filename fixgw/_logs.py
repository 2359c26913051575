"""Logs go to standard error: readable on a terminal, JSON on request."""

import logging
import sys
import warnings
from functools import cache, lru_cache
from time import localtime, strftime, time_ns
from typing import Any

import structlog
from structlog.typing import EventDict

from ._fix.text import legible

_COLOURS = {"debug": 32, "info": 32, "warning": 33, "error": 31, "exception": 31, "critical": 31}
_NEEDS_QUOTES = frozenset(" =\"'")

# Lines that wait for `end_batch`, while there is a batch.
_batch: list[str] | None = None


def configure(level: str, *, json: bool) -> None:
    processors: list[Any] = [_Text(colours=sys.stderr.isatty())]
    if json:
        processors = [
            structlog.processors.add_log_level,
            _as_text,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    warnings.showwarning = _show_warning
    structlog.configure(
        processors,
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, level.upper())),
        logger_factory=lambda *_: _Stream(),
        cache_logger_on_first_use=True,
    )


def start_batch() -> None:
    """Lines are then written together, by `end_batch`."""
    global _batch
    _batch = _batch or []


def end_batch() -> None:
    global _batch
    lines, _batch = _batch, None
    if lines:
        _write("\n".join(lines))


def _write(text: str) -> None:
    try:
        sys.stderr.write(text + "\n")
    except (OSError, ValueError):
        # A closed pipe or a full disk must not cost a client its order.
        return


def _show_warning(message: object, *where: object, **more: object) -> None:
    """A library's warning is for us and not for users, and must not break a JSON log."""
    structlog.get_logger().debug("library warning", text=str(message))


class _Stream:
    def _put(self, line: str) -> None:
        if _batch is None:
            _write(line)
        else:
            _batch.append(line)

    debug = info = warning = error = exception = critical = _put


class _Text:
    """structlog's console renderer writes such lines too, but took a fifth of an order's time."""

    def __init__(self, *, colours: bool) -> None:
        def paint(code: int, text: str) -> str:
            return f"\x1b[{code}m{text}\x1b[0m" if colours else text

        self._levels = {name: f"[{paint(code, f'{name:<9}')}]" for name, code in _COLOURS.items()}
        self._levels["exception"] = self._levels["error"]
        self._key = cache(lambda key: f" {paint(36, key)}=")

    def __call__(self, logger: object, method: str, event: EventDict) -> str:
        seconds, micros = divmod(time_ns() // 1000, 1_000_000)
        line = f"{_second(seconds)}.{micros:06d} {self._levels[method]} {event.pop('event'):<16}"
        trace = ""
        if "exc_info" in event:
            trace = "\n" + structlog.processors.format_exc_info(None, "", event).pop(
                "exception", ""
            )
        for key, value in event.items():
            if value is not None:
                line += f"{self._key(key)}{_shown(value) if isinstance(value, str) else value}"
        return line.rstrip() + trace


@lru_cache(maxsize=1)
def _second(seconds: int) -> str:
    return strftime("%H:%M:%S", localtime(seconds))


def _shown(text: str) -> str:
    """A client's text can neither start a line of its own nor drive the terminal."""
    if not (text.isascii() and text.isprintable()):
        text = legible(text)
        text = text if text.isprintable() else repr(text)[1:-1]
    return text if _NEEDS_QUOTES.isdisjoint(text) else repr(str(text))


def _as_text(logger: object, method: str, event: EventDict) -> EventDict:
    return {
        key: legible(v) if isinstance(v, str) else v for key, v in event.items() if v is not None
    }
