"""The exchange's records, as the API shows them."""

import re

from fixgw._fix.text import decode, legible
from fixgw_core import Reason
from fixgw_core.internal import (
    AwayMarket,
    MarketView,
    Order,
    Origin,
    Party,
    Trade,
    average_price,
    dollars,
    dollars_or_none,
    to_local,
)

from ..services.engine import Engine
from ..session.findings import Finding
from ..session.ids import comp_id_of
from ..session.logon import Refusal
from ..session.message_log import Record, as_text
from ..session.session import Session
from . import models as m

_TYPE = re.compile(rb"\x0135=([^\x01]*)")


def time_text(instant: int) -> str:
    return to_local(instant).isoformat()


def _text(text: str | None) -> str | None:
    return text and legible(text)


def why(reason: Reason | None) -> m.Why | None:
    if reason is None:
        return None
    facts = {name: legible(fact) for name, fact in reason.facts.items()}
    return m.Why(code=reason.code, text=legible(str(reason)), facts=facts, rule=reason.rule)


def clock(engine: Engine, now: int) -> m.ClockState:
    due = engine.exchange.next_due
    return m.ClockState(
        now=time_text(now),
        mode=engine.clock.mode,
        speed=engine.clock.speed,
        next_timer=None if due is None else time_text(due),
    )


def outside(away: AwayMarket) -> m.OutsideRow:
    return m.OutsideRow(
        bid=dollars_or_none(away.bid),
        ask=dollars_or_none(away.ask),
        bid_size=away.bid_size or None,
        ask_size=away.ask_size or None,
        market=away.venue,
        last=dollars_or_none(away.last),
    )


def instrument(market: MarketView) -> m.InstrumentRow:
    listed = market.instrument
    (bid, bid_size), (ask, ask_size) = (
        next(iter(market.depth(buys=buys, levels=1)), (None, None)) for buys in (True, False)
    )
    nbb, nbo = market.nbbo()
    reason, wanted = why(market.waiting_for()), market.imbalance()
    return m.InstrumentRow(
        symbol=market.symbol,
        underlying=listed.underlying,
        kind=listed.kind,
        rulebook=listed.listing.rulebook,
        tick=dollars(listed.listing.tick),
        phase=listed.phase,
        waiting_for=reason.text if reason else None,
        waiting_reason=reason,
        imbalance=m.ImbalanceRow(price=dollars(wanted.price), buy=wanted.demand, sell=wanted.supply)
        if wanted
        else None,
        bands=list(map(dollars, listed.bands)) or None,
        short_sale_period=market.short_sale_period,
        bid=dollars_or_none(bid),
        ask=dollars_or_none(ask),
        bid_size=bid_size,
        ask_size=ask_size,
        away=outside(market.away),
        nbb=dollars_or_none(nbb),
        nbo=dollars_or_none(nbo),
        last=dollars_or_none(listed.last_trade),
        previous_close=dollars_or_none(listed.previous_close),
    )


def instrument_detail(market: MarketView) -> m.InstrumentDetail:
    return m.InstrumentDetail(**dict(instrument(market)), orders=list(map(order, market.orders())))


def order(order: Order) -> m.OrderRow:
    terms = order.terms
    return m.OrderRow(
        order_id=str(order.id),
        cl_ord_id=legible(order.cl_ord_id),
        session=legible(comp_id_of(order.owner)),
        symbol=legible(terms.symbol),
        status=order.status,
        pending=order.pending.asked if order.pending else None,
        side=terms.side,
        type=terms.type,
        time_in_force=terms.time_in_force,
        quote=order.origin is not Origin.ORDER,
        quantity=terms.quantity,
        filled=order.filled,
        leaves=order.leaves,
        average_price=average_price(order.notional, order.filled) if order.filled else None,
        shown=0 if order.displayed is None else order.shown,
        limit=dollars_or_none(order.limit),
        stop=dollars_or_none(terms.stop_price),
        ranked=dollars_or_none(order.ranked),
        displayed=dollars_or_none(order.displayed),
        waiting=m.Hold(order.hold) if order.hold else None,
        protection=dollars_or_none(order.protection),
        reason=why(order.reason),
    )


def session(found: Session, purged: list[str]) -> m.SessionRow:
    return m.SessionRow(
        comp_id=legible(found.comp_id),
        target_comp_id=legible(found.id.ours),
        begin_string=found.id.begin_string,
        state="logged_on" if found.logged_on else "disconnected",
        address=found.connection.address if found.connection else None,
        role=found.profile.role,
        heartbeat=found.heartbeat,
        next_in=found.next_in,
        next_out=found.sender.next_out,
        purged=purged,
        faults={kind: armed.count for kind, armed in found.sender.faults.items()},
        time=None,
        reason=why(found.ended),
    )


def refusal(refused: Refusal) -> m.SessionRow:
    return m.SessionRow(
        comp_id=_text(refused.identity.get("49")),
        target_comp_id=_text(refused.identity.get("56")),
        begin_string=_text(refused.identity.get("8")),
        state="refused",
        address=refused.address,
        time=time_text(refused.time),
        reason=why(refused.reason),
    )


def message(number: int, record: Record) -> m.MessageRow:
    time, comp_id, inbound, data = record
    kind = _TYPE.search(data)
    return m.MessageRow(
        id=number,
        time=time_text(time),
        session=legible(comp_id),
        direction="in" if inbound else "out",
        type=legible(decode(kind[1])) if kind else None,
        text=legible(as_text(data)),
    )


def trade(made: Trade) -> m.TradeRow:
    return m.TradeRow(
        id=made.id,
        time=time_text(made.time),
        symbol=made.symbol,
        price=dollars(made.price),
        quantity=made.quantity,
        buyer=_party(made.buyer),
        seller=_party(made.seller),
        exec_id=str(made.exec_ids[0]),
        busted=made.busted,
    )


def finding(found: Finding) -> m.FindingRow:
    return m.FindingRow(
        id=found.id,
        time=time_text(found.time),
        session=legible(found.comp_id),
        code=found.code,
        text=legible(found.text),
        remedy=found.remedy,
        mend=found.remedy,
        message=legible(as_text(found.message)),
    )


def _party(party: Party | None) -> m.PartyRow | None:
    if party is None:
        return None
    return m.PartyRow(
        session=legible(comp_id_of(party.owner)),
        order_id=str(party.order_id),
        cl_ord_id=legible(party.cl_ord_id),
        exec_id=str(party.exec_id),
        liquidity=party.liquidity,
    )
