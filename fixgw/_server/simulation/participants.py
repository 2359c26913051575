"""The house's market makers and takers, and what each does in one instrument's turn."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from fixgw_core import Capacity, Exchange, Kind, Member, OrderType, Role, Side, Terms, TimeInForce
from fixgw_core import commands as c
from fixgw_core.internal import PERCENT, SECOND, BookView, Order

from .prices import Spread
from .values import Draws

_PLMM, _DMM, _TAKER = "SIM-PLMM", "SIM-DMM", "SIM-FLOW"
# They quote the four levels behind the best.
_MAKERS = ("SIM-MM1", "SIM-MM2", "SIM-MM3", "SIM-MM4")
_ROLES = {_PLMM: Role.PLMM, _DMM: Role.DMM, _TAKER: Role.BROKER} | dict.fromkeys(_MAKERS, Role.MM)
OWNERS = frozenset(_ROLES)

# A client may sweep the house as often as it likes.
_NO_RISK_LIMIT = 10**9 * PERCENT
# A market maker changes its size once in this many turns.
_SIZE_TURNS = 12
_ORDERS_SEEN = 12


def admissions() -> Iterator[c.Command]:
    for owner, role in _ROLES.items():
        yield c.Admit(owner, Member(role, arm_percent={"": _NO_RISK_LIMIT}, transient=True))


@dataclass(slots=True)
class Turn:
    """Submit each command as it is yielded, since the methods read the market in between."""

    exchange: Exchange
    market: BookView
    spread: Spread
    seed: int
    # Which of the simulation's steps this is, and its instant.
    number: int
    now: int
    draws: Draws

    @property
    def lot(self) -> int:
        return 100 if self.market.instrument.kind is Kind.EQUITY else 5

    def pull_quotes(self) -> Iterator[c.Command]:
        """Pulls the quotes that the market is about to move through."""
        for owner in self._makers():
            bid, ask = self.market.quote(owner)
            if (bid and bid.accepts(self.spread.ask)) or (ask and ask.accepts(self.spread.bid)):
                yield self._quote(owner, None, None)

    def quote(self) -> Iterator[c.Command]:
        for level, owner in enumerate(self._makers()):
            period = (self.number + level * 5) // _SIZE_TURNS
            sizes = Draws(self.seed, self.market.symbol, owner, period)
            bid, ask = (self._side(level, sizes, buys=buys) for buys in (True, False))
            old_bid, old_ask = self.market.quote(owner)
            if not (_is_unchanged(old_bid, bid) and _is_unchanged(old_ask, ask)):
                yield self._quote(owner, bid, ask)

    def take(self) -> Iterator[c.Command]:
        """Sends at most one IOC order, more often when a client's order is near the top."""
        draws, buys = self.draws, self.draws.chance(0.5)
        target = self._client_near_top(buys=buys) or self._client_near_top(buys=not buys)
        if target and draws.chance(0.4):
            order, ahead = target
            share = max(order.terms.quantity * draws.between(15, 45) // 100, 1)
            quantity = ahead + min(share, 10 * self.lot)
            yield self._order("take", not order.buys, quantity, order.ranked, TimeInForce.IOC)
        elif draws.chance(0.5 if self.market.instrument.kind is Kind.EQUITY else 0.2):
            odd = draws.chance(0.4)
            quantity = draws.between(1, self.lot - 1) if odd else draws.between(1, 4) * self.lot
            price = self.spread.level(buys=not buys, behind=self.spread.step)
            price = price or self.spread.level(buys=not buys)
            # The operator's prices are staged for clients, so the house leaves them alone.
            if price and not self.spread.joined and self._can_trade(buys=buys):
                yield self._order("take", buys, quantity, price, TimeInForce.IOC)

    def join_opening(self, queued: dict[bool, str]) -> Iterator[c.Command]:
        """Keeps one buyer and one seller crossed in the queue. `queued` has their ClOrdIDs."""
        sizes = Draws(self.seed, self.market.symbol, "opening", self.number // _SIZE_TURNS)
        # Nobody queues to buy what is all but worthless.
        wanted = self.spread.bid > 2 * self.spread.step
        for buys in (True, False):
            quantity = sizes.between(6, 14) * self.lot
            price = self.spread.level(buys=not buys) or self.spread.ask
            order = self._order("open", buys, quantity, price, TimeInForce.OPENING)
            old = self.exchange.order(_TAKER, queued.get(buys, ""))
            if isinstance(old, Order) and old.leaves:
                if wanted and _is_unchanged(old, order.terms):
                    continue
                yield c.Cancel(_TAKER, f"{old.cl_ord_id}-cancel", old.cl_ord_id)
            if wanted:
                # The operator can move the market more than once in an instant.
                while isinstance(self.exchange.order(_TAKER, order.cl_ord_id), Order):
                    order.cl_ord_id = _next_id(order.cl_ord_id)
                queued[buys] = order.cl_ord_id
                yield order

    def join_close(self, close: int) -> Iterator[c.Command]:
        """It acts once a day. Its market orders match each other, and reach no far-off limit."""
        if isinstance(self.exchange.order(_TAKER, self._id("close", True, close)), Order):
            return
        paired, buys = self.draws.between(10, 30) * self.lot, self.draws.chance(0.5)
        for side in (True, False):
            yield self._order("close", side, paired, None, TimeInForce.CLOSE, close)
        if price := self.spread.level(buys=not buys, behind=4 * self.spread.step):
            quantity = self.draws.between(2, 6) * self.lot
            yield self._order("imbalance", buys, quantity, price, TimeInForce.CLOSE)

    def _makers(self) -> tuple[str, ...]:
        return (_lead_maker(self.market), *_MAKERS)

    def _side(self, level: int, sizes: Draws, *, buys: bool) -> Terms | None:
        quantity = sizes.between(2 + level, 6 + 3 * level) * self.lot
        behind = max(level - self.spread.joined, 0) * self.spread.step
        price = self.spread.level(buys=buys, behind=behind)
        if price is None:
            return None
        side = Side.BUY if buys else Side.SELL
        return Terms(self.market.symbol, side, quantity, price, capacity=Capacity.MARKET_MAKER)

    def _quote(self, owner: str, bid: Terms | None, ask: Terms | None) -> c.Command:
        return c.EnterQuotes(owner, f"q{self.number}", (c.Quote(self.market.symbol, bid, ask),))

    def _client_near_top(self, *, buys: bool) -> tuple[Order, int] | None:
        """The first client's order within a level of the house's best, and the size ahead of it."""
        edge = self.spread.bid - self.spread.step if buys else self.spread.ask + self.spread.step
        ahead = 0
        for order in islice(self.market.ranked(buys=buys), _ORDERS_SEEN):
            assert order.ranked is not None
            if order.ranked < edge if buys else order.ranked > edge:
                break
            if order.owner not in OWNERS:
                return order, ahead
            ahead += order.leaves
        return None

    def _can_trade(self, *, buys: bool) -> bool:
        """Something rests on the other side, and no better price is quoted away."""
        first = next(self.market.ranked(buys=not buys), None)
        away = self.market.away.ask if buys else self.market.away.bid
        return first is not None and (away is None or first.accepts(away))

    def _id(self, purpose: str, buys: bool, instant: int) -> str:
        side = "buy" if buys else "sell"
        return f"{purpose}-{side}-{self.market.symbol}-{instant * 1000 // SECOND}"

    def _order(
        self,
        purpose: str,
        buys: bool,
        quantity: int,
        price: int | None,
        time_in_force: TimeInForce,
        instant: int | None = None,
    ) -> c.Enter:
        side, kind = Side.BUY if buys else Side.SELL, OrderType.LIMIT if price else OrderType.MARKET
        terms = Terms(self.market.symbol, side, quantity, price, kind, time_in_force)
        return c.Enter(_TAKER, self._id(purpose, buys, instant or self.now), terms)


def is_swept(market: BookView) -> bool:
    """Whether the house has lost a side of its best quote. A worthless option has no bid."""
    bid, ask = market.quote(_lead_maker(market))
    return ask is None or (bid is None and market.away.bid is not None)


def _lead_maker(market: BookView) -> str:
    stock = market.instrument.kind is Kind.EQUITY and Role.DMM in market.quoters
    return _DMM if stock else _PLMM


def _next_id(cl_ord_id: str) -> str:
    first, _, count = cl_ord_id.rpartition("+")
    return f"{first}+{int(count) + 1}" if count.isdecimal() else f"{cl_ord_id}+1"


def _is_unchanged(order: Order | None, terms: Terms | None) -> bool:
    if order is None or terms is None:
        return order is None and terms is None
    return (order.limit, order.leaves) == (terms.price, terms.quantity)
