"""The trading day: closed, queuing, open, closed again, with halts laid over it.

Only this file changes an instrument's stage, halt or hold.
"""

from typing import Final

from .._model.calendar import clock_text, next_at, today_at
from .._model.instrument import AuctionHold, HaltKind, Phase
from .._model.order import Order
from .._model.order_terms import AUCTION_ONLY, TimeInForce
from .._model.reasons import Code, Reason, Refused, because, refuse_if
from .._model.symbology import canonical
from ..commands import Close, Halt, Open, Queue, Resume
from ..events import StatusChanged
from .checks import price_refusal
from .listings import Listings
from .market import Market
from .matching import execute, reenter
from .timers import TimerKind

_OVERNIGHT: Final = frozenset({TimeInForce.GTC, TimeInForce.GTD})
# Each is named after its time of day in `Hours`.
_DAILY = TimerKind.NOTICE, TimerKind.QUEUE, TimerKind.BELL, TimerKind.CLOSE


def start_day(market: Market, stock: Market | None) -> None:
    """Brings a new listing to where the day has got to. `stock` is its underlying, if listed."""
    hours, now = market.rules.hours, market.now
    if hours is None:
        market.instrument.stage = Phase.OPEN
    else:
        for kind in _DAILY:
            _set_daily(market, kind)
        if today_at(hours.queue, now) <= now < today_at(hours.close, now):
            _start_queuing(market, _bell_hold(market))
    if stock:
        _share_halt(market, stock)
    settle(market)


def on_timer(market: Market, kind: TimerKind) -> None:
    """An instrument's own timer. A review or a notice only has the market settled afresh."""
    instrument = market.instrument
    if kind in _DAILY:
        _set_daily(market, kind)
    if kind is TimerKind.QUEUE and instrument.stage is Phase.CLOSED:
        _start_queuing(market, _bell_hold(market))
    elif kind is TimerKind.BELL and instrument.hold is AuctionHold.BELL:
        instrument.hold = None
    elif kind is TimerKind.CLOSE:
        _closing_bell(market)
    elif kind is TimerKind.CLOSING_AUCTION:
        _close(market, None)
    elif kind is TimerKind.RESUME:
        _resume(market)


def expire(market: Market, order: Order) -> None:
    """An order that was good at the closing bell stays for the auction, however late that is."""
    if market.instrument.hold is AuctionHold.CLOSE:
        market.ledger.set_timer(_closing_time(market), TimerKind.EXPIRE, market.symbol, order.id)
    else:
        template = "the order was good until {time}"
        time = clock_text(order.terms.expires or market.now)
        market.expire(order, because(Code.EXPIRED, template, time=time))


def _closing_time(market: Market) -> int:
    return market.ledger.timers.pending[TimerKind.CLOSING_AUCTION, market.symbol, 0].due


def settle(market: Market) -> None:
    """Finishes what a command or timer has set off, and announces the result."""
    instrument = market.instrument
    if instrument.phase is not Phase.OPEN or not market.trading:
        _review(market)
    if not market.trading:
        market.to_follow.clear()
        market.away_uncrossed = False
    elif market.triggered or market.to_follow or market.return_prices or market.rules.handlers:
        _catch_up(market)
        if not market.trading:
            _review(market)
    # The next command forgets what has changed. If that is a lot, a fresh count will be quicker.
    if market.totals and len(market.ledger.changed_orders) > len(market.live):
        market.totals = None
    elif market.totals:
        market.totals.recount(market.ledger.changed_orders)


def _catch_up(market: Market) -> None:
    """Orders follow the away quote and waits are reviewed, before each triggered stop and after."""
    rules = market.rules
    while True:
        market.ledger.purge()
        sides, market.to_follow = market.to_follow, set()
        for handler in rules.handlers if sides else ():
            handler.before_reprice(market, sides)
        rules.repricing.follow(market, sides)
        for handler in rules.handlers:
            handler.review(market)
        market.ledger.purge()
        if not market.trading:
            # A handler has halted it.
            market.to_follow.clear()
            return
        if market.to_follow:
            continue
        if not market.triggered:
            return
        if (order := market.triggered.popleft()).leaves:
            execute(market, order)


