"""The views of instruments: the list, and one's ladder, auction and trades."""

from collections import defaultdict
from collections.abc import Collection
from itertools import islice
from time import perf_counter

from fixgw_core import Liquidity
from fixgw_core import internal as core
from fixgw_core.internal import LONGEST_QUEUE, BookView, Summaries, dollars, dollars_or_none

from ..control import rows
from ..session.ids import is_client
from .values import View, text

_PAGE = 50
_LEVELS = 20
_ORDERS_A_LEVEL = 100
_TRADES_SEARCHED = 10_000
_TRADES_SENT = 400
# An auction is worked out again only after this many times as long as it last took.
_BACKOFF = 200


def instruments(watch: Summaries, find: str, offset: int) -> View:
    symbols: Collection[str] = watch.symbols
    if find:
        wanted = find.upper()
        symbols = [symbol for symbol in symbols if wanted in symbol.upper()]
    books = filter(None, map(watch.book, islice(symbols, offset, offset + _PAGE)))
    items = list(map(_brief, books))
    return {"items": items, "total": len(watch.symbols), "matching": len(symbols), "page": _PAGE}


def _brief(book: BookView) -> View:
    instrument = book.instrument
    return {
        "symbol": book.symbol,
        "rulebook": instrument.listing.rulebook,
        "phase": instrument.phase,
        "waiting_for": (reason := book.waiting_for()) and str(reason),
        "bid": rows.best(book, buys=True)[0],
        "ask": rows.best(book, buys=False)[0],
        "last": dollars_or_none(instrument.last_trade),
        "previous_close": dollars_or_none(instrument.previous_close),
    }


def detail(watch: Summaries, book: BookView, seen: int) -> View:
    instrument, (nbb, nbo) = book.instrument, book.nbbo()
    underlying = None
    if instrument.underlying != book.symbol:
        underlying = {"symbol": instrument.underlying, **rows.outside(book.underlying).model_dump()}
    return _brief(book) | {
        "kind": instrument.kind,
        "tick": dollars(instrument.listing.tick),
        "halted": instrument.halt is not None,
        "nbb": dollars_or_none(nbb),
        "nbo": dollars_or_none(nbo),
        "away": rows.outside(book.away).model_dump(),
        "underlying": underlying,
        "bands": list(map(dollars, instrument.bands)) or None,
        "short_sale_period": book.short_sale_period,
        "orders": book.order_count,
        "levels": _ladder(book),
        "trades": _trades(watch, book.symbol, seen),
        "last_trade_id": watch.last_trade_id,
    }


def _ladder(book: BookView) -> list[View]:
    """Highest price first. Each side gives the size that is ranked, displayed and quoted away."""
    levels: defaultdict[int, View] = defaultdict(dict)
    away = book.away
    for name, buys in (("bid", True), ("ask", False)):
        displayed = dict(book.depth(buys=buys, levels=_LEVELS))
        away_price, away_size = (away.bid, away.bid_size) if buys else (away.ask, away.ask_size)
        ranked = (level for level, _ in islice(book.levels(buys=buys), _LEVELS))
        for level in filter(None, {*displayed, *ranked, away_price}):
            levels[level][name] = {
                "displayed": book.displayed(level, buys=buys),
                "away": away_size if level == away_price else 0,
                **_ranked(book.level(level, buys=buys)),
            }
    return [{"price": dollars(level), **levels[level]} for level in sorted(levels, reverse=True)]


def _ranked(orders: Collection[core.Order]) -> View:
    counted = list(islice(orders, _ORDERS_A_LEVEL))
    return {
        "ranked": sum([order.leaves for order in counted]),
        "more": len(orders) > len(counted),
        "client": any(is_client(order.owner) for order in counted),
    }


def _trades(watch: Summaries, symbol: str, seen: int) -> list[View]:
    """Newest first."""
    recent = watch.newest_trades(min(max(watch.last_trade_id - seen, 0), _TRADES_SEARCHED))
    wanted = (trade for trade in recent if trade.symbol == symbol and trade.id > seen)
    return list(map(_trade, islice(wanted, _TRADES_SENT)))


def _trade(trade: core.Trade) -> View:
    sides = [side for side in (trade.buyer, trade.seller) if side and side.order_id]
    clients = [side for side in sides if is_client(side.owner)]
    takers = [side for side in sides if side.liquidity is Liquidity.REMOVED]
    return {
        "id": trade.id,
        "time": rows.time_text(trade.time),
        "price": dollars(trade.price),
        "quantity": trade.quantity,
        "kind": sides[0].liquidity,
        "busted": trade.busted,
        "client": bool(clients),
        "order_id": (clients or takers or sides)[0].order_id,
    }


class Auctions:
    """The indicative price and imbalance, under rulebooks that do not publish them too."""

    def __init__(self) -> None:
        self._last: tuple[object, View | None] = None, None
        self._due_at = 0.0

    def indicate(self, book: BookView) -> View | None:
        started, key = perf_counter(), (id(book.instrument), book.coming_auction())
        if key != self._last[0] or started >= self._due_at:
            self._last = key, _auction(book)
            self._due_at = started + (perf_counter() - started) * _BACKOFF
        return self._last[1]


def _auction(book: BookView) -> View | None:
    coming, found = book.coming_auction(), book.instrument.imbalance
    note = text(found.reason) if found else None
    if not found:
        if not coming:
            return None
        if book.order_count > LONGEST_QUEUE:
            return {"note": f"The {coming} auction is not worked out for so many orders."}
        found, note = book.imbalance(), f"The {coming} auction, as published."
    if not found:
        found, note = book.preview_auction(), f"The {coming} auction, if it were held now."
    if not found:
        return {"note": f"Nothing would trade if the {coming} auction were held now."}
    return {"price": dollars(found.price), "buy": found.demand, "sell": found.supply, "note": note}
