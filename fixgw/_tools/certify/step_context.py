"""What a step can ask of the client."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from fixgw._fix.framing import Framer, Garbled
from fixgw._fix.message import Message
from fixgw._fix.names import names
from fixgw_core import OrderType, Side, Terms, TimeInForce
from fixgw_core.internal import parse_price

from . import requests
from .client import ClientUnderTest
from .client_state import PENDING, State, describe, differences
from .driver import Json
from .exchange_actions import ExchangeActions
from .failures import Failed, Missed
from .logon_steps import LogonSteps
from .requests import ClientOrder
from .transcript import LoggedMessage

# What changes the book. A client may ask for status or market data whenever it likes.
_TRADING = ("D", "F", "G", "q", "s", "S", "i", "Z")
# After this many of one prompt in a row have come to nothing, the next is not waited for.
_MISSES = 3
# An application may be behind the engine that answered our TestRequest.
_RETRY_DELAYS = (0.05, 0.2, 0.5, 1.25)


class StepContext:
    def __init__(
        self, client: ClientUnderTest, logon: LogonSteps, exchange: ExchangeActions
    ) -> None:
        self.client, self.logon, self.exchange = client, logon, exchange
        self.transcript, self.symbol = client.transcript, exchange.symbol
        # The book subscription's connection and MDReqID.
        self.subscription: tuple[object, str] | None = None
        self._refs = count(1)
        self._cl_ord_ids: set[str] = set()
        self._claimed: set[LoggedMessage] = set()
        self._misses: Counter[str] = Counter()

    def checked(self, text: str) -> None:
        self.transcript.remark(text, "checked")

    def new_ref(self) -> str:
        return f"o{next(self._refs)}"

    async def order(self, *terms: Any, answer: str = "0", **handling: Any) -> ClientOrder:
        """As `send_order`. `answer` is the ExecType that the step expects for it."""
        order = await self.send_order(*terms, **handling)
        await self.await_answer(order, answer)
        return order

    async def await_answer(self, order: ClientOrder, answer: str) -> None:
        order.order_id = (await self._reply_to(order.cl_ord_id, answer)).count("37")

    async def send_order(
        self,
        side: str,
        quantity: int,
        price: str | None = None,
        time_in_force: str = "day",
        *,
        stop: str | None = None,
        post_only: bool = False,
    ) -> ClientOrder:
        kind = ("stop_limit" if price else "stop") if stop else ("limit" if price else "market")
        limit, stop_price = (None if text is None else parse_price(text) for text in (price, stop))
        terms = Terms(self.symbol, Side(side), quantity, limit, OrderType(kind))
        terms.time_in_force = TimeInForce(time_in_force)
        terms.stop_price, terms.post_only = stop_price, post_only
        ref = self.new_ref()
        optional = {"price": price, "stop_price": stop, "post_only": post_only}
        sent = await self.request(
            "order",
            f"Send order {ref}: {requests.in_words(terms)}.",
            "D",
            basic=(kind, time_in_force, post_only) == ("limit", "day", False),
            ref=ref,
            symbol=self.symbol,
            side=side,
            quantity=quantity,
            type=kind,
            time_in_force=time_in_force,
            **{key: value for key, value in optional.items() if value},
        )
        cl_ord_id = self.require_new_id(sent, sent.get("11"))
        requests.check_terms(sent, self.read(sent).fields, terms)
        self.checked(f"The order is as asked, with the new ClOrdID {cl_ord_id}.")
        return ClientOrder(ref, terms, cl_ord_id)

    async def replace(
        self, order: ClientOrder, quantity: int, price: str, answer: str = "5"
    ) -> ClientOrder:
        """Returns the order as it would be. `answer` is an ExecType, or 9 for a cancel reject."""
        text = f"Replace order {order.ref}, to a total of {quantity} at {price}."
        keys: Json = {"ref": order.ref, "quantity": quantity, "price": price}
        sent = await self.request("replace", text, "G", **keys)
        terms = replace(order.terms, quantity=quantity, price=parse_price(price))
        cl_ord_id = self.require_new_id(sent, sent.get("11"))
        requests.require(sent, *requests.target_of(sent, order))
        requests.check_terms(sent, self.read(sent).fields, terms, order.terms)
        self.checked(f"The replace is as asked, and names {order.cl_ord_id}.")
        await self._reply_to(cl_ord_id, answer)
        if answer == "5":
            order.terms, order.cl_ord_id = terms, cl_ord_id
        return ClientOrder(order.ref, terms, cl_ord_id, order.order_id)

    async def cancel(self, order: ClientOrder, answer: str = "4") -> None:
        sent = await self.request("cancel", f"Cancel order {order.ref}.", "F", ref=order.ref)
        cl_ord_id = self.require_new_id(sent, sent.get("11"))
        requests.require(sent, *requests.target_of(sent, order))
        self.checked(f"The cancel names {order.cl_ord_id}.")
        await self._reply_to(cl_ord_id, answer)

    async def expect_state(
        self,
        order: ClientOrder,
        status: str,
        filled: int,
        leaves: int,
        when: str,
        pending: bool = False,
    ) -> None:
        self.exchange.confirm(order, status, filled, leaves)
        statuses = (status, *PENDING) if pending else (status,)
        text = f"What are the status, filled quantity and leaves of order {order.ref}?"
        expected: State = {"status": statuses, "filled": filled, "leaves": leaves}
        await self.ask("order_state", text, expected, when, ref=order.ref)

    async def ask(self, do: str, text: str, expected: State, when: str, **keys: Any) -> None:
        """`when` says what has just happened, such as "after the bust"."""
        for pause in (0, *(() if self.client.driver.manual else _RETRY_DELAYS)):
            if pause:
                await self.client.pause(pause)
            await self.client.sync()
            wrong = differences(await self.client.prompt(do, text, **keys), expected)
            if not wrong:
                self.checked(f"{when[0].upper()}{when[1:]}, the client has {describe(expected)}.")
                return
        evidence = self.transcript.sent("8", "9", "b", "AI", "W", "X", "f")
        cause = f"{when}, the client is mistaken: {'; '.join(wrong)}"
        raise Failed(cause, evidence[-1] if evidence else None)

    async def request(
        self, do: str, text: str, *types: str, basic: bool = True, **keys: Any
    ) -> LoggedMessage:
        """Prompts for a message. Only a missed `basic` one counts towards `_MISSES`."""
        if self._misses[do] >= _MISSES:
            cause = f"not tried, since the client has sent nothing for its last `{do}` prompts"
            raise Failed(cause)
        # What it sends may depend on what it has been told.
        if not self.client.in_sync:
            await self.client.sync()
        self._check_unasked()
        start, what = self.transcript.mark(), self.name_of(types[0])
        await self.client.prompt(do, text, **keys)

        def first() -> LoggedMessage | None:
            sent = self.transcript.received(*_TRADING, *types, since=start)
            return next((message for message in sent if not self._repeats(message)), None)

        try:
            sent = await self.client.expect(first, f"the client's {what}")
        except Missed:
            self._misses[do] += basic and not self.client.driver.manual
            raise
        self._misses[do] = 0
        self._claimed.add(sent)
        if sent.type not in types:
            raise Failed(f"the client sent {self.name_of(sent.type)} in place of {what}", sent)
        return sent

    async def _reply_to(self, cl_ord_id: str, answer: str) -> LoggedMessage:
        replies = partial(self.transcript.sent, "8", "9", having={"11": cl_ord_id})
        what = f"{cl_ord_id} to be whole and next in sequence"
        reply, *_ = await self.client.expect(replies, what)
        if (reply.get("150") or reply.type) != answer:
            why = reply.get("58") or f"ExecType(150) is {reply.get('150')}"
            raise Failed(f"the exchange did not answer the request as the step needs: {why}", reply)
        return reply

    def require_new_id(self, message: LoggedMessage, cl_ord_id: str) -> str:
        if cl_ord_id in self._cl_ord_ids:
            cause = f"ClOrdID(11) {cl_ord_id} has been used before; every request needs a new one"
            raise Failed(cause, message)
        self._cl_ord_ids.add(cl_ord_id)
        return cl_ord_id

    def read(self, message: LoggedMessage) -> Message:
        """As the exchange reads it, with its groups."""
        assert self.client.session
        reader, framer = self.client.session.reader, Framer()
        framer.buffer += message.data
        try:
            # The log has garbled messages too. Masking a password changes a message's length.
            if b"=***" not in message.data and framer.next() is None:
                raise Failed("the message is shorter than its BodyLength(9)", message)
            read = reader.read(message.data)
        except Garbled as garbled:
            raise Failed(f"the message cannot be read: {garbled.reason}", message) from None
        for tag, required in reader.dictionary.messages[read.type].tags.items():
            if required and tag not in read.fields:
                raise Failed(f"{reader.dictionary.name(tag)} is missing", message)
        return read

    def name_of(self, kind: str) -> str:
        return f"{names(self.logon.version)['35'].values.get(kind, 'a message')} (35={kind})"

    async def conclude(self) -> None:
        """What the client does once it has read everything counts too."""
        if self.client.connection and self.client.responsive is not None:
            await self.client.sync()
        self.client.driver.check()
        self._check_unasked()

    def _check_unasked(self) -> None:
        for message in self.transcript.received(*_TRADING):
            if message not in self._claimed and not self._repeats(message):
                raise Failed(f"the client sent {self.name_of(message.type)} unasked", message)

    def _repeats(self, message: LoggedMessage) -> bool:
        return message.possible_duplicate and message.number in (m.number for m in self._claimed)
