"""What a client can work out about its orders from their reports alone."""

from dataclasses import dataclass

from fixgw_core import Side, Status, Terms
from fixgw_core import commands as c
from fixgw_core import events as e
from fixgw_core.internal import to_local


@dataclass
class Known:
    cl_ord_id: str
    terms: Terms
    quote: bool = False
    filled: int = 0
    notional: int = 0
    ended: Status | None = None

    @property
    def leaves(self):
        return 0 if self.ended else self.terms.quantity - self.filled

    @property
    def status(self):
        if self.ended:
            return self.ended
        if not self.leaves:
            return Status.FILLED
        return Status.PARTIALLY_FILLED if self.filled else Status.NEW

    def agrees_with(self, order):
        facts = ("cl_ord_id", "terms", "status", "filled", "leaves", "notional")
        return all(getattr(self, fact) == getattr(order, fact) for fact in facts)


def key(order):
    """A quote's two sides share their ID."""
    return order.owner, order.cl_ord_id, order.terms.side is Side.BUY


class Client:
    """It follows every owner, and checks each report against what came before."""

    def __init__(self):
        self.orders = {}
        self._standing = {}
        self._days = {}
        self._exec_id = 0

    def live(self):
        return {name: known for name, known in self.orders.items() if known.leaves}

    def read(self, command, events):
        for event in events:
            if isinstance(event, e.QuotesAnswered):
                self._quoted(command, event.rejections)
            elif isinstance(event, e.CancelRefused):
                assert event.order is None or self.orders[key(event.order)].agrees_with(event.order)
            # An order's owner is not told of a delay.
            elif hasattr(event, "order") and not isinstance(event, e.Delayed):
                self._report(command, event)
        if isinstance(command, c.CancelQuotes):
            for (owner, quote_id, _), known in self.live().items():
                named = owner == command.owner and command.quote_id in (None, quote_id)
                if known.quote and named:
                    known.ended = Status.CANCELLED

    def _quoted(self, command, rejections):
        for quote, rejection in zip(command.quotes, rejections, strict=True):
            for buys, terms in () if rejection else ((True, quote.bid), (False, quote.ask)):
                new = terms and Known(command.quote_id, terms, quote=True)
                if new:
                    self.orders[command.owner, command.quote_id, buys] = new
                if not quote.equote:
                    if old := self._standing.get((command.owner, quote.symbol, buys)):
                        old.ended = Status.CANCELLED
                    self._standing[command.owner, quote.symbol, buys] = new

    def _report(self, command, event):
        state = event.order
        assert state.exec_id > self._exec_id
        self._exec_id = state.exec_id
        owner, _, buys = name = key(state)
        if former := getattr(event, "orig_cl_ord_id", None):
            self.orders[name] = self.orders.pop((owner, former, buys))
            self.orders[name].cl_ord_id = state.cl_ord_id
        today = to_local(state.time).date()
        # The ID of an order that finished on an earlier day is free again.
        free = name in self.orders and not self.orders[name].leaves and self._days[name] < today
        if free and isinstance(event, e.Accepted | e.Rejected):
            del self.orders[name]
        self._days[name] = today
        if isinstance(event, e.Accepted):
            assert name not in self.orders
            self.orders[name] = Known(state.cl_ord_id, state.terms)
        elif isinstance(event, e.Rejected):
            self.orders.setdefault(name, Known(state.cl_ord_id, state.terms, ended=Status.REJECTED))
        else:
            self._change(self.orders[name], command, event)
        assert self.orders[name].agrees_with(state)

    def _change(self, known, command, event):
        assert known.leaves, "a finished order gets no more reports"
        match event:
            case e.Filled(_, quantity, price):
                assert 0 < quantity <= known.leaves
                known.filled += quantity
                known.notional += quantity * price
            case e.Cancelled():
                known.ended = Status.CANCELLED
            case e.Expired():
                known.ended = Status.EXPIRED
            case e.Replaced():
                known.terms = command.terms.with_quantity(max(command.terms.quantity, known.filled))
            case e.Reduced(state):
                assert known.filled < state.terms.quantity < known.terms.quantity
                known.terms = known.terms.with_quantity(state.terms.quantity)
