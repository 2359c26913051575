"""What the API takes and gives."""

from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, WithJsonSchema, model_validator

from fixgw_config._schema import Name
from fixgw_config._table import Table
from fixgw_config._values import Moment, duration, money, one_of
from fixgw_core import Capacity, Kind, Liquidity, OrderType, Phase, Role, Side, Status, TimeInForce
from fixgw_core.internal import AWAY, HOLDS, PendingKind

from ..session.faults import Kind as FaultKind
from ..session.findings import FindingCode

T = TypeVar("T")

# Every day on the way has its timers to fire.
LONGEST_MOVE = 366 * 86_400


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a whole number")
    return value


def _size(value: Any) -> Any:
    return 100 if value is None else _whole(value)


def _advance(value: Any) -> int:
    if str(value).lstrip().startswith("-"):
        raise ValueError("the clock only moves forwards")
    return duration(value, 0, LONGEST_MOVE)


# The exchange itself refuses a price that is out of range, with a reason code.
AnyPrice = Annotated[int, BeforeValidator(money), WithJsonSchema({"type": "string"})]
PriceOrNone = Annotated[
    int | None,
    BeforeValidator(lambda value: None if value is None else money(value) or None),
    WithJsonSchema({"type": ["string", "null"], "description": "Null or zero is no price"}),
]
Size = Annotated[int, BeforeValidator(_size), WithJsonSchema({"type": "integer"})]
Whole = Annotated[int, BeforeValidator(_whole), WithJsonSchema({"type": "integer"})]
# QuickFIX's are 32 bits, and a session needs room to go on.
SequenceNumber = Annotated[Whole, Field(ge=1, le=900_000_000)]


class ResetBody(Table):
    sessions: bool = Field(False, description="Also disconnect and forget the FIX sessions")


class ClockBody(Table):
    set: Moment | None = Field(None, description="New York time, today unless it has a date")
    advance: (
        Annotated[int, BeforeValidator(_advance), WithJsonSchema({"type": "number"})] | None
    ) = Field(None, description="Seconds")

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.set is None) == (self.advance is None):
            raise ValueError('give either {"set": "09:30:00"} or {"advance": 0.5}')
        return self


class HaltBody(Table):
    regulatory: bool = True


class AuctionBody(Table):
    price: AnyPrice | None = None


class QuoteBody(Table):
    bid: PriceOrNone = None
    ask: PriceOrNone = None
    bid_size: Size = 100
    ask_size: Size = 100
    market: Name = Field(AWAY, max_length=32, description="What routed fills give in LastMkt(30)")


class TradeBody(Table):
    price: AnyPrice


class ReengageBody(Table):
    underlying: Name | None = Field(None, description="The default is all of them")


class FaultBody(Table):
    kind: Annotated[FaultKind, one_of(FaultKind)]
    count: Annotated[int, Field(ge=0, le=1_000_000_000, strict=True)] = Field(
        1, description="How many messages it applies to; 0 disarms it"
    )
    seconds: Annotated[float, Field(ge=0, le=86_400)] = 1


class SequenceBody(Table):
    next_in: SequenceNumber | None = Field(None, description="What we expect from the client")
    next_out: SequenceNumber | None = Field(None, description="What we send next")

    @model_validator(mode="after")
    def _some(self) -> Self:
        if self.next_in is None and self.next_out is None:
            raise ValueError("give next_in, next_out or both")
        return self


class FillBody(Table):
    quantity: Whole | None = Field(None, description="The default is all that is left")
    price: AnyPrice | None = Field(None, description="The default is the order's own")


class CorrectBody(Table):
    quantity: Whole | None = None
    price: AnyPrice | None = None

    @model_validator(mode="after")
    def _some(self) -> Self:
        if self.quantity is None and self.price is None:
            raise ValueError("give the new quantity, the new price or both")
        return self


class HouseOrderBody(Table):
    symbol: Name
    side: Annotated[Side, one_of(Side)]
    quantity: Whole
    price: AnyPrice | None = Field(None, description="Without one, it is a market order")
    time_in_force: Annotated[TimeInForce, one_of(TimeInForce)] = TimeInForce.DAY
    capacity: Annotated[Capacity, one_of(Capacity)] | None = None
    role: Annotated[Role, one_of(Role)] = Role.BROKER
    post_only: bool = False
    display: Whole | None = Field(None, description="The displayed size of a reserve order")


class HouseQuoteBody(Table):
    symbol: Name
    bid: PriceOrNone = None
    ask: PriceOrNone = None
    bid_size: Size = 100
    ask_size: Size = 100
    role: Annotated[Role, one_of(Role)] = Role.MM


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
    waiting: Annotated[str, Field(json_schema_extra={"enum": [*HOLDS]})] | None = Field(
        description="Why a timer holds it"
    )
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
    mend: str
    message: str = Field(description="The FIX message concerned, with | for SOH")


class Problem(BaseModel):
    detail: str
    code: str | None = Field(None, description="A reason code, where the exchange itself refused")
    facts: dict[str, str] | None = None


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: int | None = Field(description="Pass it as `after` for the next page; null on the last")
