"""The exchange as a pure state machine: no FIX, sockets, threads, wall clock or logging.

`Exchange.apply` takes one of `commands` and the time, and returns `events`. Prices are integers of
1/10,000 dollar, and times are nanoseconds since the Unix epoch. Modules that begin with an
underscore are private to this distribution.
"""

from . import commands, events
from ._exchange.exchange import Exchange, Settings
from ._model.instrument import Kind, Listing, Phase
from ._model.order import Liquidity, Status
from ._model.order_terms import (
    Capacity,
    Member,
    OrderType,
    Role,
    Routing,
    SelfTrade,
    Side,
    Sliding,
    Terms,
    TimeInForce,
)
from ._model.reasons import Code, Reason, Refused

__all__ = [
    "Capacity",
    "Code",
    "Exchange",
    "Kind",
    "Liquidity",
    "Listing",
    "Member",
    "OrderType",
    "Phase",
    "Reason",
    "Refused",
    "Role",
    "Routing",
    "SelfTrade",
    "Settings",
    "Side",
    "Sliding",
    "Status",
    "Terms",
    "TimeInForce",
    "commands",
    "events",
]
