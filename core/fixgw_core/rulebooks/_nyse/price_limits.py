"""Regulatory limits on an equity's prices: short sale periods, and limit-up/limit-down bands."""

from dataclasses import dataclass
from functools import partial

from ..._engine import trading_day
from ..._engine.liquidity import within
from ..._engine.market import Market, by_priority
from ..._engine.matching import reenter
from ..._engine.rulebook import Handler
from ..._model.calendar import MINUTE, SECOND, clock_text, next_at, today_at
from ..._model.instrument import AuctionHold, Phase
from ..._model.order import Order
from ..._model.order_terms import IMMEDIATE, Side, Terms
from ..._model.parameters import PERCENT
from ..._model.prices import dollars
from ..._model.reasons import Code, Reason, because
from .parameters import Parameters

SHORT_SALE_RULE, _BAND_RULE = "Regulation SHO Rule 201", "the Limit Up-Limit Down Plan"
SHORT_SALE_TEXT = "in a short sale period the order may not go below {price}, a tick above the NBB"

_WHOLE = 100 * PERCENT
# The bands' reference is the mean of recent sales. It moves at most this often, and by 1% or more.
_WINDOW, _STEP = 5 * MINUTE, 30 * SECOND
# Notes: the reference and when it is next looked at; when a band was reached; the NBB last seen.
_REFERENCE, _REVISION, _AT_BAND, _NBB = "reference", "revision", "at_band", "nbb"
# In the venue's state: the lower and upper bands, and the sales that move them.
_BANDS, _SALES = "bands", "recent_sales"
# Also there: the end of a short sale period, and the NBB when trading last stopped.
_SHORT_SALES_UNTIL, _LAST_NBB = "short_sales_until", "last_nbb"


