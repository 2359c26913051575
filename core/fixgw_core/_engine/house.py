"""What the operator does to clients' orders and trades: fills, cancels, busts and corrections."""

from dataclasses import replace

from .._model.order import Order, Party, Status, Trade
from .._model.order_terms import MAX_QUANTITY
from .._model.prices import dollars
from .._model.reasons import Code, Reason, Refused, because, refuse_if
from ..commands import Bust, Correct, HouseCancel, HouseFill
from ..events import Amended, OrderState
from . import entry, reinstatement
from .checks import price_refusal
from .ledger import Ledger
from .liquidity import within
from .listings import Listings
from .market import Market


def fill(listings: Listings, command: HouseFill) -> None:
    order = _live_order(listings, command.order_id)
    market = listings.touch(order.terms.symbol)
    if not order.accepted:
        template = "order {cl_ord_id} is pending new, and cannot fill before it is acknowledged"
        raise Refused(because(Code.ALREADY_PENDING, template, cl_ord_id=order.cl_ord_id))
    quantity = order.leaves if command.quantity is None else command.quantity
    if not 0 < quantity <= order.leaves:
        template = (
            "the quantity {quantity} is not between 1 and the {leaves} that the order has left"
        )
        raise Refused(because(Code.BAD_QUANTITY, template, quantity=quantity, leaves=order.leaves))
    price = _own_price(market, order) if command.price is None else command.price
    # Midpoint and average prices fall between ticks.
    refuse_if(price_refusal("price", price, 1))
    limit = order.terms.price
    if limit is not None and not within(order, price, limit):
        template = "the price {price} is through the order's limit of {limit}"
        raise Refused(because(Code.BAD_PRICE, template, price=dollars(price), limit=dollars(limit)))
    market.house_fill(order, quantity, price)
    market.refill(order)


def cancel(listings: Listings, command: HouseCancel) -> None:
    order = _live_order(listings, command.order_id)
    entry.cancel_for(listings, order, because(Code.HOUSE_CANCEL, "the operator cancelled it"))


def bust(listings: Listings, command: Bust) -> None:
    trade = _live_trade(listings.ledger, command.exec_id)
    template = "the operator took back the trade of {quantity} at {price}"
    reason = because(Code.BUSTED, template, quantity=trade.quantity, price=dollars(trade.price))
    _amend(listings, trade, replace(trade, busted=True), reason)


def correct(listings: Listings, command: Correct) -> None:
    trade = _live_trade(listings.ledger, command.exec_id)
    quantity = trade.quantity if command.quantity is None else command.quantity
    price = trade.price if command.price is None else command.price
    # As in a venue's adjustment of an obvious error, the price may be through a limit.
    refuse_if(price_refusal("price", price, 1))
    if not 0 < quantity <= MAX_QUANTITY:
        template = "the quantity {quantity} is not between 1 and {most}; a bust takes it all back"
        raise Refused(because(Code.BAD_QUANTITY, template, quantity=quantity, most=MAX_QUANTITY))
    reason = because(
        Code.CORRECTED,
        "the operator changed the trade of {old_quantity} at {old_price} to {quantity} at {price}",
        old_quantity=trade.quantity,
        old_price=dollars(trade.price),
        quantity=quantity,
        price=dollars(price),
    )
    _amend(listings, trade, replace(trade, quantity=quantity, price=price), reason)


def _amend(listings: Listings, old: Trade, new: Trade, reason: Reason) -> None:
    ledger = listings.ledger
    quantity = 0 if new.busted else new.quantity
    change = quantity - old.quantity
    buyer, seller = (_order_of(listings, party, change) for party in (old.buyer, old.seller))
    market = listings.touch(old.symbol)
    reopened: list[tuple[Order, OrderState]] = []

    def restate(party: Party | None, order: Order | None) -> Party | None:
        if party is None or order is None:
            return party
        ledger.unarchive(order)
        order.notional += quantity * new.price - old.quantity * old.price
        had_finished, why = not order.leaves, _restate(market, order, change, reason)
        state = ledger.state(order)
        if had_finished and order.leaves:
            reopened.append((order, state))
        last = (party.exec_id, *party.later_exec_ids)[-1]
        ledger.events.append(Amended(state, last, new.quantity, new.price, new.busted, why))
        return replace(party, later_exec_ids=(*party.later_exec_ids, state.exec_id))

    new.buyer, new.seller = restate(old.buyer, buyer), restate(old.seller, seller)
    ledger.amend(new)
    # Both sides hear of the bust before either can trade again. The older order goes first.
    for order, state in sorted(reopened, key=lambda pair: pair[0].id):
        if order.leaves:
            reinstatement.put_back(market, order, state)


