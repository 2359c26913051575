"""The control API's records, typed. Prices are Decimals."""

from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from decimal import Decimal
from types import UnionType
from typing import Any, TypeVar, cast, get_args, get_origin

Record = TypeVar("Record")


@dataclass(frozen=True, slots=True)
class Order:
    order_id: str
    cl_ord_id: str
    session: str
    symbol: str
    side: str
    type: str
    time_in_force: str
    status: str
    pending: str | None
    quantity: int
    filled: int
    leaves: int
    shown: int
    average_price: Decimal | None
    limit: Decimal | None
    stop: Decimal | None
    ranked: Decimal | None
    displayed: Decimal | None
    reason: str | None
    """Why it last changed, as `CODE: explanation`."""
    firm: str | None = None
    """The OnBehalfOfCompID that it was entered with."""


@dataclass(frozen=True, slots=True)
class Instrument:
    symbol: str
    underlying: str
    rulebook: str
    phase: str
    waiting_for: str | None
    tick: Decimal
    bid: Decimal | None
    ask: Decimal | None
    bid_size: int | None
    ask_size: int | None
    nbb: Decimal | None
    nbo: Decimal | None
    last: Decimal | None
    previous_close: Decimal | None
    orders: list[Order]
    """In the order in which they would trade."""


@dataclass(frozen=True, slots=True)
class Party:
    session: str
    order_id: str
    cl_ord_id: str
    exec_id: str
    liquidity: str


@dataclass(frozen=True, slots=True)
class Trade:
    exec_id: str
    time: datetime
    symbol: str
    price: Decimal
    quantity: int
    buyer: Party | None
    seller: Party | None
    busted: bool


@dataclass(frozen=True, slots=True)
class Session:
    comp_id: str | None
    begin_string: str | None
    state: str
    """logged_on, disconnected or refused."""
    next_in: int | None
    next_out: int | None
    reason: str | None
    """Why the exchange refused it, or last ended it."""


@dataclass(frozen=True, slots=True)
class Finding:
    session: str
    code: str
    text: str
    mend: str
    """The older name of `remedy`."""
    message: str

    @property
    def remedy(self) -> str:
        return self.mend


def record_of(kind: type[Record], answer: Any) -> Record:
    """Reads the API's JSON as one of these records, or as a list of them."""
    return cast(Record, _value(kind, answer))


def _value(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(kind, UnionType):
        kind = get_args(kind)[0]
    if get_origin(kind) is list:
        return [_value(get_args(kind)[0], item) for item in value]
    if is_dataclass(kind) and isinstance(kind, type):
        return kind(**{field.name: _value(field.type, value[field.name]) for field in fields(kind)})
    if isinstance(value, dict):
        return value["text"]
    return datetime.fromisoformat(value) if kind is datetime else kind(value)
