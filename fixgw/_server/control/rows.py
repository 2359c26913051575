"""What the API answers with: each row, and then how it is made from the exchange's record."""

import re
from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, Field

from fixgw._fix.text import decode, legible
from fixgw_core import Kind, Liquidity, OrderType, Phase, Reason, Side, Status, TimeInForce
from fixgw_core import internal as core
from fixgw_core.internal import dollars, dollars_or_none

from ..services.engine import Engine
from ..session.faults import Kind as FaultKind
from ..session.findings import Finding, FindingCode
from ..session.ids import comp_id_of
from ..session.logon import Refusal
from ..session.message_log import Record, as_text
from ..session.session import Session

Hold = StrEnum("Hold", core.HOLDS)  # type: ignore[misc]
Hold.__doc__ = "What an order is doing while a timer runs."

_TYPE = re.compile(rb"\x0135=([^\x01]*)")


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    fix_host: str
    fix_port: int
    comp_id: str


class Problem(BaseModel):
    detail: str
    code: str | None = Field(None, description="A reason code, where the exchange itself refused")
    facts: dict[str, str] | None = None


class Why(BaseModel):
    code: str
    text: str = Field(description="As in FIX Text(58)")
    facts: dict[str, str]
    rule: str | None


def why(reason: Reason | None) -> Why | None:
    if reason is None:
        return None
    facts = {name: legible(fact) for name, fact in reason.facts.items()}
    return Why(code=reason.code, text=legible(str(reason)), facts=facts, rule=reason.rule)


class ClockState(BaseModel):
    now: str = Field(description="ISO 8601, in New York's zone")
    mode: str
    speed: float
    next_timer: str | None


def clock(engine: Engine, now: int) -> ClockState:
    due = engine.exchange.next_due
    return ClockState(
        now=time_text(now),
        mode=engine.clock.mode,
        speed=engine.clock.speed,
        next_timer=None if due is None else time_text(due),
    )


class OrderRow(BaseModel):
    order_id: str
    cl_ord_id: str
    session: str
    symbol: str
    status: Status
    pending: core.PendingKind | None = Field(description="The request that a fault is holding")
    side: Side
    type: OrderType
    time_in_force: TimeInForce
    quote: bool
    quantity: int
    filled: int
    leaves: int
    average_price: str | None
    shown: int
    limit: str | None
    stop: str | None
    ranked: str | None
    displayed: str | None
    waiting: Hold | None = Field(description="Its part, while a timer has hold of it")
    protection: str | None
    reason: Why | None
    firm: str | None = Field(description="The OnBehalfOfCompID that it was entered with")


def order(order: core.Order) -> OrderRow:
    terms = order.terms
    return OrderRow(
        order_id=str(order.id),
        cl_ord_id=legible(order.cl_ord_id),
        session=legible(comp_id_of(order.owner)),
        symbol=legible(terms.symbol),
        status=order.status,
        pending=order.pending.asked if order.pending else None,
        side=terms.side,
        type=terms.type,
        time_in_force=terms.time_in_force,
        quote=order.origin is not core.Origin.ORDER,
        quantity=terms.quantity,
        filled=order.filled,
        leaves=order.leaves,
        average_price=core.average_price(order.notional, order.filled) if order.filled else None,
        shown=0 if order.displayed is None else order.shown,
        limit=dollars_or_none(order.limit),
        stop=dollars_or_none(terms.stop_price),
        ranked=dollars_or_none(order.ranked),
        displayed=dollars_or_none(order.displayed),
        waiting=Hold(order.hold) if order.hold else None,
        protection=dollars_or_none(order.protection),
        reason=why(order.reason),
        firm=legible(order.firm) or None,
    )


class OutsideRow(BaseModel):
    bid: str | None
    ask: str | None
    bid_size: int | None
    ask_size: int | None
    market: str
    last: str | None = Field(description="The last sale on any venue, this one too")


def outside(away: core.AwayMarket) -> OutsideRow:
    return OutsideRow(
        bid=dollars_or_none(away.bid),
        ask=dollars_or_none(away.ask),
        bid_size=away.bid_size or None,
        ask_size=away.ask_size or None,
        market=away.venue,
        last=dollars_or_none(away.last),
    )


class ImbalanceRow(BaseModel):
    price: str
    buy: int
    sell: int


class InstrumentRow(BaseModel):
    symbol: str
    underlying: str
    kind: Kind
    rulebook: str
    tick: str
    phase: Phase
    waiting_for: str | None
    waiting_reason: Why | None
    imbalance: ImbalanceRow | None
    bands: list[str] | None = Field(description="The lower and upper price bands")
    short_sale_period: bool
    bid: str | None
    ask: str | None
    bid_size: int | None
    ask_size: int | None
    away: OutsideRow
    nbb: str | None
    nbo: str | None
    last: str | None
    previous_close: str | None


def best(market: core.MarketView, *, buys: bool) -> tuple[str | None, int | None]:
    """One side's best displayed price, and the size there."""
    top = market.depth(buys=buys, levels=1)
    return (dollars(top[0][0]), top[0][1]) if top else (None, None)