def _restate(market: Market, order: Order, change: int, reason: Reason) -> Reason:
    """Gives the reason as this order's owner is told it."""
    if change >= 0 or not market.ledger.member(order.owner).bust_reopens:
        _restate_quantity(market, order, change)
        return reason
    if why_not := reinstatement.obstacle(market, order):
        _restate_quantity(market, order, change)
    else:
        reinstatement.give_back(market, order, -change)
    return reinstatement.explain(reason, -change, why_not)


def _restate_quantity(market: Market, order: Order, change: int) -> None:
    """What is taken back does not return to the book, so a live order's quantity falls with it."""
    order.filled += change
    market.ledger.changed_orders.add(order.id)
    if not order.leaves:
        if order.filled == order.terms.quantity:
            order.status = Status.FILLED
        elif order.status is Status.FILLED:
            order.status = Status.CANCELLED
    elif change == order.leaves:
        market.end(order, Status.FILLED)
    else:
        order.status = Status.PARTIALLY_FILLED if order.filled else Status.NEW
        if change > 0:
            market.shrink(order, order.leaves - change)
        else:
            order.terms = order.terms.with_quantity(order.filled + order.leaves)


def _order_of(listings: Listings, party: Party | None, change: int) -> Order | None:
    """One side's order, which must have room for the change. The house and away have none."""
    if party is None or not party.order_id:
        return None
    order = listings.ledger.order(party.order_id)
    if order is None:
        if listings.ledger.member(party.owner).transient:
            return None
        template = "order {cl_ord_id} finished too long ago, and is no longer kept"
        raise Refused(because(Code.TOO_LATE, template, cl_ord_id=party.cl_ord_id))
    if change > (room := order.terms.quantity - order.filled):
        template = "order {cl_ord_id} would be overfilled: it has room for {room} more"
        raise Refused(because(Code.BAD_QUANTITY, template, cl_ord_id=order.cl_ord_id, room=room))
    if change:
        refuse_if(listings.commitment(order))
    return order


def _live_trade(ledger: Ledger, exec_id: int) -> Trade:
    trade = ledger.trade_of(exec_id)
    if trade is None:
        raise Refused(unknown_exec_id(exec_id))
    if trade.busted:
        template = "the trade with the ExecID {exec_id} is already busted"
        raise Refused(because(Code.TOO_LATE, template, exec_id=exec_id))
    return trade


def _live_order(listings: Listings, order_id: int) -> Order:
    order = listings.ledger.order(order_id)
    if order is None:
        raise Refused(unknown_order_id(order_id))
    if not order.leaves:
        raise Refused(entry.finished(order, order.cl_ord_id))
    refuse_if(listings.commitment(order))
    return order


def unknown_order_id(order_id: object) -> Reason:
    template = "no order has the OrderID {order_id}; take it from a report's OrderID(37)"
    return because(Code.UNKNOWN_ORDER, template, order_id=order_id)


def unknown_exec_id(exec_id: object) -> Reason:
    template = "no trade has the ExecID {exec_id}; take it from a fill's ExecID(17)"
    return because(Code.UNKNOWN_TRADE, template, exec_id=exec_id)


def _own_price(market: Market, order: Order) -> int:
    """A market order has none, and takes the nearest that there is."""
    price = (
        order.ranked
        or order.terms.price
        or order.terms.stop_price
        or market.nbbo()[order.buys]
        or market.away.last
        or market.instrument.previous_close
    )
    if price is None:
        template = "neither the order nor {symbol} has a price yet, so give one"
        raise Refused(because(Code.BAD_PRICE, template, symbol=market.symbol))
    return price
