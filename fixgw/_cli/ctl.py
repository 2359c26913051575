"""`fixgw ctl`: the control API from a shell."""

from typing import Annotated
from urllib.parse import quote

import typer

from .remote import Remote

ctl = typer.Typer(no_args_is_help=True)

Symbol = Annotated[str, typer.Argument(help="A listed symbol.")]
Family = Annotated[
    str, typer.Argument(help="A listed symbol, or an underlying for all its series.")
]
Quoted = Annotated[str, typer.Argument(help="A listed symbol, or an underlying.")]
AuctionPrice = Annotated[str | None, typer.Option(help="Hold the auction at this price.")]
Last = Annotated[int, typer.Option(min=0, help="How many of the newest to show; 0 is all.")]

_INSTRUMENTS = "symbol rulebook phase bid ask nbb nbo last waiting_for"
_ORDERS = (
    "order_id session cl_ord_id side type time_in_force leaves limit stop ranked displayed "
    "waiting reason"
)


@ctl.callback()
def _connect(
    context: typer.Context,
    url: Annotated[
        str, typer.Option(envvar="FIXGW_CONTROL_URL", help="The control API.")
    ] = "http://127.0.0.1:8878",
    token: Annotated[
        str | None, typer.Option(envvar="FIXGW_CONTROL_TOKEN", help="The config's token.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the API's own answer.")] = False,
) -> None:
    """Inspect and steer a running exchange."""
    context.obj = Remote(url, token, as_json)


def _remote(context: typer.Context) -> Remote:
    remote: Remote = context.obj
    return remote


def _path(symbol: str, under: str = "instruments") -> str:
    return f"/api/{under}/{quote(symbol, safe='', errors='replace')}"


def _operate(context: typer.Context, symbol: str, action: str, **body: object) -> None:
    remote = _remote(context)
    remote.show(remote.post(f"{_path(symbol)}/{action}", **body), _INSTRUMENTS)


@ctl.command()
def health(context: typer.Context) -> None:
    """Check that the exchange is up."""
    remote = _remote(context)
    remote.show(remote.get("/health"))


@ctl.command()
def reset(
    context: typer.Context,
    sessions: Annotated[
        bool, typer.Option("--sessions", help="Also disconnect and forget the FIX sessions.")
    ] = False,
) -> None:
    """Go back to the configured state."""
    remote = _remote(context)
    remote.show(remote.post("/api/reset", sessions=sessions))


@ctl.command()
def clock(
    context: typer.Context,
    to: Annotated[
        str | None, typer.Option("--set", help="New York time: 09:30 or 2027-01-05T09:30.")
    ] = None,
    advance: Annotated[str | None, typer.Option(metavar="SECONDS", help="Such as 0.5.")] = None,
) -> None:
    """Show the exchange's clock, or move it forwards."""
    remote = _remote(context)
    moving = to is not None or advance is not None
    path = "/api/clock"
    remote.show(remote.post(path, set=to, advance=advance) if moving else remote.get(path))


@ctl.command()
def instruments(context: typer.Context) -> None:
    """Show every instrument, its phase and its best prices."""
    remote = _remote(context)
    remote.show(remote.get("/api/instruments"), _INSTRUMENTS)


@ctl.command()
def show(context: typer.Context, symbol: Symbol) -> None:
    """Show one instrument and its orders."""
    remote = _remote(context)
    remote.show(remote.get(_path(symbol)), _ORDERS)


@ctl.command()
def add(
    context: typer.Context,
    symbol: Annotated[str, typer.Argument(help="An OSI symbol is an option on its root.")],
    rulebook: Annotated[str | None, typer.Option(help="The default is generic.")] = None,
    tick: Annotated[str | None, typer.Option(help="The default is 0.01.")] = None,
    previous_close: Annotated[str | None, typer.Option(help="A price.")] = None,
    kind: Annotated[str | None, typer.Option(help="equity, option or index_option.")] = None,
    scheduled: Annotated[bool, typer.Option("--scheduled", help="Follow the day.")] = False,
) -> None:
    """List an instrument."""
    remote = _remote(context)
    listing = {"rulebook": rulebook, "tick": tick, "previous_close": previous_close, "kind": kind}
    remote.show(remote.post("/api/instruments", symbol=symbol, scheduled=scheduled, **listing))