def instrument(market: core.MarketView) -> InstrumentRow:
    listed = market.instrument
    bid, bid_size = best(market, buys=True)
    ask, ask_size = best(market, buys=False)
    nbb, nbo = market.nbbo()
    reason, due = why(market.waiting_for()), market.imbalance()
    return InstrumentRow(
        symbol=market.symbol,
        underlying=listed.underlying,
        kind=listed.kind,
        rulebook=listed.listing.rulebook,
        tick=dollars(listed.listing.tick),
        phase=listed.phase,
        waiting_for=reason.text if reason else None,
        waiting_reason=reason,
        imbalance=ImbalanceRow(price=dollars(due.price), buy=due.demand, sell=due.supply)
        if due
        else None,
        bands=list(map(dollars, listed.bands)) or None,
        short_sale_period=market.short_sale_period,
        bid=bid,
        ask=ask,
        bid_size=bid_size,
        ask_size=ask_size,
        away=outside(market.away),
        nbb=dollars_or_none(nbb),
        nbo=dollars_or_none(nbo),
        last=dollars_or_none(listed.last_trade),
        previous_close=dollars_or_none(listed.previous_close),
    )


class InstrumentDetail(InstrumentRow):
    orders: list[OrderRow]


def instrument_detail(market: core.MarketView) -> InstrumentDetail:
    return InstrumentDetail(**dict(instrument(market)), orders=list(map(order, market.orders())))


class SessionRow(BaseModel):
    comp_id: str | None = Field(description="The client's SenderCompID")
    target_comp_id: str | None
    sub_id: str | None = Field(default=None, description="Tells apart sessions of one CompID")
    begin_string: str | None
    state: Literal["logged_on", "disconnected", "refused"]
    address: str | None
    role: str | None = None
    heartbeat: int | None = None
    next_in: int | None = None
    next_out: int | None = None
    purged: list[str] = Field(
        default_factory=list, description="Underlyings in which a risk limit stops it quoting"
    )
    faults: dict[FaultKind, int] = Field(
        default_factory=dict, description="How many messages each armed fault has left"
    )
    ignored_tags: list[int] = Field(
        default_factory=list, description="Tags in its requests that had no effect"
    )
    time: str | None = Field(None, description="When a logon was refused")
    reason: Why | None = Field(description="Why the exchange refused it, or last ended it")


def session(found: Session | Refusal, engine: Engine) -> SessionRow:
    if isinstance(found, Refusal):
        identity = {tag: value and legible(value) for tag, value in found.identity.items()}
        return SessionRow(
            comp_id=identity.get("49"),
            target_comp_id=identity.get("56"),
            begin_string=identity.get("8"),
            state="refused",
            address=found.address,
            time=time_text(found.time),
            reason=why(found.reason),
        )
    return SessionRow(
        comp_id=legible(found.comp_id),
        target_comp_id=legible(found.id.ours),
        sub_id=legible(found.id.sub_id) or None,
        begin_string=found.id.begin_string,
        state="logged_on" if found.logged_on else "disconnected",
        address=found.connection.address if found.connection else None,
        role=found.profile.role,
        heartbeat=found.heartbeat,
        next_in=found.next_in,
        next_out=found.sender.next_out,
        purged=engine.exchange.purged(found.owner),
        faults={kind: armed.count for kind, armed in found.sender.faults.items()},
        ignored_tags=sorted(map(int, found.client.ignored_tags)),
        time=None,
        reason=why(found.ended),
    )


class MessageRow(BaseModel):
    id: int
    time: str = Field(description="Wall time")
    session: str
    direction: Literal["in", "out"]
    type: str | None
    text: str = Field(description="With | for SOH")


def message(number: int, record: Record) -> MessageRow:
    time, comp_id, inbound, data = record
    kind = _TYPE.search(data)
    return MessageRow(
        id=number,
        time=time_text(time),
        session=legible(comp_id),
        direction="in" if inbound else "out",
        type=legible(decode(kind[1])) if kind else None,
        text=legible(as_text(data)),
    )


class PartyRow(BaseModel):
    session: str
    order_id: str
    cl_ord_id: str
    exec_id: str
    liquidity: Liquidity


def _party(party: core.Party) -> PartyRow:
    return PartyRow(
        session=legible(comp_id_of(party.owner)),
        order_id=str(party.order_id),
        cl_ord_id=legible(party.cl_ord_id),
        exec_id=str(party.exec_id),
        liquidity=party.liquidity,
    )


class TradeRow(BaseModel):
    id: int
    time: str
    symbol: str
    price: str
    quantity: int
    buyer: PartyRow | None
    seller: PartyRow | None
    exec_id: str = Field(description="One that names it, for a bust or a correction")
    busted: bool


def trade(made: core.Trade) -> TradeRow:
    return TradeRow(
        id=made.id,
        time=time_text(made.time),
        symbol=made.symbol,
        price=dollars(made.price),
        quantity=made.quantity,
        buyer=_party(made.buyer) if made.buyer else None,
        seller=_party(made.seller) if made.seller else None,
        exec_id=str(made.exec_ids[0]),
        busted=made.busted,
    )


class FindingRow(BaseModel):
    id: int
    time: str = Field(description="Wall time")
    session: str
    code: FindingCode
    text: str
    remedy: str
    mend: str = Field(description="The older name of `remedy`")
    message: str = Field(description="The FIX message concerned, with | for SOH")


def finding(found: Finding) -> FindingRow:
    return FindingRow(
        id=found.id,
        time=time_text(found.time),
        session=legible(found.comp_id),
        code=found.code,
        text=legible(found.text),
        remedy=found.remedy,
        mend=found.remedy,
        message=legible(as_text(found.message)),
    )


def time_text(instant: int) -> str:
    return core.to_local(instant).isoformat()
