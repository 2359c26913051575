"""Every action that the operator can take.

A row is the test kit's method, so editors and mypy see it as it stands. The route and its body, the
`ctl` command and the scenario step are made from it. The server supplies a handler, with `handles`.
"""

# mypy: disable-error-code="empty-body"

from decimal import Decimal
from typing import Annotated, Generic, Literal, TypeVar

from .definition import Action, Key, Value
from .records import Instrument, Order, Trade

# The kit's FIX message, which is in a layer above this one.
Message = TypeVar("Message")
Price = str | int | float | Decimal
FaultKind = Literal[
    "disconnect",
    "logout",
    "silence",
    "drop",
    "garble",
    "duplicate",
    "delay",
    "fragment",
    "reject",
    "pending",
    "cancel_race",
]

# The columns that `fixgw ctl` prints.
INSTRUMENTS = "symbol rulebook phase bid ask nbb nbo last waiting_for"
ORDERS = "order_id session cl_ord_id symbol side status quantity filled leaves limit reason"
TRADES = "id time symbol quantity price buyer seller exec_id busted"

_TIMES = "day (the default), gtc, ioc, fok, opening or close."
_FAULTS = (
    "Now: disconnect, logout or silence. To the next messages out: drop, garble, duplicate, delay "
    "or fragment. To the next requests in: reject, pending or cancel_race."
)

Symbol = Annotated[str, Key(Value.NAME, "A listed symbol.")]
Family = Annotated[str, Key(Value.NAME, "A listed symbol, or an underlying for all its series.")]
Quoted = Annotated[str, Key(Value.NAME, "A listed symbol, or an underlying.")]
CompId = Annotated[str, Key(Value.SESSION, "The client's SenderCompID.")]
AnOrder = Annotated[
    Order | Message | str, Key(Value.ORDER, "The OrderID(37); `fixgw ctl orders` lists them.")
]
ATrade = Annotated[Trade | Message | str, Key(Value.TRADE, "The ExecID(17) of either side's fill.")]
AuctionPrice = Annotated[Price | None, Key(Value.PRICE, "Hold the auction at this price.")]
Bid = Annotated[Price | None, Key(Value.QUOTE_PRICE, "Leave it out for no bid.")]
Ask = Annotated[Price | None, Key(Value.QUOTE_PRICE, "Leave it out for no offer.")]
Size = Annotated[int | None, Key(Value.QUOTE_SIZE, "The default is 100.", default=100)]


