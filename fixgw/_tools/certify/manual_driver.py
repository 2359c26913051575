"""Drives the client through a person, who answers at the terminal or over the control API."""

import asyncio
import os
import threading
from collections.abc import Callable
from contextlib import suppress

from fixgw_core import Phase

from .client_state import PENDING, STATUSES, number
from .driver import QUESTIONS, Driver, Json

_FORMS = {
    "order_state": "STATUS FILLED LEAVES, such as: partially_filled 10 90",
    "book": "BID ASK, with - for none, such as: 1.50 -",
    "quote_state": "BID_SIZE ASK_SIZE, such as: 10 0",
    "phase": "open, halted, queuing or closed",
}


class ManualDriver(Driver):
    manual = True

    def __init__(self, say: Callable[[str], None]) -> None:
        # What is waiting to be done or answered. Its `id` counts the prompts.
        self.prompt: Json | None = None
        self._count = 0
        self._say = say

    def start(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        # A thread, since standard input may be a file, which the loop cannot watch.
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._read, args=[loop], daemon=True).start()

    def send_prompt(self, prompt: Json) -> None:
        self._count += 1
        self.prompt, self.answer = {"id": self._count, **prompt}, None
        self._say(f"> {prompt['text']}")
        if form := _FORMS.get(prompt["do"]):
            self._say(f"  Type {form}")

    def reply(self, answer: Json) -> None:
        # Saying that something is done leaves the way open to skip it.
        if self.prompt and (self.prompt["do"] in QUESTIONS or answer.get("unsupported")):
            self.prompt = None
        self.answer = answer
        self._wake()

    def withdraw(self) -> None:
        self.prompt = None

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        # Not through sys.stdin, whose lock this thread would hold at the exit.
        rest = b""
        with suppress(OSError, RuntimeError):
            while data := os.read(0, 4096):
                *lines, rest = (rest[-4096:] + data).split(b"\n")
                for line in lines:
                    loop.call_soon_threadsafe(self._on_line, line.decode(errors="replace"))

    def _on_line(self, line: str) -> None:
        typed = line.lower().replace(",", " ")
        words = typed.replace("partially filled", "partially_filled").split()
        if self.prompt is None or not words:
            return
        keys = QUESTIONS.get(self.prompt["do"])
        if words in (["skip"], ["s"]):
            self.reply({"unsupported": True})
        elif keys is None:
            self._say(
                "  The step goes on as soon as your client has done it. Type skip if it cannot."
            )
        elif len(words) == len(keys) and all(map(_fits, keys, words)):
            self.reply({k: None if w == "-" else w for k, w in zip(keys, words, strict=True)})
        else:
            choices = f" (STATUS is {', '.join(STATUSES)})" if "status" in keys else ""
            self._say(f"  Type {_FORMS[self.prompt['do']]}{choices}; or skip")


def _fits(key: str, word: str) -> bool:
    """A typing mistake is asked about again, and does not fail the step."""
    if key == "status":
        return word in STATUSES or word in PENDING or word == "canceled"
    if key == "phase":
        return word in list(Phase)
    return word == "-" or number(word) is not None
