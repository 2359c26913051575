"""Logs go to standard error: readable on a terminal, JSON on request."""

import logging
import sys
import warnings
from time import localtime, strftime, time_ns
from types import SimpleNamespace
from typing import Any

import structlog
from structlog.typing import EventDict

from fixgw._fix.escaping import escape
from fixgw._fix.text import legible

_log = structlog.get_logger()

_COLOURS = {"debug": 32, "info": 32, "warning": 33, "error": 31, "exception": 31, "critical": 31}
_MILLION = 1_000_000

# Lines that wait for `end_batch`, while there is a batch.
_batch: list[str] | None = None
# The renderer, if the log is text and takes the info level.
_direct: "_Text | None" = None


def configure(level: str, *, json: bool) -> None:
    global _direct
    text, least = _Text(colours=sys.stderr.isatty()), getattr(logging, level.upper())
    _direct = None if json or least > logging.INFO else text
    processors: list[Any] = [text]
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
        wrapper_class=structlog.make_filtering_bound_logger(least),
        logger_factory=lambda *_: SimpleNamespace(**dict.fromkeys(_COLOURS, _put)),
        cache_logger_on_first_use=True,
    )


def routine(what: str, facts: dict[str, object]) -> None:
    """An info line that orders cause. Going through structlog would triple its cost."""
    if _direct is None:
        _log.info(what, **facts)
    else:
        _put(_direct.line("info", what, facts))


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
    _log.debug("library warning", text=str(message))


def _put(line: str) -> None:
    if _batch is None:
        _write(line)
    else:
        _batch.append(line)


class _Text:
    """structlog's console renderer writes such lines too, but took a fifth of an order's time."""

    def __init__(self, *, colours: bool) -> None:
        self._colours = colours
        self._levels = {
            name: f"[{self._paint(code, f'{name:<9}')}]" for name, code in _COLOURS.items()
        }
        self._levels["exception"] = self._levels["error"]
        self._keys: dict[str, str] = {}
        self._second, self._time = 0, ""

    def __call__(self, logger: object, method: str, event: EventDict) -> str:
        trace = ""
        if "exc_info" in event:
            event = structlog.processors.format_exc_info(None, "", event)
            trace = "\n" + event.pop("exception", "")
        return self.line(method, str(event.pop("event")), dict(event)) + trace

    def line(self, level: str, what: str, facts: dict[str, object]) -> str:
        micros = time_ns() // 1000
        if micros // _MILLION != self._second:
            self._second = micros // _MILLION
            self._time = strftime("%H:%M:%S.", localtime(self._second))
        fraction, padding = str(_MILLION + micros % _MILLION)[1:], " " * (16 - len(what))
        parts = [f"{self._time}{fraction} {self._levels[level]} {what}{padding}"]
        for key, value in facts.items():
            if value is not None:
                if key not in self._keys:
                    self._keys[key] = f" {self._paint(36, key)}="
                parts.append(self._keys[key])
                parts.append(_shown(value) if isinstance(value, str) else str(value))
        return "".join(parts).rstrip()

    def _paint(self, code: int, text: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self._colours else text


def _shown(text: str) -> str:
    """A client's text can neither start a line of its own nor drive the terminal."""
    if not (text.isascii() and text.isprintable()):
        text = escape(legible(text))
    needs_quotes = " " in text or "=" in text or '"' in text or "'" in text
    return repr(str(text)) if needs_quotes else text


def _as_text(logger: object, method: str, event: EventDict) -> EventDict:
    return {
        key: legible(v) if isinstance(v, str) else v for key, v in event.items() if v is not None
    }
