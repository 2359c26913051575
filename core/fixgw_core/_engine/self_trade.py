"""Self-trade prevention. The incoming order's mode governs."""

from .._model.order import Order
from .._model.order_terms import SelfTrade
from .._model.reasons import Code, Reason, because
from ..events import Reduced
from .market import Market


def applies(taker: Order, maker: Order) -> bool:
    return maker.owner == taker.owner and maker.terms.self_trade is not None


def prevent(market: Market, taker: Order, maker: Order) -> None:
    mode = taker.terms.self_trade
    overlap = min(taker.leaves, maker.leaves)
    reason = because(
        Code.SELF_TRADE,
        "{incoming} would trade {quantity} with {resting}, of the same session; its mode is {mode}",
        incoming=taker.cl_ord_id,
        resting=maker.cl_ord_id,
        quantity=overlap,
        mode=mode,
    )
    if mode is SelfTrade.DECREMENT:
        _decrement(market, maker, overlap, reason)
        _decrement(market, taker, overlap, reason)
        return
    if mode is not SelfTrade.CANCEL_NEWEST:
        market.cancel(maker, reason)
    if mode is not SelfTrade.CANCEL_OLDEST:
        market.cancel(taker, reason)


def _decrement(market: Market, order: Order, overlap: int, reason: Reason) -> None:
    if order.leaves == overlap:
        market.cancel(order, reason)
        return
    order.terms = order.terms.with_quantity(order.terms.quantity - overlap)
    # A waiting order goes on saying what it waits for.
    order.reason = order.reason if order.hold else reason
    market.shrink(order, order.leaves - overlap)
    market.ledger.events.append(Reduced(market.ledger.state(order), reason))
