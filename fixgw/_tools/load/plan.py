"""What a run sends, to whom, and how fast."""

from dataclasses import dataclass
from enum import StrEnum
from ssl import SSLContext

from fixgw._fix.stock import stock_of
from fixgw._fix.text import encode, field
from fixgw._fix.versions import FIX44, Version
from fixgw_core.internal import CENT, DOLLAR, dollars

HEARTBEAT_SECONDS = 30


class Flow(StrEnum):
    # A buy, then a sell that fills it. The book ends as it began.
    CROSS = "cross"
    # Buys below the price and sells above it.
    REST = "rest"


@dataclass(frozen=True)
class Plan:
    host: str
    port: int
    orders: int = 20_000
    clients: int = 1
    # The most unanswered orders that a client has. With a rate there is no such limit.
    window: int = 1_000
    # Orders a second, from all the clients together.
    rate: float | None = None
    version: Version = FIX44
    sender: str = "LOAD"
    target: str = "FIXGW"
    username: str | None = None
    password: str | None = None
    flow: Flow = Flow.CROSS
    symbols: tuple[str, ...] = ("XYZ",)
    price: int = 50 * DOLLAR
    quantity: int = 100
    # How many prices, a cent apart, resting orders take on each side.
    levels: int = 100
    # Tags and values for every order. They replace ours.
    fields: tuple[tuple[int, str], ...] = ()
    timeout: float = 10.0
    tls: SSLContext | None = None

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def comp_id(self, client: int) -> str:
        return self.sender if self.clients == 1 else f"{self.sender}{client + 1}"

    def logon(self) -> bytes:
        body = field(98, 0) + field(108, HEARTBEAT_SECONDS)
        has_password = stock_of(self.version).has("A", "554")
        if self.password and not has_password:
            body += field(95, len(encode(self.password))) + field(96, self.password)
        body += field(141, "Y") + field(553, self.username)
        body += field(554, self.password if has_password else None)
        return encode(body + field(1137, self.version.appl_ver_id))

    def cycle(self) -> list[bytes]:
        """The terms of each client's orders, which start again when they run out."""
        steps = range(1, self.levels + 1) if self.flow is Flow.REST else (0,)
        turns = ((s, symbol, side) for s in steps for symbol in self.symbols for side in (1, 2))
        # No client needs more than there are orders.
        return [self._terms(*turn) for turn, _ in zip(turns, range(self.orders), strict=False)]

    def _terms(self, step: int, symbol: str, side: int) -> bytes:
        price = dollars(self.price + (-step if side == 1 else step) * CENT)
        ours = {21: 1, 55: symbol, 54: side, 38: self.quantity, 40: 2, 44: price, 59: 0}
        given = {tag for tag, _ in self.fields}
        pairs = [*(pair for pair in ours.items() if pair[0] not in given), *self.fields]
        return encode("".join(field(tag, value) for tag, value in pairs))