@ctl.command()
def halt(
    context: typer.Context,
    symbol: Family,
    regulatory: Annotated[
        bool, typer.Option("--regulatory/--non-regulatory", help="The kind of halt.")
    ] = True,
) -> None:
    """Halt trading."""
    _operate(context, symbol, "halt", regulatory=regulatory)


@ctl.command()
def resume(context: typer.Context, symbol: Family) -> None:
    """Lift a halt, by the rulebook's reopening."""
    _operate(context, symbol, "resume")


@ctl.command()
def queue(context: typer.Context, symbol: Family) -> None:
    """Stop trading, and queue orders for an opening."""
    _operate(context, symbol, "queue")


@ctl.command("open")
def open_now(context: typer.Context, symbol: Family, price: AuctionPrice = None) -> None:
    """Open now, without waiting for any trigger."""
    _operate(context, symbol, "open", price=price)


@ctl.command()
def close(context: typer.Context, symbol: Family, price: AuctionPrice = None) -> None:
    """Run the closing auction, and expire day orders."""
    _operate(context, symbol, "close", price=price)


@ctl.command("quote")
def away_quote(
    context: typer.Context,
    symbol: Quoted,
    bid: Annotated[str | None, typer.Option(help="Leave it out for no bid.")] = None,
    ask: Annotated[str | None, typer.Option(help="Leave it out for no offer.")] = None,
    bid_size: Annotated[int | None, typer.Option(help="The default is 100.")] = None,
    ask_size: Annotated[int | None, typer.Option(help="The default is 100.")] = None,
    market: Annotated[str | None, typer.Option(help="Its name on routed fills.")] = None,
) -> None:
    """Set the away quote: other venues' best bid and offer."""
    remote = _remote(context)
    sizes = {"bid_size": bid_size, "ask_size": ask_size}
    path = f"{_path(symbol, 'market')}/quote"
    remote.show(remote.post(path, bid=bid, ask=ask, market=market, **sizes))


@ctl.command("trade")
def away_trade(
    context: typer.Context,
    symbol: Quoted,
    price: Annotated[str, typer.Option(help="The price of the print.")],
) -> None:
    """Report a print on another venue."""
    remote = _remote(context)
    remote.show(remote.post(f"{_path(symbol, 'market')}/trade", price=price))


@ctl.command()
def sessions(context: typer.Context) -> None:
    """Show FIX sessions, and refused logons with their cause."""
    remote = _remote(context)
    columns = "comp_id target_comp_id begin_string state next_in next_out reason"
    remote.show(remote.pages("/api/sessions"), columns)


@ctl.command()
def reengage(
    context: typer.Context,
    comp_id: Annotated[str, typer.Argument(help="The market maker's SenderCompID.")],
    underlying: Annotated[str | None, typer.Option(help="The default is all of them.")] = None,
) -> None:
    """Let a market maker quote again after a risk limit."""
    remote = _remote(context)
    answer = remote.post(f"{_path(comp_id, 'sessions')}/reengage", underlying=underlying)
    remote.show(answer, "comp_id begin_string state purged")


@ctl.command()
def messages(
    context: typer.Context,
    session: Annotated[str | None, typer.Option(help="Only this SenderCompID's.")] = None,
    last: Last = 50,
) -> None:
    """Show recent FIX messages."""
    remote = _remote(context)
    remote.show(remote.pages("/api/messages", last, session=session), "id session direction text")


@ctl.command()
def trades(
    context: typer.Context,
    symbol: Annotated[str | None, typer.Option(help="Only this symbol's.")] = None,
    last: Last = 50,
) -> None:
    """Show recent trades."""
    remote = _remote(context)
    columns = "id time symbol quantity price buyer seller"
    remote.show(remote.pages("/api/trades", last, symbol=symbol), columns)
