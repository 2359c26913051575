"""What the exchange does in a step. Each action is recorded in the transcript."""

from typing import NamedTuple

from fixgw._fix.display import ENVELOPE
from fixgw._fix.text import SOH
from fixgw._server.services.gateway import Gateway
from fixgw._server.session.faults import Kind
from fixgw._server.session.message_log import Record
from fixgw._server.session.session import Session
from fixgw_core import Code, Phase, Reason, Side, Terms
from fixgw_core import commands as c
from fixgw_core.internal import SECOND, Origin, because, parse_price

from .client import ClientUnderTest
from .failures import Failed
from .requests import ClientOrder
from .transcript import LoggedMessage

# Wider than a cent, so that a price which any client will send can be refused.
TICK = "0.05"


class Fill(NamedTuple):
    # Its report's MsgSeqNum.
    number: int
    exec_id: int


class ExchangeActions:
    def __init__(self, gateway: Gateway, client: ClientUnderTest, symbol: str) -> None:
        self.symbol = symbol
        self._gateway, self._client = gateway, client
        self._engine, self._house = gateway.engine, gateway.house
        self._gap_before_order = False
        gateway.listener.message_log.observers.append(self._on_message)

    # The market.

    def queue(self) -> None:
        self._operate("The market goes into pre-open.", c.Queue(self.symbol))

    def open(self) -> None:
        self._operate("The market opens.", c.Open(self.symbol))

    def halt(self) -> None:
        self._operate("Trading is halted.", c.Halt(self.symbol))

    def resume(self) -> None:
        self._operate("The halt is lifted.", c.Resume(self.symbol))

    def close(self) -> None:
        self._operate("The market closes.", c.Close(self.symbol))

    def quote_away(self, bid: str, ask: str) -> None:
        quote = c.AwayQuote(self.symbol, parse_price(bid), parse_price(ask))
        self._operate(f"Other venues quote {bid} by {ask}.", quote)

    def print_away(self, price: str) -> None:
        trade = c.AwayTrade(self.symbol, parse_price(price))
        self._operate(f"Another venue trades at {price}.", trade)

    # The house.

    def house(self, side: str, quantity: int, price: str) -> None:
        self._record(f"The house sends an order to {side} {quantity} at {price}.")
        self._house.order(Terms(self.symbol, Side(side), quantity, parse_price(price)))

    def fill(self, order: ClientOrder, quantity: int) -> Fill:
        self._record(f"The house fills {quantity} of order {order.ref}.")
        number = self._session.sender.next_out
        trade = self._house.fill(order.order_id, quantity)
        party = trade.buyer if order.terms.side is Side.BUY else trade.seller
        assert party
        return Fill(number, party.exec_id)

    def cancel(self, order: ClientOrder) -> None:
        self._record(f"The exchange cancels order {order.ref}.")
        self._house.cancel(order.order_id)

    def bust(self, fill: Fill) -> None:
        self._record(f"The exchange busts execution {fill.exec_id}.")
        self._house.bust(fill.exec_id)

    def correct(self, fill: Fill, quantity: int, price: str) -> None:
        self._record(f"The exchange corrects execution {fill.exec_id}, to {quantity} at {price}.")
        self._house.correct(fill.exec_id, quantity, parse_price(price))

    # Faults.

    def fault(self, kind: str, text: str, seconds: float = 1) -> None:
        self._record(text)
        self._gateway.inject(self._session, Kind(kind), 1, seconds)

    def hold_next_request(self) -> None:
        self.fault("pending", "The next request is held as pending.")

    def release(self) -> None:
        self._record("The pending request is carried out.")
        self._advance()

    def send_again(self, fill: Fill) -> None:
        self._record("The report is sent again, under a new sequence number.")
        report = next(m for m in self._client.transcript.sent("8") if m.number == fill.number)
        body = "".join(f"{tag}={value}{SOH}" for tag, value in report.pairs if tag not in ENVELOPE)
        self._client.send("8", f"97=Y{SOH}{body}")

    def lose_message_before_order(self) -> None:
        """The gap is made when the order comes, or a Heartbeat could reveal it first."""
        self._record("The exchange will miss the message before the client's order.")
        self._gap_before_order = True

    # Checks of the exchange's own state.

    def confirm(self, order: ClientOrder, status: str, filled: int, leaves: int) -> None:
        """A client's own instructions can lead an order elsewhere than the step intends."""
        actual = self._engine.exchange.order_by_id(order.order_id)
        if actual and (actual.status, actual.filled, actual.leaves) != (status, filled, leaves):
            raise Failed(
                f"the step needs order {order.ref} {status} with {filled} filled, and the "
                f"exchange has it {actual.status} with {actual.filled}; does the client add "
                f"instructions of its own? {actual.reason or ''}".strip()
            )

    def confirm_repriced(self, order: ClientOrder, times: int) -> None:
        reports = [m for m in self._client.transcript.sent("8") if m.count("37") == order.order_id]
        if sum(report.get("150") == "D" for report in reports) < times:
            cause = "the order was not repriced; send it with no RoutingInst(9303)=R or 9479"
            raise Failed(cause, reports[-1])

    def quoted_sizes(self) -> tuple[int, int]:
        live = self._engine.exchange.live_orders(self._session.owner)
        sides = [order for order in live if order.origin is not Origin.ORDER]
        return sum(o.leaves for o in sides if o.buys), sum(o.leaves for o in sides if not o.buys)

    def clear(self) -> None:
        """Leaves an open market with an empty book, and no fault."""
        self._gap_before_order = False
        if session := self._client.session:
            session.sender.faults.clear()
            if session.connection:
                session.connection.send_buffer.release()
        self._advance()
        market = self._engine.exchange.market(self.symbol)
        assert not isinstance(market, Reason)
        owners = {order.owner: None for order in market.orders()}
        if session and session.owner in owners:
            self._client.transcript.remark("The step is over, and its orders are cancelled.")
        reason = because(Code.HOUSE_CANCEL, "the certification step is over")
        for owner in owners:
            self._engine.submit(c.MassCancel(owner, reason, quotes_too=True))
        self._engine.submit(c.AwayQuote(self.symbol, None, None))
        if market.instrument.phase is Phase.HALTED:
            self._engine.submit(c.Resume(self.symbol))
        self._engine.submit(c.Open(self.symbol))
        self._gateway.listener.flush()

    @property
    def _session(self) -> Session:
        assert self._client.session
        return self._client.session

    def _on_message(self, record: Record) -> None:
        # The message log sees a message before its session does.
        if self._gap_before_order and (seen := LoggedMessage(record)).inbound and seen.type == "D":
            self._gap_before_order = False
            self._session.renumber(self._session.next_in - 1, None)

    def _advance(self) -> None:
        self._engine.move_clock(self._engine.clock.now() + SECOND)
        self._gateway.listener.flush()

    def _operate(self, text: str, command: c.Command) -> None:
        self._record(text)
        self._engine.operate(command)

    def _record(self, text: str) -> None:
        self._client.transcript.remark(text, "staged")
