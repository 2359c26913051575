"""What the API answers with."""

from enum import StrEnum
from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from fixgw_core import Kind, Liquidity, OrderType, Phase, Side, Status, TimeInForce
from fixgw_core.internal import HOLDS, PendingKind

from ..session.faults import Kind as FaultKind
from ..session.findings import FindingCode

T = TypeVar("T")
Hold = StrEnum("Hold", HOLDS)  # type: ignore[misc]
Hold.__doc__ = "What an order is doing while a timer runs."


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    fix_host: str
    fix_port: int
    comp_id: str


class ClockState(BaseModel):
    now: str = Field(description="ISO 8601, in New York's zone")
    mode: str
    speed: float
    next_timer: str | None


class Why(BaseModel):
    code: str
    text: str = Field(description="As in FIX Text(58)")
    facts: dict[str, str]
    rule: str | None


class OrderRow(BaseModel):
    order_id: str
    cl_ord_id: str
    session: str
    symbol: str
    status: Status
    pending: PendingKind | None = Field(description="The request that a fault is holding")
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


class OutsideRow(BaseModel):
    bid: str | None
    ask: str | None
    bid_size: int | None
    ask_size: int | None
    market: str
    last: str | None = Field(description="The last sale on any venue, this one too")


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


class InstrumentDetail(InstrumentRow):
    orders: list[OrderRow]


class SessionRow(BaseModel):
    comp_id: str | None = Field(description="The client's SenderCompID")
    target_comp_id: str | None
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
    time: str | None = Field(None, description="When a logon was refused")
    reason: Why | None = Field(description="Why the exchange refused it, or last ended it")


class MessageRow(BaseModel):
    id: int
    time: str = Field(description="Wall time")
    session: str
    direction: Literal["in", "out"]
    type: str | None
    text: str = Field(description="With | for SOH")


class PartyRow(BaseModel):
    session: str
    order_id: str
    cl_ord_id: str
    exec_id: str
    liquidity: Liquidity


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


class FindingRow(BaseModel):
    id: int
    time: str = Field(description="Wall time")
    session: str
    code: FindingCode
    text: str
    remedy: str
    mend: str = Field(description="The older name of `remedy`")
    message: str = Field(description="The FIX message concerned, with | for SOH")


class Problem(BaseModel):
    detail: str
    code: str | None = Field(None, description="A reason code, where the exchange itself refused")
    facts: dict[str, str] | None = None


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: int | None = Field(description="Pass it as `after` for the next page; null on the last")
