"""A naive `generic` exchange for one instrument: requests and the trading day, over the book."""

from fixgw_core import Member, Routing, TimeInForce
from fixgw_core import commands as c
from tests.core.properties.model_away import AwayBook
from tests.core.properties.model_book import Order
from tests.core.properties.steps import next_time

DAY, GTC, GTD = TimeInForce.DAY, TimeInForce.GTC, TimeInForce.GTD
IOC, FOK = TimeInForce.IOC, TimeInForce.FOK
OPENING, CLOSE = TimeInForce.OPENING, TimeInForce.CLOSE


class Model(AwayBook):
    cancels_on_halt = False

    def __init__(self, listing, now):
        super().__init__(listing.tick)
        self.symbol, self.now, self.scheduled = listing.symbol, now, listing.scheduled
        self.previous_close = listing.previous_close
        self.members = {}
        self.named = {}
        self.halted = False
        # "closed", "open", or what a queuing instrument waits for: "bell", "operator", "nothing".
        self.stage = "open"
        if self.scheduled:
            coming = min(("08:00", "09:30", "16:00"), key=lambda clock: next_time(clock, now))
            self.stage = {"08:00": "closed", "09:30": "bell", "16:00": "open"}[coming]
        self.trading = self.stage == "open"

    @property
    def phase(self):
        if self.stage == "closed":
            return "closed"
        return "halted" if self.halted else "open" if self.trading else "queuing"

    def apply(self, command, now):
        self.reports.clear()
        self.trades.clear()
        self.pass_time(now)
        self.obey(command)
        self.settle()

    def obey(self, command):
        match command:
            case c.Enter():
                self.enter(command)
            case c.Cancel() | c.Replace():
                self.amend(command)
            case c.MassCancel(owner, reason, _, buys, quotes_too):
                for order in self.live():
                    named = order.owner == owner and buys in (None, order.buys)
                    if named and (quotes_too or order.kind == "order"):
                        self.cancel(order, reason.code)
            case c.EnterQuotes(owner, quote_id, [quote]):
                self.quote(owner, quote_id, quote)
            case c.CancelQuotes(owner, _, quote_id):
                for order in self.live():
                    named = order.owner == owner and quote_id in (None, order.name)
                    if named and order.kind != "order":
                        self.end(order)
            case c.Cross(_, sides):
                self.cross(sides)
            case c.Admit(owner, member):
                self.members[owner] = member
            case c.AwayQuote(self.symbol, bid, ask, bid_size, ask_size):
                self.away = {True: ask, False: bid}
                self.away_size = {True: ask_size, False: bid_size}
            case c.AwayTrade(self.symbol, price):
                self.sale(price)
            case c.Halt(_, regulatory):
                self.halt(regulatory)
            case c.Resume() if self.halted:
                self.resume()
            case c.Queue() if self.stage in ("open", "closed", "nothing"):
                self.queue("bell" if self.scheduled and self.before_bell() else "operator")
            case c.Open(_, price) if not self.halted and not self.trading:
                self.queue("nothing")
                self.open(price)
            case c.Close():
                self.close()

    # Requests

    def acceptable(self, terms):
        in_force = terms.time_in_force
        return not (
            self.stage == "closed"
            or in_force in ((OPENING,) if self.trading else (IOC, FOK))
            or (terms.minimum or 0) > terms.quantity
            or (in_force is GTD and terms.expires <= self.now)
            or (terms.stop_price and in_force in (OPENING, CLOSE))
            or (terms.post_only and terms.price is None)
            or (terms.routing is Routing.ROUTABLE and (terms.post_only or terms.sweep))
        )

    def create(self, owner, name, terms, kind="order"):
        order = Order(owner, name, terms, terms.quantity, self.stamp(), kind, limit=terms.price)
        self.orders.append(order)
        return order

    def admit(self, request, accepted):
        order = self.create(request.owner, request.cl_ord_id, request.terms)
        self.named[order.name] = order
        if accepted:
            self.report(order, "accepted")
        else:
            self.end(order, "rejected")
        return order

    def enter(self, request):
        first = self.named.get(request.cl_ord_id)
        if first and (first.ids_free_from is None or self.now < first.ids_free_from):
            self.report(first, "rejected")
            return
        order = self.admit(request, self.acceptable(request.terms))
        order.armed = bool(order.terms.stop_price)
        if order.leaves:
            self.arrive(order)

    def arrive(self, order):
        self.place(order)

    def place(self, order, check_minimum=True):
        on_close = order.terms.time_in_force is CLOSE
        if order.armed:
            self.trigger()
        elif self.trading and not on_close:
            self.execute(order, check_minimum)
        elif check_minimum and order.terms.minimum:
            self.cancel(order, "MIN_QUANTITY")
        elif order.price and not on_close:
            self.rest(order, order.price, order.price)

    def amend(self, request):
        order = self.named[request.orig_cl_ord_id]
        new = getattr(request, "terms", None)
        current = order.leaves and order.name == request.orig_cl_ord_id
        if not current or (new and not self.acceptable(new)):
            self.report(order, "refused")
            return
        order.name = request.cl_ord_id
        self.named[order.name] = order
        if new is None:
            self.cancel(order, None)
            return
        old, order.terms = order.terms, new
        order.leaves = max(0, new.quantity - order.filled)
        self.report(order, "replaced", order.leaves)
        if not order.leaves or keeps_place(old, new):
            order.shown = min(order.shown, order.leaves, new.display or order.leaves)
            return
        self.lift(order)
        order.limit, order.time = new.price, self.stamp()
        if order.held_until:
            return
        order.armed = bool(new.stop_price) and (order.armed or new.stop_price != old.stop_price)
        self.place(order, check_minimum=False)

    def may_quote(self, owner):
        return True

    def quote(self, owner, quote_id, quote):
        sides = [terms for terms in (quote.bid, quote.ask) if terms]
        inverted = len(sides) == 2 and quote.bid.price >= quote.ask.price
        if inverted or not self.may_quote(owner) or not all(map(self.acceptable, sides)):
            self.reports[quote_id].append(("rejected",))
            return
        kind = "equote" if quote.equote else "quote"
        olds = [o for o in self.live() if o.owner == owner and o.kind == kind == "quote"]
        news = [self.create(owner, quote_id, terms, kind) for terms in sides]
        for old in olds:
            for new in news:
                same = (new.buys, new.price) == (old.buys, old.price) and new.leaves <= old.leaves
                # A side that has slid, or would, arrives afresh.
                if same and old.displayed == old.price and not self.reaches_away(new):
                    new.time, new.ranked, new.displayed = old.time, old.ranked, old.displayed
                    self.show(new)
            self.end(old)
        for new in news:
            if not new.shown:
                self.place(new)

    def cross(self, sides):
        first, second = (self.admit(side, self.trading) for side in sides)
        if not self.trading:
            return
        price = first.price
        bids = [self.away[False], *(order.displayed for order in self.resting(True))]
        asks = [self.away[True], *(order.displayed for order in self.resting(False))]
        if max(bid or price for bid in [price, *bids]) == min(
            ask or price for ask in [price, *asks]
        ):
            self.trade(first, second, first.leaves, price)
        else:
            self.cancel(first, "CROSS_OUTSIDE_NBBO")
            self.cancel(second, "CROSS_OUTSIDE_NBBO")

    # The day

    def pass_time(self, until):
        while True:
            for order in self.orders:
                if not (order.leaves or order.ids_free_from):
                    order.ids_free_from = next_time("00:00", self.now)
            clocks = ("08:00", "09:30", "16:00") if self.scheduled else ()
            bells = {next_time(clock, self.now): clock for clock in clocks}
            expiries = [order.terms.expires for order in self.live() if order.terms.expires]
            due = min([*bells, *expiries, *self.alarms()], default=until + 1)
            if due > until:
                break
            self.now = due
            self.bell(bells.get(due))
            self.settle()
            for order in self.live():
                if order.terms.expires == due:
                    self.end(order, "expired")
                    self.settle()
            self.ring()
        self.now = until

    def bell(self, clock):
        match clock, self.stage:
            case "08:00", "closed":
                self.queue("bell")
            case "09:30", "bell":
                self.stage = "nothing"
            case "16:00", _:
                self.close()

    def alarms(self):
        """When a rulebook's own timers fall due."""
        return []

    def ring(self):
        pass

    def settle(self):
        if self.stage == "nothing" and not self.halted:
            self.try_to_open()
        self.come_to_rest()

    def try_to_open(self):
        self.open(None)

    def before_bell(self):
        return next_time("09:30", self.now) < next_time("00:00", self.now)

    def queue(self, awaiting):
        if self.stage == "closed":
            self.last_trade = self.last_sale = None
        self.stage, self.trading = awaiting, False

    def halt(self, regulatory):
        if self.trading:
            self.queue("nothing")
        if not self.halted:
            self.stage = "nothing" if self.stage == "operator" else self.stage
            for order in self.live():
                choice = self.members.get(order.owner, Member()).cancel_on_halt
                if self.cancels_on_halt if choice is None else choice:
                    self.cancel(order, "HALTED")
        self.halted = True

    def resume(self):
        self.halted = False

    def called(self, left_out):
        entered = (order for order in self.live() if not order.armed and not order.held_until)
        return [order for order in entered if order.terms.time_in_force is not left_out]

    def call(self, left_out, price=None):
        orders = self.called(left_out)
        if price := price or self.auction_price(orders, self.last_trade or self.previous_close):
            self.auction(orders, price)
        for order in orders:
            auction_only = order.terms.time_in_force in (OPENING, CLOSE)
            if order.leaves and (order.price is None or auction_only):
                self.cancel(order, "AUCTION_REMAINDER")

    def open(self, price):
        self.call(CLOSE, price)
        if price:
            # An auction takes a slid order at its limit.
            left = self.resting(True) + self.resting(False)
            for order in left:
                crosses = any(o.buys != order.buys and order.accepts(o.limit) for o in left)
                if order.accepts(price) and crosses:
                    self.cancel(order, "AUCTION_REMAINDER")
        self.start_trading()

    def start_trading(self):
        self.stage, self.trading = "open", True
        self.meet_the_away_quote()
        self.trigger()

    def close(self):
        if self.stage == "closed":
            return
        was_trading, self.stage, self.trading = self.trading, "closed", False
        if was_trading:
            self.call(OPENING)
        for order in self.live():
            if order.terms.time_in_force in (OPENING, CLOSE):
                self.cancel(order, "AUCTION_REMAINDER")
            elif order.terms.time_in_force not in (GTC, GTD):
                self.end(order, "expired")
        self.previous_close = self.last_sale or self.previous_close


def keeps_place(old, new):
    """Only a replace that asks for nothing more does: less size, less shown, or another life."""
    lives = {old.time_in_force, new.time_in_force}
    shows_more = new.display != old.display and (new.display or new.quantity) > (
        old.display or old.quantity
    )
    return (
        (new.price, new.stop_price, new.routing) == (old.price, old.stop_price, old.routing)
        and new.sliding == old.sliding
        and new.sweep <= old.sweep
        and new.quantity <= old.quantity
        and not shows_more
        and (len(lives) == 1 or lives <= {DAY, GTC, GTD})
    )