class Actions(Generic[Message]):
    @Action("/api/reset", help="Go back to the configured state.")
    def reset(
        self,
        *,
        sessions: Annotated[
            bool, Key(Value.FLAG, "Also disconnect and forget the FIX sessions.")
        ] = False,
    ) -> None:
        """Back to the configured state. `sessions` also logs clients out and forgets them."""

    # The kit has this one as `set_clock` and `advance`.
    @Action(
        "/api/clock",
        command="clock",
        step="clock",
        needs_one='give either {"set": "09:30:00"} or {"advance": 0.5}',
        only_one=True,
        readable=True,
    )
    def _move_clock(
        self,
        set: Annotated[object, Key(Value.TIME, "New York time: 09:30 or 2027-01-05T09:30.")] = None,
        advance: Annotated[
            object, Key(Value.CLOCK_SECONDS, "Such as 0.5.", metavar="SECONDS")
        ] = None,
    ) -> None:
        """Show the exchange's clock, or move it forwards."""

    # Instruments and phases. An underlying stands for all of its series.

    @Action("/api/instruments", command="add")
    def add_instrument(
        self,
        symbol: Annotated[str, Key(Value.NAME, "An OSI symbol is an option on its root.")],
        *,
        rulebook: Annotated[
            str | None,
            Key(Value.RULEBOOK, "generic (the default), bzx, miax, cboe, nyse-american or nyse."),
        ] = None,
        tick: Annotated[Price | None, Key(Value.PRICE, "The default is 0.01.")] = None,
        previous_close: Annotated[
            Price | None, Key(Value.PRICE, "The reference price for its first auction.")
        ] = None,
        kind: Annotated[str | None, Key(Value.KIND, "equity, option or index_option.")] = None,
        scheduled: Annotated[
            bool | None, Key(Value.FLAG, "For generic: open at 09:30 and close at 16:00.")
        ] = None,
    ) -> Instrument:
        """List an instrument."""

    @Action("/api/instruments/{symbol}/halt", columns=INSTRUMENTS)
    def halt(
        self,
        symbol: Family,
        *,
        regulatory: Annotated[
            bool, Key(Value.FLAG, "The kind of halt.", flag="--regulatory/--non-regulatory")
        ] = True,
    ) -> None:
        """Halt trading."""

    @Action(
        "/api/instruments/{symbol}/resume",
        help="Lift a halt, by the rulebook's reopening.",
        columns=INSTRUMENTS,
    )
    def resume(self, symbol: Family) -> None:
        """Lifts a halt, by the rulebook's reopening."""

    @Action("/api/instruments/{symbol}/queue", columns=INSTRUMENTS)
    def queue(self, symbol: Family) -> None:
        """Stop trading, and queue orders for an opening."""

    @Action(
        "/api/instruments/{symbol}/open",
        help="Open now, without waiting for any trigger.",
        columns=INSTRUMENTS,
    )
    def open(self, symbol: Family, price: AuctionPrice = None) -> None:
        """Opens now, skipping triggers and quote-width checks."""

    @Action(
        "/api/instruments/{symbol}/close",
        help="Run the closing auction, and expire day orders.",
        columns=INSTRUMENTS,
    )
    def close(self, symbol: Family, price: AuctionPrice = None) -> None:
        """Runs the closing auction, and expires day orders."""

    # The away market.

    @Action(
        "/api/market/{symbol}/quote",
        command="quote",
        help="Set the away quote: other venues' best bid and offer.",
    )
    def away_quote(
        self,
        symbol: Quoted,
        bid: Bid = None,
        ask: Ask = None,
        *,
        bid_size: Size = None,
        ask_size: Size = None,
        market: Annotated[
            str | None, Key(Value.VENUE, "Its name on routed fills.", default="AWAY")
        ] = None,
    ) -> None:
        """Replaces the other venues' best quote. None is no price, and sizes default to 100."""

    @Action("/api/market/{symbol}/trade", command="trade", arguments="symbol")
    def away_trade(
        self, symbol: Quoted, price: Annotated[Price, Key(Value.PRICE, "The price of the print.")]
    ) -> None:
        """Report a print on another venue."""

    # One client's session.

    @Action("/api/sessions/{comp_id}/faults", columns="comp_id begin_string state faults")
    def fault(
        self,
        comp_id: CompId,
        kind: Annotated[FaultKind, Key(Value.FAULT, _FAULTS)],
        *,
        count: Annotated[int, Key(Value.COUNT, "How many messages it applies to; 0 disarms.")] = 1,
        seconds: Annotated[float, Key(Value.SECONDS, "For silence, delay and pending.")] = 1,
    ) -> None:
        """Have something go wrong for one client."""

    @Action(
        "/api/sessions/{comp_id}/sequence",
        command="sequence",
        help="Set a session's sequence numbers.",
        columns="comp_id begin_string state next_in next_out",
        step="sequence",
        needs_one="give next_in, next_out or both",
    )
    def set_sequence(
        self,
        comp_id: CompId,
        *,
        next_in: Annotated[
            int | None, Key(Value.SEQUENCE_NUMBER, "What to expect from the client.")
        ] = None,
        next_out: Annotated[int | None, Key(Value.SEQUENCE_NUMBER, "What to send it next.")] = None,
    ) -> None:
        """Sets the numbers that the exchange expects and sends next, without telling the client."""

    @Action(
        "/api/sessions/{comp_id}/reengage",
        help="Let a market maker quote again after a risk limit.",
        columns="comp_id begin_string state purged",
    )
    def reengage(
        self,
        comp_id: Annotated[str, Key(Value.SESSION, "The market maker's SenderCompID.")],
        underlying: Annotated[str | None, Key(Value.NAME, "The default is all of them.")] = None,
    ) -> None:
        """Lets a market maker quote again after a risk limit."""

    # The house.

    @Action(
        "/api/orders",
        command="order",
        help="Enter an order for the house, for clients to trade against.",
        arguments="side quantity symbol price",
        columns=ORDERS,
    )
    def house_order(
        self,
        symbol: Symbol,
        side: Annotated[str, Key(Value.SIDE, "buy, sell, short or short_exempt.")],
        quantity: Annotated[int, Key(Value.WHOLE, "Shares or contracts.")],
        price: Annotated[Price | None, Key(Value.PRICE, "Leave it out for a market order.")] = None,
        *,
        time_in_force: Annotated[str | None, Key(Value.TIME_IN_FORCE, _TIMES, "day")] = None,
        capacity: Annotated[
            str | None,
            Key(Value.CAPACITY, "customer, professional, firm, broker_dealer or market_maker."),
        ] = None,
        role: Annotated[
            str | None, Key(Value.ROLE, "broker (the default), mm or dmm.", default="broker")
        ] = None,
        post_only: Annotated[
            bool | None, Key(Value.FLAG, "It may not take.", default=False)
        ] = None,
        display: Annotated[int | None, Key(Value.WHOLE, "Show only this much at a time.")] = None,
    ) -> Order:
        """An order to trade against. Without a price it is a market order."""

    @Action(
        "/api/quotes",
        command="make",
        help="Replace the house's quote on this exchange.",
        columns=ORDERS,
    )
    def house_quote(
        self,
        symbol: Symbol,
        bid: Bid = None,
        ask: Ask = None,
        *,
        bid_size: Size = None,
        ask_size: Size = None,
        role: Annotated[
            str | None, Key(Value.ROLE, "mm (the default), lmm, plmm or dmm.", default="mm")
        ] = None,
    ) -> list[Order]:
        """Replaces the house's quote in that role, and gives the sides that are left standing."""

    @Action("/api/orders/{order_id}/fill", help="Fill an order against the house.", columns=TRADES)
    def fill(
        self,
        order: AnOrder[Message],
        quantity: Annotated[
            int | None, Key(Value.WHOLE, "The default is all that is left.")
        ] = None,
        price: Annotated[Price | None, Key(Value.PRICE, "The default is the order's own.")] = None,
    ) -> Trade:
        """`order` is a row, any message about the order, or its OrderID."""

    @Action("/api/orders/{order_id}/cancel", help="Cancel an order, unasked.", columns=ORDERS)
    def cancel(self, order: AnOrder[Message]) -> Order:
        """The order's owner gets a cancel that it did not ask for."""

    @Action("/api/trades/{exec_id}/bust", help="Take a trade back.", columns=TRADES)
    def bust(self, trade: ATrade[Message]) -> Trade:
        """`trade` is a row, a fill's execution report, or its ExecID."""

    @Action(
        "/api/trades/{exec_id}/correct",
        columns=TRADES,
        needs_one="give the new quantity, the new price or both",
    )
    def correct(
        self,
        trade: ATrade[Message],
        quantity: Annotated[int | None, Key(Value.WHOLE, "The new quantity.")] = None,
        price: Annotated[Price | None, Key(Value.PRICE, "The new price.")] = None,
    ) -> Trade:
        """Change a trade's quantity or price."""

    # Neither the kit nor scenarios offer this one.
    @Action(
        "/api/simulation",
        command="simulation",
        columns="enabled paused seed instruments staged",
        step="",
        needs_one='give {"paused": true}, {"paused": false} or {"release": "XYZ"}',
        readable=True,
    )
    def _steer_simulation(
        self,
        paused: Annotated[
            bool | None,
            Key(Value.FLAG, "While it is paused, its quotes stand still.", flag="--pause/--resume"),
        ] = None,
        release: Annotated[
            str | None,
            Key(Value.NAME, "Give it back an away quote that you have set.", metavar="SYMBOL"),
        ] = None,
    ) -> None:
        """Show, pause or resume the simulated market."""