@dataclass(frozen=True, slots=True)
class PriceLimits(Handler[Market]):
    parameters: Parameters

    def on_sale(self, market: Market, price: int) -> None:
        state, hours = market.instrument.venue_state, market.rules.hours
        close, fall = market.instrument.previous_close, self.parameters.short_sale_percent
        if hours and close and price * _WHOLE <= close * (_WHOLE - fall):
            state[_SHORT_SALES_UNTIL] = next_at(hours.close, today_at(hours.close, market.now))
        if self.parameters.luld_percent and market.trading:
            # A sum for each step keeps the record small however much trades.
            step, sales = market.now // _STEP, state.setdefault(_SALES, [])
            if not sales or sales[-1][0] != step:
                sales.append([step, 0, 0])
            sales[-1][1] += price
            sales[-1][2] += 1

    def on_arrival(self, market: Market, order: Order) -> None:
        self._start_bands(market)
        cap = self._cap(market, order)
        if order.terms.price is None:
            order.limit, order.protection = None, cap and cap[0]
        elif cap or order.capped:
            order.limit, order.capped = cap[0] if cap else order.terms.price, bool(cap)

    def before_match(self, market: Market, order: Order) -> None:
        """An auction can leave orders beyond the new bands. They move before any can be hit."""
        bands, contra = market.instrument.bands, market.contra(order).best
        if bands and contra and (contra < bands[0] if order.buys else contra > bands[1]):
            self._recap(market)

    def after_match(self, market: Market, order: Order) -> None:
        """Says so where the cap is what stopped an order that cannot rest."""
        contra = market.contra(order).best
        rests = order.limit is not None and order.terms.time_in_force not in IMMEDIATE
        if rests or contra is None or within(order, contra, order.bound):
            return
        if within(order, contra, order.terms.price) and (cap := self._cap(market, order)):
            market.cancel(order, cap[1])

    def requeues(self, market: Market, old: Terms, new: Terms) -> bool:
        """In a short sale period, an order that is marked short, or no longer is, is repriced."""
        return in_short_sale_period(market) and (new.side is Side.SHORT) != (old.side is Side.SHORT)

    def on_rest(self, market: Market, order: Order) -> None:
        if order.capped and order.displayed == order.limit and (cap := self._cap(market, order)):
            market.report_reprice(order, cap[1])

    def review(self, market: Market) -> None:
        notes = market.instrument.notes
        moved = self._start_bands(market) or self._revise_bands(market)
        # Orders that move can trade, which can move the NBB or start a short sale period.
        while (nbb := _restricting_nbb(market)) != notes.get(_NBB) or moved:
            notes[_NBB], moved = nbb, False
            self._recap(market)
        if market.instrument.bands:
            self._check_limit_state(market)

    def before_stop(self, market: Market) -> None:
        """Auctions ignore the bands, so what they held goes back to where it will trade."""
        market.instrument.venue_state |= {_BANDS: [], _SALES: [], _LAST_NBB: market.nbbo()[0]}
        for order, limit in [(o, self._loosened(market, o)) for o in by_priority(market.capped)]:
            if limit is not None:
                market.remove(order)
                order.limit, order.capped = limit, limit != order.terms.price
                market.rest(order, limit, limit)
                template = "the price bands end with trading, and the order is now at {price}"
                reason = because(Code.RELEASED, template, rule=_BAND_RULE, price=dollars(limit))
                market.report_reprice(order, reason)

    def _loosened(self, market: Market, order: Order) -> int | None:
        """A held order's new limit, if it may now go further."""
        cap = self._cap(market, order)
        wanted = cap[0] if cap else order.terms.price
        assert order.limit is not None
        return wanted if wanted != order.limit and within(order, order.limit, wanted) else None

    def _cap(self, market: Market, order: Order) -> tuple[int, Reason] | None:
        """The furthest that an order may go, where that is short of its own price."""
        caps = []
        if bands := market.instrument.bands:
            template = "the order may not go beyond the {which} price band, {price}"
            which, price = ("upper", bands[1]) if order.buys else ("lower", bands[0])
            caps.append((price, Code.PRICE_BAND, template, _BAND_RULE, which))
        if floor := short_sale_floor(market, order):
            caps.append((floor, Code.SHORT_SALE, SHORT_SALE_TEXT, SHORT_SALE_RULE, ""))
        if not caps:
            return None
        price, code, template, rule, which = max(caps)
        if price == order.terms.price or not within(order, price, order.terms.price):
            return None
        facts = {"which": which} if which else {}
        return price, because(code, template, rule=rule, price=dollars(price), **facts)

    def _recap(self, market: Market) -> None:
        """A displayed short sale stands when the NBB rises to it, but one that is hidden cannot."""
        bands = market.instrument.bands
        due = {o.id: o for o in market.capped.where(partial(self._loosened, market))}
        due |= {o.id: o for o in market.slid[False].where(partial(short_sale_floor, market))}
        for buys, ladder in ((True, market.bids), (False, market.asks)) if bands else ():
            beyond = bands[1] + 1 if buys else bands[0] - 1
            due |= {o.id: o for o in market.slid[buys] if o.accepts(beyond)}
            for price, level in ladder.levels():
                if price < beyond if buys else price > beyond:
                    break
                due |= {order.id: order for order in level.values()}
        removed = [(order, order.ranked, order.displayed) for order in by_priority(due.values())]
        for order, *_ in removed:
            market.remove(order)
        for order, ranked, displayed in removed:
            reenter(market, order, (ranked, displayed), "the limit on its price has moved")

    def _start_bands(self, market: Market) -> bool:
        instrument = market.instrument
        reference = instrument.last_sale or instrument.previous_close
        if instrument.bands or not self.parameters.luld_percent or reference is None:
            return False
        self._set_bands(market, reference)
        instrument.notes.pop(_NBB, None)
        return True

    def _revise_bands(self, market: Market) -> bool:
        state, notes = market.instrument.venue_state, market.instrument.notes
        if not state.get(_BANDS) or _AT_BAND in notes or market.now < notes[_REVISION]:
            return False
        oldest = (market.now - _WINDOW) // _STEP
        sales = state[_SALES] = [s for s in state.get(_SALES, ()) if s[0] >= oldest]
        notes[_REVISION] = market.now + _STEP
        mean = sum(s[1] for s in sales) // sum(s[2] for s in sales) if sales else notes[_REFERENCE]
        if abs(mean - notes[_REFERENCE]) * 100 < notes[_REFERENCE]:
            return False
        self._set_bands(market, mean)
        return True

    def _set_bands(self, market: Market, reference: int) -> None:
        room = reference * self.parameters.luld_percent // _WHOLE
        market.instrument.venue_state[_BANDS] = list(ticks_around(reference, room, market.tick))
        market.instrument.notes |= {_REFERENCE: reference, _REVISION: market.now + _STEP}

    def _check_limit_state(self, market: Market) -> None:
        instrument, notes = market.instrument, market.instrument.notes
        (low, high), (bid, ask) = instrument.bands, market.nbbo()
        if not ((bid is not None and bid >= high) or (ask is not None and ask <= low)):
            notes.pop(_AT_BAND, None)
            if instrument.venue_state.get(_SALES):
                due = notes[_REVISION] = max(notes[_REVISION], market.now + 1)
                market.review_at(due)
            else:
                market.cancel_review()
            return
        due = notes.setdefault(_AT_BAND, market.now) + self.parameters.luld_limit_state
        if market.now < due:
            market.review_at(due)
            return
        reason = because(
            Code.LIMIT_UP_LIMIT_DOWN,
            "{symbol} stayed at its {which} price band, {price}, and is halted until {time}",
            rule=_BAND_RULE,
            symbol=market.symbol,
            which="upper" if bid and bid >= high else "lower",
            price=dollars(high if bid and bid >= high else low),
            time=clock_text(market.now + self.parameters.luld_halt),
        )
        trading_day.halt_for(market, self.parameters.luld_halt, reason)


def in_short_sale_period(market: Market) -> bool:
    until: int = market.instrument.venue_state.get(_SHORT_SALES_UNTIL, 0)
    return 0 < market.now <= until


def _restricting_nbb(market: Market) -> int:
    return (market.nbbo()[0] or 0) if in_short_sale_period(market) else -1


def short_sale_floor(market: Market, order: Order) -> int | None:
    return lowest_short_sale(market) if order.terms.side is Side.SHORT else None


def lowest_short_sale(market: Market) -> int | None:
    if not in_short_sale_period(market):
        return None
    instrument, nbb = market.instrument, market.nbbo()[0]
    if instrument.stage is Phase.CLOSED or instrument.hold is AuctionHold.CLOSE:
        # Our own bids were firm up to the close.
        nbb = max(nbb or 0, instrument.venue_state.get(_LAST_NBB) or 0)
    return nbb + market.tick if nbb else None


def ticks_around(reference: int, room: int, tick: int) -> tuple[int, int]:
    """The lowest and highest ticks within `room` of a price, or failing that the two nearest."""
    low, high = -((room - reference) // tick) * tick, (reference + room) // tick * tick
    return max(min(low, high), tick), max(low, high, tick)
