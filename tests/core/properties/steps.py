"""The steps of a script, and the desk that plays them.

A step is a core command as it stands, or one of the classes here, which needs the time or the
live orders to become one. No step names another, so any can be dropped to shorten a failure.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from fixgw_core import Exchange, OrderType, Reason, Side, Terms, TimeInForce
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.core.properties.totals import check_totals
from tests.support.floor import NEW_YORK, SECOND, at


def next_time(clock, now):
    """The first instant after `now` when New York's clock reads `clock`."""
    today = datetime.fromtimestamp(now // SECOND, NEW_YORK).date()
    instants = (at(clock, str(today + timedelta(days))) for days in (0, 1))
    return next(instant for instant in instants if instant > now)


def later(when, now):
    """`when` is a number of seconds or a time of day."""
    return next_time(when, now) if isinstance(when, str) else now + int(when * SECOND)


class Desk:
    def __init__(self, venue, start, **settings):
        self.now = at(start)
        self.exchange = Exchange(self.now, venue.listings, venue.settings(**settings))
        self.accepted = []
        self._requests = 0

    def play(self, steps):
        """Yields each command with its events."""
        for step in steps:
            command = step.command(self) if hasattr(step, "command") else step
            if command is None:
                continue
            events = self.exchange.apply(command, self.now)
            check_totals(self.exchange)
            self.accepted += [
                event.order for event in events if isinstance(event, e.Accepted | e.Replaced)
            ]
            yield command, events

    def new_id(self):
        self._requests += 1
        return f"n{self._requests}"

    def dated(self, terms, lasts):
        good_till = terms.time_in_force is TimeInForce.GTD
        return replace(terms, expires=later(lasts, self.now) if good_till else None)

    def target(self, pick, stale):
        """A live order; or if `stale`, any that there has been, under any of its ClOrdIDs."""
        orders = [order for order in self.accepted if stale or self._is_current(order)]
        return orders[-1 - pick % len(orders)] if orders else None

    def _is_current(self, state):
        order = self.exchange.order_by_id(state.id)
        return order and order.leaves and order.cl_ord_id == state.cl_ord_id


@dataclass
class Enter:
    owner: str
    terms: Terms
    lasts: float | str = 60

    def command(self, desk):
        return c.Enter(self.owner, desk.new_id(), desk.dated(self.terms, self.lasts))


@dataclass
class PostAgainst:
    """A post-only order at a slid order's ranked price, which chance would seldom hit."""

    pick: int
    quantity: int

    def command(self, desk):
        orders = (order for market in desk.exchange.markets() for order in market.orders())
        slid = [order for order in orders if order.ranked != order.displayed]
        if not slid:
            return None
        order = slid[self.pick % len(slid)]
        side, price = Side.SELL if order.buys else Side.BUY, order.return_price or order.ranked
        terms = Terms(order.terms.symbol, side, self.quantity, price, post_only=True)
        return c.Enter("A", desk.new_id(), terms)


@dataclass
class Repeat:
    """Sends an order again, under a ClOrdID that has been used."""

    pick: int

    def command(self, desk):
        order = desk.target(self.pick, stale=True)
        return order and c.Enter(order.owner, order.cl_ord_id, order.terms)


@dataclass
class Cancel:
    pick: int
    stale: bool

    def command(self, desk):
        order = desk.target(self.pick, self.stale)
        return order and c.Cancel(order.owner, desk.new_id(), order.cl_ord_id)


@dataclass
class Replace:
    pick: int
    stale: bool
    changes: dict
    lasts: float | str

    def command(self, desk):
        order = desk.target(self.pick, self.stale)
        if order is None:
            return None
        terms = replace(order.terms, **self.changes)
        if "time_in_force" in self.changes:
            terms = desk.dated(terms, self.lasts)
        return c.Replace(order.owner, desk.new_id(), order.cl_ord_id, typed(terms))


@dataclass
class MassCancel:
    owner: str
    symbols: tuple | None
    buys: bool | None
    quotes_too: bool

    def command(self, desk):
        reason = Reason("MASS_CANCEL", "the owner asked")
        return c.MassCancel(self.owner, reason, self.symbols, self.buys, self.quotes_too)


@dataclass
class Quote:
    owner: str
    quote: c.Quote

    def command(self, desk):
        return c.EnterQuotes(self.owner, desk.new_id(), (self.quote,))


@dataclass
class Requote:
    """Quotes an owner's live sides again in another size, which chance would seldom do."""

    owner: str
    quantity: int

    def command(self, desk):
        live = [o for o in desk.exchange.live_orders(self.owner) if o.origin == "quote"]
        if not live:
            return None
        symbol = live[0].terms.symbol
        sides = {
            o.buys: o.terms.with_quantity(self.quantity) for o in live if o.terms.symbol == symbol
        }
        return Quote(self.owner, c.Quote(symbol, sides.get(True), sides.get(False))).command(desk)


@dataclass
class CancelQuotes:
    owner: str
    only_latest: bool

    def command(self, desk):
        live = [o for o in desk.exchange.live_orders(self.owner) if o.origin != "order"]
        quote_id = live[-1].cl_ord_id if live and self.only_latest else None
        return c.CancelQuotes(self.owner, None, quote_id)


@dataclass
class Cross:
    owner: str
    kind: c.CrossKind
    terms: Terms

    def command(self, desk):
        other = replace(self.terms, side=Side.SELL if self.terms.side is Side.BUY else Side.BUY)
        sides = (c.Enter(self.owner, desk.new_id(), terms) for terms in (self.terms, other))
        return c.Cross(self.kind, tuple(sides))


@dataclass
class Wait:
    """Without a tick, the timers that fall due fire with the next command."""

    until: float | str
    tick: bool = True

    def command(self, desk):
        desk.now = later(self.until, desk.now)
        return c.Tick() if self.tick else None


def typed(terms):
    """The terms, with the order type that their prices imply."""
    if terms.stop_price:
        return replace(terms, type=OrderType.STOP_LIMIT if terms.price else OrderType.STOP)
    return replace(terms, type=OrderType.LIMIT if terms.price else OrderType.MARKET)
