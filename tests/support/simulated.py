"""A venue with its simulated market, in this process, on a manual clock."""

from decimal import Decimal

from fixgw._server.services.clock import instant_of
from fixgw._server.services.engine import Engine
from fixgw._server.simulation.simulator import Simulator
from fixgw_config import load
from fixgw_config._values import moment
from fixgw_core import Side, Terms, commands

SECOND = 10**9


def price(text):
    return int(Decimal(text) * 10_000)


class Simulated:
    def __init__(self, *instruments, start="2027-01-04T10:00:00", rules=None, **market):
        config = {
            "clock": {"mode": "manual", "start": start},
            "market": {"simulate": True, **market},
            "instruments": instruments,
            "rules": rules or {},
        }
        self.start(load(config))

    def start(self, config):
        self.engine = Engine(config, lambda: None, lambda: None)
        self.engine.simulation = self.simulator = Simulator(self.engine, config.market)
        self.events = []
        self.engine.observers += [
            lambda events, _: self.events.extend(events),
            self.simulator.on_events,
        ]
        self.engine.set_alarm()
        self.engine.catch_up()

    @property
    def exchange(self):
        return self.engine.exchange

    def market(self, symbol):
        return self.exchange.market(symbol)

    def advance(self, seconds):
        self.engine.move_clock(self.engine.clock.now() + int(seconds * SECOND))

    def go_to(self, time):
        self.engine.move_clock(instant_of(moment(time), self.engine.clock.now()))

    def best(self, symbol):
        """The best displayed bid and offer."""
        sides = (self.market(symbol).depth(buys=buys, levels=1) for buys in (True, False))
        return tuple(side[0][0] if side else None for side in sides)

    def middle(self, symbol):
        away = self.exchange.outside(symbol)
        return ((away.bid or 0) + away.ask) / 2

    def order(self, symbol, side, quantity, limit, **terms):
        name = f"c{len(self.events)}"
        terms = Terms(symbol, Side(side), quantity, limit, **terms)
        self.engine.submit(commands.Enter("client", name, terms))
        return self.exchange.order("client", name)

    def seen(self, kind):
        return [event for event in self.events if isinstance(event, kind)]