def _review(market: Market) -> None:
    instrument = market.instrument
    waiting_for = None
    if not market.trading:
        waiting_for = _not_ready(market) or market.rules.opening.attempt(market)
        if waiting_for is None:
            _set_stage(market, Phase.OPEN)
    closed = instrument.stage is Phase.CLOSED
    phase = Phase.HALTED if instrument.halt and not closed else instrument.stage
    if phase is not instrument.phase or waiting_for != instrument.waiting_for:
        instrument.phase, instrument.waiting_for = phase, waiting_for
        market.ledger.events.append(StatusChanged(market.now, market.symbol, phase, waiting_for))
    if phase is Phase.OPEN:
        again = list(market.withdrawn)
        market.withdrawn.clear()
        market.rules.repricing.reopen(market)
        _put_back(market, again)
        market.trigger_stops()


def _put_back(market: Market, withdrawn: list[tuple[Order, int | None, int | None]]) -> None:
    for order, ranked, displayed in withdrawn:
        if order.leaves:
            reenter(market, order, (ranked, displayed), "the auction is over")


def halt(listings: Listings, command: Halt) -> None:
    for market in listings.use_family(command.symbol):
        instrument = market.instrument
        if instrument.hold is AuctionHold.OPERATOR and not instrument.halt:
            # The halt takes the place of the operator's queuing, so resuming opens it.
            instrument.hold = None
        _halt(market, HaltKind.REGULATORY if command.regulatory else HaltKind.OTHER)


def halt_for(market: Market, period: int, reason: Reason) -> None:
    """A regulatory halt that lifts itself. A stock's options share it."""
    _halt(market, HaltKind.REGULATORY)
    market.instrument.halt_reason = reason
    market.ledger.set_timer(market.now + period, TimerKind.RESUME, market.symbol)
    market.halted_itself = True


def halt_options(listings: Listings, stock: Market) -> None:
    """Those that the operator has halted stay so until the operator resumes them."""
    stock.halted_itself = False
    for market in listings.family(stock.symbol):
        if not market.instrument.halt:
            _share_halt(listings.touch(market.symbol), stock)


def _share_halt(market: Market, stock: Market) -> None:
    if kind := stock.instrument.halt:
        _halt(market, kind)
        market.instrument.halt_reason = stock.instrument.halt_reason
        if timer := market.ledger.timers.pending.get((TimerKind.RESUME, stock.symbol, 0)):
            market.ledger.set_timer(timer.due, TimerKind.RESUME, market.symbol)


def _halt(market: Market, kind: HaltKind) -> None:
    instrument, halts = market.instrument, market.rules.halts
    _stop_handlers(market)
    already, instrument.halt, instrument.halt_reason = instrument.halt, kind, None
    if instrument.stage is Phase.OPEN and kind in halts.queues:
        _start_queuing(market, None)
    market.cancel_review()
    # The operator's halt lasts until the operator lifts it.
    market.ledger.timers.cancel(TimerKind.RESUME, market.symbol)
    market.publish_imbalance(None)
    template = "the halt in {symbol} cancels this session's orders and quotes"
    reason = because(Code.HALTED, template, rule=halts.rule, symbol=market.symbol)
    for order in [] if already else list(market.live.values()):
        chosen = market.ledger.member(order.owner).cancel_on_halt
        if halts.cancels if chosen is None else chosen:
            market.cancel(order, reason)


def resume(listings: Listings, command: Resume) -> None:
    markets = listings.use_family(command.symbol, may_list=False)
    if not any(market.instrument.halt for market in markets):
        symbol, phase = markets[0].symbol, markets[0].instrument.phase
        template = "{symbol} is {phase}, not halted"
        raise Refused(because(Code.NOT_HALTED, template, symbol=symbol, phase=phase))
    for market in markets:
        if market.instrument.halt:
            _resume(market)


