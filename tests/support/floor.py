"""Drives the core in a filing's own terms: dollars, times of day, and short events.

An event is written as a tuple that starts with its name, so a test compares the whole list at once.
"""

from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

from fixgw_core import (
    Exchange,
    Listing,
    Member,
    OrderType,
    Role,
    Settings,
    Side,
    Terms,
    TimeInForce,
)
from fixgw_core import commands as c
from fixgw_core import events as e

NEW_YORK = ZoneInfo("America/New_York")
SECOND = 10**9


def units(price):
    return None if price is None else int(Decimal(price) * 10_000)


def text(price):
    if price is None:
        return None
    exact = Decimal(price) / 10_000
    return f"{exact:.2f}" if price % 100 == 0 else str(exact)


def at(clock, day="2027-01-04"):
    moment = datetime.combine(datetime.fromisoformat(day), time.fromisoformat(clock), NEW_YORK)
    return int(moment.replace(microsecond=0).timestamp()) * SECOND + moment.microsecond * 1000


def short(event):
    match event:
        case e.Accepted(order):
            return "accepted", order.cl_ord_id
        case e.Filled(order, quantity, price):
            return "filled", order.cl_ord_id, quantity, text(price)
        case e.Cancelled(order, None):
            return "cancelled", order.cl_ord_id
        case e.Replaced(order):
            return "replaced", order.cl_ord_id, order.leaves
        case e.Repriced(order):
            return "repriced", order.cl_ord_id, text(order.ranked), text(order.displayed)
        case e.Delayed(order, why):
            return "delayed", order.cl_ord_id, why.code
        case e.ImbalanceChanged(_, _, None):
            return ("no imbalance",)
        case e.ImbalanceChanged(_, _, wanted):
            return "imbalance", text(wanted.price), wanted.demand, wanted.supply
        case e.QuotesPurged(owner, underlying):
            return "purged", owner, underlying
        case e.Deferred(order):
            return "deferred", order.cl_ord_id
        case e.Reduced(order):
            return "reduced", order.cl_ord_id, order.leaves
        case e.Rejected(order, why) | e.Cancelled(order, why) | e.Expired(order, why):
            return type(event).__name__.lower(), order.cl_ord_id, why.code
        case e.CancelRefused():
            return "refused", event.cl_ord_id, event.reason.code
        case e.CommandRefused(why):
            return "refused", why.code
        case e.MassCancelled():
            return "mass_cancelled", event.count
        case e.QuotesAnswered(_, quote_id, rejections):
            return "quoted", quote_id, *(why.code for why in rejections if why)
        case e.StatusChanged(_, _, phase, why):
            return (str(phase), why.code) if why else (str(phase),)
    raise AssertionError(event)


class Floor:
    """One instrument. Every call returns its events, without the public prints."""

    def __init__(self, symbol="XYZ", start="10:00", tick="0.01", close=None, rules=None, **listing):
        self.symbol, self.now = symbol, at(start)
        listed = Listing(symbol, tick=units(tick), previous_close=units(close), **listing)
        settings = Settings(rules={listed.rulebook: rules or {}})
        self.exchange = Exchange(self.now, [listed], settings)
        self.events = []

    def apply(self, command):
        self.events = self.exchange.apply(command, self.now)
        return [short(event) for event in self.events if not isinstance(event, e.Traded)]

    def terms(self, side, quantity, price=None, tif="day", stop=None, **handling):
        kinds = (
            (OrderType.STOP, OrderType.STOP_LIMIT) if stop else (OrderType.MARKET, OrderType.LIMIT)
        )
        kind, time_in_force = kinds[price is not None], TimeInForce(tif)
        terms = Terms(self.symbol, Side(side), quantity, units(price), kind, time_in_force)
        return replace(terms, stop_price=units(stop), **handling)

    def enter(self, side, name, quantity, price=None, owner=None, **handling):
        """Each order has an owner of its own name, unless it is given one."""
        terms = self.terms(side, quantity, price, **handling)
        return self.apply(c.Enter(owner or name, name, terms))

    def buy(self, *arguments, **handling):
        return self.enter("buy", *arguments, **handling)

    def sell(self, *arguments, **handling):
        return self.enter("sell", *arguments, **handling)

    def cancel(self, name, owner=None):
        return self.apply(c.Cancel(owner or name, f"cancel {name}", name))

    def replace(self, name, new_name, owner=None, **changes):
        changes |= {key: units(changes[key]) for key in {"price", "stop_price"} & changes.keys()}
        terms = replace(self.exchange.order(owner or name, name).terms, **changes)
        return self.apply(c.Replace(owner or name, new_name, name, terms))

    def quote(self, name, bid, ask, size=10, owner="MM", **handling):
        sides = [p and self.terms(s, size, p, **handling) for s, p in (("buy", bid), ("sell", ask))]
        quote = c.Quote(self.symbol, *sides, equote="tif" in handling)
        return self.apply(c.EnterQuotes(owner, name, (quote,)))

    def cross(self, quantity, price, kind=c.CrossKind.CUSTOMER):
        sides = (c.Enter("X", side, self.terms(side, quantity, price)) for side in ("buy", "sell"))
        return self.apply(c.Cross(kind, tuple(sides)))

    def admit(self, owner, role="broker", **choices):
        return self.apply(c.Admit(owner, Member(Role(role), **choices)))

    def away(self, bid, ask, size=100, symbol=None):
        return self.apply(c.AwayQuote(symbol or self.symbol, units(bid), units(ask), size, size))

    def away_print(self, price, symbol=None):
        return self.apply(c.AwayTrade(symbol or self.symbol, units(price)))

    def set_clock(self, clock, day="2027-01-04"):
        self.now = at(clock, day)
        return self.apply(c.Tick())

    def wait(self, seconds):
        self.now += int(Decimal(str(seconds)) * SECOND)
        return self.apply(c.Tick())

    def halt(self, regulatory=True):
        return self.apply(c.Halt(self.symbol, regulatory))

    def resume(self):
        return self.apply(c.Resume(self.symbol))

    def queue(self):
        return self.apply(c.Queue(self.symbol))

    def open(self, price=None):
        return self.apply(c.Open(self.symbol, units(price)))

    def close(self):
        return self.apply(c.Close(self.symbol))

    @property
    def market(self):
        return self.exchange.market(self.symbol)

    def book(self):
        """The displayed bids and offers."""
        sides = (self.market.depth(buys=buys) for buys in (True, False))
        return tuple([(text(price), size) for price, size in side] for side in sides)

    def prints(self):
        """The last call's trades."""
        trades = (event.trade for event in self.events if isinstance(event, e.Traded))
        return [(trade.quantity, text(trade.price)) for trade in trades]
