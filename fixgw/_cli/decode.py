"""`fixgw decode`."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .exits import fail

_CHUNK = 1 << 16


def decode(
    files: Annotated[
        list[str] | None,
        Argument(metavar="FILE", help="Logs to read. None, or -, is standard input."),
    ] = None,
    brief: Annotated[bool, Option("--brief", "-b", help="A line for each message.")] = False,
) -> None:
    """Print a FIX log with field and value names.

    Fields may be parted by SOH, | or ^A, and lines may start with a timestamp or other text.
    Passwords are masked. To follow a log: tail -f FILE | fixgw decode
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        problems = [problem for name in files or ["-"] if (problem := _print_log(name, brief))]
    except BrokenPipeError:
        # `head` has had enough. Python would complain again when it flushes at the exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    except OSError as error:
        fail(f"cannot write the output: {error.strerror}")
    if problems:
        fail("\n".join(problems))


class _Unreadable(Exception):
    pass


def _print_log(name: str, brief: bool) -> str | None:
    """Returns what is wrong with the log, so that the others are still read."""
    from fixgw._fix import display
    from fixgw._tools.decode.logs import LogReader

    reader, count = LogReader(), 0
    shown = "standard input" if name == "-" else display.harmless(name)
    try:
        for chunk in _chunks(name):
            lines = []
            for logged in reader.feed(chunk):
                count += 1
                title = (display.one_line if brief else display.heading)(logged.fields)
                lines.append(f"{logged.prefix}  {title}" if logged.prefix else title)
                lines += [] if brief else display.table(logged.fields)
                lines += [f"     !  line {logged.line}: {note}" for note in logged.notes]
                lines += [] if brief else [""]
            if lines:
                print("\n".join(lines), flush=True)
    except _Unreadable as error:
        return f"{shown}: {error}"
    if count:
        return None
    if reader.saw_hex_dump:
        return f"{shown}: it is a hex dump; decode the file itself, or what tcpdump -A prints"
    if reader.saw_undelimited:
        return (
            f"{shown}: its messages have nothing between their fields; a terminal or an editor "
            "drops SOH when text is copied, so decode the log file itself"
        )
    return f"{shown}: there is no FIX message here; one starts 8=FIX.4.4 and then SOH, | or ^A"


def _chunks(name: str) -> Iterator[bytes]:
    """Whatever has come so far, without waiting for more. The last is empty."""
    if name == "-" and sys.stdin is None:
        raise _Unreadable("it is closed; name a file")
    if name == "-" and sys.stdin.isatty():
        print("fixgw: paste FIX messages; Ctrl-D ends", file=sys.stderr)
    try:
        with nullcontext(sys.stdin) if name == "-" else Path(name).open("rb") as file:
            chunk = os.read(file.fileno(), _CHUNK)
            if chunk.startswith(b"\x1f\x8b"):
                raise _Unreadable("it is compressed; run: gunzip -c FILE | fixgw decode")
            while chunk:
                yield chunk
                chunk = os.read(file.fileno(), _CHUNK)
    except OSError as error:
        raise _Unreadable(error.strerror) from None
    yield b""
