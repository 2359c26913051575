"""Recent events, kept as they come and searched only when someone asks for an order's story."""

from collections import deque
from dataclasses import dataclass
from typing import Final

from fixgw._dialects.requests import Request
from fixgw_core import Phase, Reason, TimeInForce
from fixgw_core.events import Accepted, Event, StatusChanged, Traded
from fixgw_core.internal import WAIT, Order, Summaries, dollars

from ..services.engine import Engine
from ..simulation.participants import OWNERS as SIMULATED

EVENTS: Final = 30_000
_SIMULATED_EVENTS: Final = 5_000
_MOST_WATCHED: Final = 10_000


@dataclass(slots=True)
class Note:
    """A step for which the core has no event."""

    order_id: int
    time: int
    what: str
    why: Reason | str


class History:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._watch = Summaries(engine.exchange)
        # How many times the exchange has started again.
        self.resets = 0
        self.events: deque[Event | Note] = deque(maxlen=EVENTS)
        # These are kept apart, so that a simulated market never pushes out a client's story.
        self.simulated: deque[Event | Note] = deque(maxlen=_SIMULATED_EVENTS)
        # Orders that will move on with no event: True for a stop, and False for a WAIT order.
        self._watched: dict[int, bool] = {}

    @property
    def watch(self) -> Summaries:
        if self._watch.exchange is not self._engine.exchange:
            self._start_again()
        return self._watch

    def on_events(self, events: list[Event], request: Request | None) -> None:
        """This is on every order's path."""
        engine = self._engine
        if self._watch.exchange is not engine.exchange:
            self._start_again()
        if self._watched:
            self._note_moves(events)
        if not events:
            return
        first = events[0]
        if engine.fixed_time is not None:
            self._sort(events)
        elif type(first) is Accepted and (note := self._entry_note(first, events)):
            self.events.extend((first, note, *events[1:]))
        else:
            self.events.extend(events)

    def _start_again(self) -> None:
        self._watch = Summaries(self._engine.exchange)
        self.resets += 1
        self.events.clear()
        self.simulated.clear()
        self._watched.clear()

    def _sort(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Traded):
                sides = event.trade.buyer, event.trade.seller
                self.simulated.append(event)
                if any(side and side.owner not in SIMULATED for side in sides):
                    self.events.append(event)
            elif isinstance(event, StatusChanged):
                # What a queue waits for changes with every simulated quote.
                if event.phase is not Phase.QUEUING:
                    self.events.append(event)
            elif order := getattr(event, "order", None):
                (self.simulated if order.owner in SIMULATED else self.events).append(event)

    def _entry_note(self, accepted: Accepted, events: list[Event]) -> Note | None:
        state = accepted.order
        terms = state.terms
        awaiting = self._watch.awaiting(terms.symbol)
        # One that is acknowledged and nothing more may be resting, or may be held off the book.
        if not awaiting and terms.stop_price is None and len(events) > 1:
            return None
        order = self._watch.exchange.order_by_id(state.id)
        if order is None:
            return None
        if order.armed or order.hold == WAIT:
            self._watched[order.id] = order.armed
            if len(self._watched) > _MOST_WATCHED:
                del self._watched[next(iter(self._watched))]
            return Note(order.id, state.time, "Held", why_held(order))
        if terms.stop_price is not None and not awaiting:
            why = f"the day's last sale was already at or through {dollars(terms.stop_price)}"
            return Note(order.id, state.time, "Triggered", why)
        if order.leaves and terms.time_in_force is TimeInForce.CLOSE:
            return Note(order.id, state.time, "Held", why_held(order))
        return Note(order.id, state.time, "Queued", awaiting) if awaiting and order.leaves else None

    def _note_moves(self, events: list[Event]) -> None:
        exchange = self._watch.exchange
        for order_id in sorted(n for n in self._watch.changed_orders if n in self._watched):
            order = exchange.order_by_id(order_id)
            if order and (order.armed or order.hold == WAIT):
                continue
            stop = self._watched.pop(order_id)
            if order and stop and (sale := self._trigger(order, events)):
                why = f"a sale at {dollars(sale)} reached its stop price"
                self.events.append(Note(order_id, exchange.now, "Triggered", why))
            elif order and not stop and (order.leaves or order.filled):
                why = "its wait is over, so it is handled as if it were new"
                self.events.append(Note(order_id, exchange.now, "Entered", why))

    def _trigger(self, order: Order, events: list[Event]) -> int | None:
        """None for a stop that was ended before any sale reached it."""
        book, stop = self._watch.book(order.terms.symbol), order.terms.stop_price
        if not (book and stop and book.instrument.phase is Phase.OPEN):
            return None
        trades = [event.trade for event in events if isinstance(event, Traded)]
        others = [
            trade.price
            for trade in trades
            if trade.symbol == book.symbol
            and all(side and side.order_id != order.id for side in (trade.buyer, trade.seller))
        ]
        sales = filter(None, (*others, book.instrument.last_sale))
        return next((s for s in sales if (s >= stop if order.buys else s <= stop)), None)


def why_held(order: Order) -> str:
    """For a live order that is off the book."""
    if order.armed:
        beyond = "above" if order.buys else "below"
        stop = dollars(order.terms.stop_price or 0)
        return f"a stop stays off the book until there is a sale at or {beyond} {stop}"
    if order.hold == WAIT:
        return "a WAIT order stays off the book until its period is over"
    if not order.accepted:
        return "a pending fault is holding it back"
    if order.hold:
        return str(order.reason or f"a timer has hold of it ({order.hold})")
    if order.terms.time_in_force is TimeInForce.CLOSE:
        return "an on-close order waits, undisplayed, for the closing auction"
    return "it waits, undisplayed, for the opening"
