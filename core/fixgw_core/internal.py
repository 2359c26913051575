"""What the server, the config and the tools use of the core, beyond its public names.

It is private to this distribution, and may change in any release. Nothing outside the core imports
a module of it that begins with an underscore.
"""

from ._engine.house import unknown_exec_id, unknown_order_id
from ._engine.ledger import TRANSIENT_ORDERS, TRANSIENT_TRADES
from ._engine.rulebook import Hours
from ._exchange.hosted import HostedExchange, Summaries
from ._exchange.record_keys import KINDS, RecordKeys, RecordSet
from ._exchange.upgrade import upgrade
from ._exchange.views import LONGEST_QUEUE, BookView, MarketView
from ._model.calendar import (
    HOUR,
    MINUTE,
    NEW_YORK,
    SECOND,
    clock_text,
    next_at,
    on_day,
    to_instant,
    to_local,
    today_at,
)
from ._model.instrument import AWAY, AwayMarket, Imbalance, Instrument
from ._model.order import HOUSE, WAIT, Order, Origin, Party, PendingKind, Trade
from ._model.order_terms import PRICED, STOPS, capacity_of
from ._model.parameters import PERCENT, Count, Dollars, DollarsByPrice, Percent, Seconds, Value
from ._model.prices import (
    CENT,
    DOLLAR,
    average_price,
    dollars,
    dollars_or_none,
    market_text,
    parse_price,
)
from ._model.reasons import because
from ._model.serialization import deserialize, serialize
from ._model.symbology import OptionSymbol, canonical, symbol_fault
from .rulebooks import _HOLDS as HOLDS