def _resume(market: Market) -> None:
    instrument = market.instrument
    lifted, instrument.halt, instrument.halt_reason = instrument.halt, None, None
    market.ledger.timers.cancel(TimerKind.RESUME, market.symbol)
    on_the_clock = instrument.hold in (AuctionHold.BELL, AuctionHold.CLOSE)
    if instrument.stage is Phase.QUEUING and not on_the_clock:
        reopening = instrument.reopening or lifted in market.rules.halts.queues
        _start_queuing(market, instrument.hold)
        instrument.reopening = reopening


def queue(listings: Listings, command: Queue) -> None:
    for market in listings.use_family(command.symbol):
        instrument = market.instrument
        if instrument.hold is None:
            # An opening that is under way, or waiting for its trigger, now waits for the operator.
            reopening = instrument.reopening
            _start_queuing(market, _bell_hold(market) or AuctionHold.OPERATOR)
            instrument.reopening = reopening


def open_now(listings: Listings, command: Open) -> None:
    priced = _priced(listings, command.symbol, command.price)
    for market, its_price in priced:
        refuse_if(_open_refusal(market, its_price))
    for market, its_price in priced:
        if market.instrument.hold is AuctionHold.CLOSE:
            _close(market, its_price)
        elif not market.trading:
            if market.instrument.stage is Phase.CLOSED:
                _start_queuing(market, None)
            market.rules.opening.force(market, its_price)
            _set_stage(market, Phase.OPEN)
            market.ledger.purge()


def close(listings: Listings, command: Close) -> None:
    priced = _priced(listings, command.symbol, command.price)
    for market, its_price in priced:
        if its_price is None:
            continue
        if not _has_closing_auction(market):
            template = "{symbol} is {phase}, so it has no closing auction to give a price"
            phase = market.instrument.phase
            raise Refused(because(Code.NOT_OPEN, template, symbol=market.symbol, phase=phase))
        refuse_if(price_refusal("closing price", its_price, market.tick))
    for market, its_price in priced:
        _close(market, its_price)


def _priced(listings: Listings, symbol: str, price: int | None) -> list[tuple[Market, int | None]]:
    """A price is for one instrument: a stock's is not its options'."""
    markets, symbol = listings.use_family(symbol, may_list=price is None), canonical(symbol)
    named = [len(markets) == 1 or market.symbol == symbol for market in markets]
    if price is not None and not any(named):
        template = "{symbol} stands for {count} series, and a price can be for only one: name it"
        raise Refused(because(Code.BAD_PRICE, template, symbol=symbol, count=len(markets)))
    return [(market, price if own else None) for market, own in zip(markets, named, strict=True)]


def _open_refusal(market: Market, price: int | None) -> Reason | None:
    if market.instrument.halt:
        return because(Code.HALTED, "{symbol} is halted: resume it instead", symbol=market.symbol)
    if price is None:
        return None
    if market.trading:
        template = "{symbol} is already open: queue it first, to hold an auction at a price"
        return because(Code.ALREADY_OPEN, template, symbol=market.symbol)
    return price_refusal("opening price", price, market.tick)


