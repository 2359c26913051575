"""What a scenario's steps act on: an exchange, and the clients that have appeared so far."""

from decimal import Decimal
from time import monotonic, sleep

from fixgw._fix.display import harmless
from fixgw.testing import Client, Exchange, Message, Order, Refused, Trade, Unmet
from fixgw.testing._pattern import Pattern
from fixgw.testing._vocabulary import Key, version_of

# Reject, Logout, OrderCancelReject, MarketDataRequestReject and BusinessMessageReject.
_REFUSING_TYPES = frozenset("359Yj")
# A rejected order, quote and mass cancel; and the reason for a mass quote's rejected entry.
_REFUSING_VALUES = {150: "8", 297: "5", 531: "0"}
_ENTRY_REJECT = 368


class UnexpectedRefusal(Unmet):
    """A refusal that the scenario does not expect. `step` is the one that brought it."""

    def __init__(self, message: Message, step: int) -> None:
        why = f": {harmless(message[58])}" if 58 in message else ""
        text = f"{message.session} got a refusal that no step expects, in {message.name}{why}"
        super().__init__(f"{text}\n  {message}")
        self.step = step


class Player:
    def __init__(self, exchange: Exchange, version: str, *, clock_runs: bool) -> None:
        self.exchange, self._version, self._clock_runs = exchange, version, clock_runs
        self.house_orders: dict[str, str] = {}
        self.step = 0
        self._clients: dict[str, Client] = {}
        self._arrivals: dict[Message, int] = {}

    def client(self, name: str) -> Client:
        if name not in self._clients:
            self.logon(name)
        return self._clients[name]

    def poll(self) -> None:
        """Clients answer session messages between steps, as live ones would."""
        for client in self._clients.values():
            client._session.read(0)
            for message in reversed(client._session.inbox):
                if message in self._arrivals:
                    break
                self._arrivals[message] = self.step

    def finish(self) -> None:
        """Messages may be left unread, but a refusal may not."""
        for client in self._clients.values():
            client._catch_up(self.exchange.timeout)
            self._fail_on_refusal(list(client._session.inbox))

    # The steps that are a client's.

    def logon(
        self,
        client: str,
        fix_version: str | None = None,
        password: str | None = None,
        reset: bool = False,
        heartbeat: int = 0,
        refused: str | None = None,
    ) -> None:
        known = self._clients.get(client)
        if known is None or (fix_version and version_of(fix_version) != known._session.version):
            if known and known.logged_on:
                raise Unmet(f"{client} is already logged on")
            self._fail_on_refusal(list(known._session.inbox) if known else [])
            known = self.exchange.client(client, version=fix_version or self._version, logon=False)
        usual, known._password = known._password, password or known._password
        try:
            known.logon(reset=reset, heartbeat=heartbeat)
        except Refused as refusal:
            if refused == refusal.code:
                return
            raise
        finally:
            known._password = usual
        self._clients[client] = known
        if refused:
            raise Unmet(f"the Logon of {client} was accepted, and not refused with {refused}")

    def send(self, client: str, fields: list[tuple[Key, object]]) -> None:
        self.client(client)._send(fields)

    def expect(self, client: str, pattern: Pattern) -> None:
        self.client(client)._expect(pattern, self.exchange.timeout, clock_runs=self._clock_runs)

    def expect_nothing(self, client: str, seconds: Decimal | None = None) -> None:
        self.client(client).expect_nothing(None if seconds is None else float(seconds))
        if not self.client(client).logged_on:
            raise Unmet(f"{client} is not logged on, so nothing could have come")

    def expect_disconnect(self, client: str) -> None:
        found = self.client(client)
        found._session.read_until(lambda: False, self.exchange.timeout)
        if found._session.connected:
            raise Unmet(f"{client} is still connected after {self.exchange.timeout:g} s")

    def skip(self, client: str) -> None:
        self._fail_on_refusal(self.client(client).drain())

    def disconnect(self, client: str) -> None:
        self.client(client).disconnect()
        self.exchange.wait_disconnect(client)

    def logout(self, client: str) -> None:
        self.client(client).logout()

    def wait(self, seconds: Decimal) -> None:
        deadline = monotonic() + float(seconds)
        while (left := deadline - monotonic()) > 0:
            sleep(min(left, 0.05))
            self.poll()

    def reset(self, sessions: bool = False) -> None:
        self.house_orders.clear()
        if sessions:
            self.finish()
            self._clients.clear()
        self.exchange.reset(sessions=sessions)

    # A scenario knows its own ClOrdIDs, and not the exchange's IDs.

    def order(self, order: str, client: str | None = None) -> Order:
        if client is None and order in self.house_orders:
            order_id = self.house_orders[order]
            return next(each for each in self.exchange.orders() if each.order_id == order_id)
        return self.exchange.order(order, client)

    def trade(self, order: str, client: str | None = None, fill: int | None = None) -> Trade:
        order_id = self.order(order, client).order_id
        trades = [
            trade
            for trade in self.exchange.trades()
            if any(party and party.order_id == order_id for party in (trade.buyer, trade.seller))
        ]
        number = len(trades) if fill is None else fill
        if not 1 <= number <= len(trades):
            raise Unmet(f"there is no such fill: the order {order} has had {len(trades)}")
        return trades[number - 1]

    def _fail_on_refusal(self, messages: list[Message]) -> None:
        for message in messages:
            refusing = any(message.get(tag) == value for tag, value in _REFUSING_VALUES.items())
            if refusing or message.type in _REFUSING_TYPES or _ENTRY_REJECT in message:
                raise UnexpectedRefusal(message, self._arrivals.get(message, self.step))
