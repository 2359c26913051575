"""What the server, the config and the tools use of the core, beyond its public names.

It is private to this distribution, and may change in any release. Nothing outside the core imports
a module of it that begins with an underscore.
"""

from ._calendar import (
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
from ._hosted import HostedExchange
from ._house import unknown_exec_id, unknown_order_id
from ._instruments import (
    AWAY,
    AwayMarket,
    Imbalance,
    Instrument,
    OptionSymbol,
    canonical,
    symbol_fault,
)
from ._ledger import TRANSIENT_ORDERS, TRANSIENT_TRADES
from ._orders import HOLDS, HOUSE, WAIT, Order, Origin, Party, PendingKind, Trade
from ._parameters import PERCENT, Count, Dollars, DollarsByPrice, Percent, Seconds, Value
from ._plain import deserialize, serialize
from ._prices import CENT, DOLLAR, average_price, dollars, dollars_or_none, market_text, parse_price
from ._reasons import because
from ._records import KINDS, RecordKeys, RecordSet
from ._rulebook import Hours
from ._terms import PRICED, STOPS, capacity_of
from ._views import MarketView
from ._watch import LONGEST_QUEUE, BookView, Summaries
