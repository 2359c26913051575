"""What drives the client: an adapter, or a person by hand."""

from collections.abc import Callable
from typing import Any

Json = dict[str, Any]

# An adapter is told to use these CompIDs. A person's client may use its own.
CLIENT, EXCHANGE = "CLIENT", "FIXGW"

# Each prompt that asks something, and the keys of its answer.
QUESTIONS = {
    "order_state": ("status", "filled", "leaves"),
    "book": ("bid", "ask"),
    "quote_state": ("bid_size", "ask_size"),
    "phase": ("phase",),
}


class Driver:
    # A person answers only questions, and is given time to correct a refused Logon.
    manual = False
    # The answer to the last prompt, once there is one.
    answer: Json | None = None

    def start(self, wake: Callable[[], None]) -> None:
        """`wake` is called whenever the driver has something new."""

    def send_prompt(self, prompt: Json) -> None:
        """Puts the prompt to the adapter or the person, and clears `answer`."""

    def withdraw(self) -> None:
        """The last prompt needs nothing more."""

    def check(self) -> None:
        """Raises `Aborted` if nothing more can be expected."""

    async def stop(self) -> str:
        """Returns the end of the client's standard error."""
        return ""