def _not_ready(market: Market) -> Reason | None:
    """What keeps the opening policy from being asked."""
    instrument, hours, symbol = market.instrument, market.rules.hours, market.symbol
    if instrument.stage is Phase.CLOSED:
        until = clock_text(next_at(hours.queue, market.now)) if hours else "the operator opens it"
        template = "{symbol} is closed until {until}"
        return because(Code.MARKET_CLOSED, template, symbol=symbol, until=until)
    if instrument.halt_reason:
        return instrument.halt_reason
    if instrument.halt:
        template = "{symbol} is in a {kind} halt until the operator resumes it"
        kind = "regulatory" if instrument.halt is HaltKind.REGULATORY else "non-regulatory"
        return because(Code.HALTED, template, symbol=symbol, kind=kind)
    if instrument.hold is AuctionHold.BELL and hours:
        if instrument.waiting_for and instrument.waiting_for.code == Code.AWAITING_BELL:
            # It is asked after every queued order, and the hold ends at that very bell.
            return instrument.waiting_for
        bell = clock_text(today_at(hours.bell, market.now))
        return because(Code.AWAITING_BELL, "{symbol} queues until {bell}", symbol=symbol, bell=bell)
    if instrument.hold is AuctionHold.CLOSE:
        template = (
            "{symbol} takes no more orders, and its closing auction waits for a price until {time}"
        )
        time = clock_text(_closing_time(market))
        return because(Code.MARKET_CLOSED, template, symbol=symbol, time=time)
    if instrument.hold:
        template = "{symbol} queues until the operator opens it"
        return because(Code.AWAITING_OPERATOR, template, symbol=symbol)
    return None


def _bell_hold(market: Market) -> AuctionHold | None:
    hours = market.rules.hours
    return AuctionHold.BELL if hours and market.now < today_at(hours.bell, market.now) else None


def _stop_handlers(market: Market) -> None:
    for handler in market.rules.handlers if market.trading else ():
        handler.before_stop(market)


def _set_stage(market: Market, stage: Phase, hold: AuctionHold | None = None) -> None:
    _stop_handlers(market)
    market.publish_imbalance(None)
    instrument = market.instrument
    instrument.stage, instrument.hold, instrument.notes = stage, hold, {}
    instrument.reopening = False
    market.totals = None
    market.ledger.timers.cancel(TimerKind.CLOSING_AUCTION, market.symbol)
    market.cancel_review()


def _start_queuing(market: Market, hold: AuctionHold | None) -> None:
    instrument = market.instrument
    if instrument.stage is Phase.CLOSED:
        instrument.last_trade = instrument.last_sale = instrument.triggered_at = None
    _set_stage(market, Phase.QUEUING, hold)


def _closing_bell(market: Market) -> None:
    hours = market.rules.hours
    if hours and hours.close_window and market.trading:
        _start_queuing(market, AuctionHold.CLOSE)
        due = market.now + hours.close_window
        market.ledger.set_timer(due, TimerKind.CLOSING_AUCTION, market.symbol)
    else:
        _close(market, None)


def _has_closing_auction(market: Market) -> bool:
    instrument = market.instrument
    return market.trading or (instrument.hold is AuctionHold.CLOSE and not instrument.halt)


def _close(market: Market, price: int | None) -> None:
    instrument = market.instrument
    if instrument.stage is Phase.CLOSED:
        return
    traded, late = _has_closing_auction(market), instrument.hold is AuctionHold.CLOSE
    # First, so that the closing trade triggers no stop.
    _set_stage(market, Phase.CLOSED)
    if traded:
        market.rules.closing(market, price)
    ended = because(Code.EXPIRED, "the day ended at {time}", time=clock_text(market.now))
    missed = because(Code.AUCTION_REMAINDER, "the day ended before the order's auction was held")
    for order in list(market.live.values()):
        time_in_force = order.terms.time_in_force
        if time_in_force in AUCTION_ONLY:
            market.cancel(order, missed)
        elif time_in_force not in _OVERNIGHT:
            market.expire(order, ended)
        elif late and order.terms.expires and order.terms.expires <= market.now:
            expire(market, order)
    _put_back(market, list(market.withdrawn))
    market.withdrawn.clear()
    instrument.previous_close = instrument.last_sale or instrument.previous_close


def _set_daily(market: Market, kind: TimerKind) -> None:
    if (time_of_day := getattr(market.rules.hours, kind)) is not None:
        market.ledger.set_timer(next_at(time_of_day, market.now), kind, market.symbol)
