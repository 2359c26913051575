"""Crosses in a naive `miax`, and its price improvement auction."""

from fixgw_core import commands as c
from tests.core.properties.model import IOC
from tests.core.properties.model_miax.allocation import first_come, pro_rata
from tests.core.properties.model_miax.trading import Trading

CUSTOMER, QCC, PRIME = c.CrossKind


class Crosses(Trading):
    def obey(self, command):
        match command:
            case c.Cross(kind, sides):
                self.cross_of(kind, sides)
            case c.MassCancel():
                committed = self.held("agency", "initiator")
                everything = self.orders
                self.orders = [order for order in everything if order not in committed]
                super().obey(command)
                self.orders = everything
            case _:
                super().obey(command)

    def amend(self, request):
        order = self.named[request.orig_cl_ord_id]
        if order in self.held("agency", "initiator"):
            self.report(order, "refused")
            return
        terms = getattr(request, "terms", None)
        order.amended |= bool(terms and self.acceptable(terms))
        super().amend(request)

    def cross_of(self, kind, sides):
        managed = [o for o in self.on_the_book() if (o.ranked, o.displayed) != (o.limit,) * 2]
        busy = self.held("paused", "routing", "agency") or not all(map(self.is_maker, managed))
        first, second = (self.admit(side, self.trading and not busy) for side in sides)
        if not first.leaves:
            return
        if code := self.why_not(kind, first, second):
            self.cancel(first, code)
            self.cancel(second, code)
        elif kind is PRIME:
            self.wait(first, "agency", self.rules.prime_period)
            self.wait(second, "initiator")
        else:
            self.trade(first, second, first.leaves, first.price)

    def why_not(self, kind, first, second):
        price = first.price
        if kind is CUSTOMER and not (first.customer and second.customer):
            return "NOT_CUSTOMERS"
        if kind is QCC and first.leaves < self.rules.qcc_minimum:
            return "QCC_MINIMUM"
        if not (self.national(False) or price) <= price <= (self.national(True) or price):
            return "CROSS_OUTSIDE_NBBO"
        in_the_way = self.resting(first.buys) if kind is PRIME else self.on_the_book()
        if any(order.customer and order.ranked == price for order in in_the_way):
            return "CUSTOMER_AT_PRICE"
        return None

    # The auction

    def proceed(self, order, entering=False, sweeps=False):
        for agency in self.held("agency"):
            if order.buys == agency.buys and order.accepts(agency.price):
                self.end_the_auction(agency)
        super().proceed(order, entering, sweeps)

    def after_trading(self, order):
        for agency in self.held("agency"):
            contra = order.buys != agency.buys and order.terms.time_in_force is IOC
            if contra and self.response_price(order, agency):
                self.wait(order, "response")
                return
        super().after_trading(order)

    def response_price(self, order, agency):
        """The furthest that it may go: within its limits and the away quote, and off our book."""
        bounds = [order.limit, order.protection, self.away[order.buys]]
        if ours := self.best(not order.buys):
            off_our_book = order.back(ours, self.tick)
            bounds.append(off_our_book if agency.accepts(off_our_book) else agency.price)
        price = (min if order.buys else max)(filter(None, bounds), default=agency.price)
        return price if agency.accepts(price) else None

    def time_up(self, order):
        if order.hold == "agency":
            self.end_the_auction(order)
        else:
            super().time_up(order)

    def end_the_auction(self, agency):
        [initiator] = self.held("initiator")
        price_of = {o: o.ranked for o in self.resting(not agency.buys) if agency.accepts(o.ranked)}
        price_of |= {o: self.response_price(o, agency) for o in self.held("response")}
        oldest_first = sorted(price_of, key=lambda order: order.time)
        for price in sorted({*price_of.values(), agency.price} - {None}, reverse=not agency.buys):
            if self.through_away(agency, price) or self.through_away(initiator, price):
                continue
            sizes = {o: o.leaves for o in oldest_first if price_of[o] == price}
            shares = first_come({o: n for o, n in sizes.items() if o.customer}, agency.leaves)
            rivals = {o: n for o, n in sizes.items() if not o.customer}
            left = agency.leaves - sum(shares.values())
            if price == agency.price and left:
                percent = 40 if len({o.owner for o in rivals}) > 1 else 50
                theirs = pro_rata(rivals, left - max(1, left * percent // 100))
                shares |= {initiator: left - sum(theirs.values())} | theirs
            else:
                shares |= pro_rata(rivals, left)
            for order, share in shares.items():
                if share:
                    self.trade(agency, order, share, price)
                    order.shown = max(0, order.shown - share)
                    self.refill([order] if order.ranked else [])
        for order in (agency, initiator) if agency.leaves else ():
            self.cancel(order, "TRADE_THROUGH")
        self.drop_the_auction()

    def drop_the_auction(self):
        for order in self.held("agency", "initiator", "response"):
            self.cancel(order, "AUCTION_REMAINDER")

    def stop_trading(self):
        self.drop_the_auction()
        super().stop_trading()
