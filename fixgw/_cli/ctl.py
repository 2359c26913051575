"""`fixgw ctl`: the control API from a shell."""

from typing import Annotated

import typer

from . import ctl_house, ctl_simulation
from .remote import Remote, path_of

ctl = typer.Typer(no_args_is_help=True)

Symbol = Annotated[str, typer.Argument(help="A listed symbol.")]
Family = Annotated[
    str, typer.Argument(help="A listed symbol, or an underlying for all its series.")
]
Quoted = Annotated[str, typer.Argument(help="A listed symbol, or an underlying.")]
AuctionPrice = Annotated[str | None, typer.Option(help="Hold the auction at this price.")]
Last = Annotated[int, typer.Option(min=0, help="How many of the newest to show; 0 is all.")]

CompId = Annotated[str, typer.Argument(help="The client's SenderCompID.")]

_FAULTS = (
    "Now: disconnect, logout or silence. To the next messages out: drop, garble, duplicate, delay "
    "or fragment. To the next requests in: reject, pending or cancel_race."
)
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


def _operate(context: typer.Context, symbol: str, action: str, **body: object) -> None:
    remote: Remote = context.obj
    remote.show(remote.post(f"{path_of(symbol)}/{action}", **body), _INSTRUMENTS)


@ctl.command()
def health(context: typer.Context) -> None:
    """Check that the exchange is up."""
    remote: Remote = context.obj
    remote.show(remote.get("/health"))


@ctl.command()
def reset(
    context: typer.Context,
    sessions: Annotated[
        bool, typer.Option("--sessions", help="Also disconnect and forget the FIX sessions.")
    ] = False,
) -> None:
    """Go back to the configured state."""
    remote: Remote = context.obj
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
    remote: Remote = context.obj
    moving = to is not None or advance is not None
    path = "/api/clock"
    remote.show(remote.post(path, set=to, advance=advance) if moving else remote.get(path))


@ctl.command()
def instruments(context: typer.Context) -> None:
    """Show every instrument, its phase and its best prices."""
    remote: Remote = context.obj
    remote.show(remote.get("/api/instruments"), _INSTRUMENTS)


@ctl.command()
def show(context: typer.Context, symbol: Symbol) -> None:
    """Show one instrument and its orders."""
    remote: Remote = context.obj
    remote.show(remote.get(path_of(symbol)), _ORDERS)


@ctl.command()
def add(
    context: typer.Context,
    symbol: Annotated[str, typer.Argument(help="An OSI symbol is an option on its root.")],
    rulebook: Annotated[
        str | None,
        typer.Option(help="generic (the default), bzx, miax, cboe, nyse-american or nyse."),
    ] = None,
    tick: Annotated[str | None, typer.Option(help="The default is 0.01.")] = None,
    previous_close: Annotated[
        str | None, typer.Option(help="The reference price for its first auction.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help="equity, option or index_option.")] = None,
    scheduled: Annotated[
        bool,
        typer.Option("--scheduled", help="For generic: open at 09:30 and close at 16:00."),
    ] = False,
) -> None:
    """List an instrument."""
    remote: Remote = context.obj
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
    remote: Remote = context.obj
    sizes = {"bid_size": bid_size, "ask_size": ask_size}
    path = f"{path_of(symbol, 'market')}/quote"
    remote.show(remote.post(path, bid=bid, ask=ask, market=market, **sizes))


@ctl.command("trade")
def away_trade(
    context: typer.Context,
    symbol: Quoted,
    price: Annotated[str, typer.Option(help="The price of the print.")],
) -> None:
    """Report a print on another venue."""
    remote: Remote = context.obj
    remote.show(remote.post(f"{path_of(symbol, 'market')}/trade", price=price))


@ctl.command()
def sessions(context: typer.Context) -> None:
    """Show FIX sessions, and refused logons with their cause."""
    remote: Remote = context.obj
    columns = "comp_id target_comp_id begin_string state next_in next_out reason"
    remote.show(remote.newest("/api/sessions"), columns)


@ctl.command()
def reengage(
    context: typer.Context,
    comp_id: Annotated[str, typer.Argument(help="The market maker's SenderCompID.")],
    underlying: Annotated[str | None, typer.Option(help="The default is all of them.")] = None,
) -> None:
    """Let a market maker quote again after a risk limit."""
    remote: Remote = context.obj
    answer = remote.post(f"{path_of(comp_id, 'sessions')}/reengage", underlying=underlying)
    remote.show(answer, "comp_id begin_string state purged")


@ctl.command()
def messages(
    context: typer.Context,
    session: Annotated[str | None, typer.Option(help="Only this SenderCompID's.")] = None,
    last: Last = 50,
) -> None:
    """Show recent FIX messages."""
    remote: Remote = context.obj
    remote.show(remote.newest("/api/messages", last, session=session), "id session direction text")


@ctl.command()
def trades(
    context: typer.Context,
    symbol: Annotated[str | None, typer.Option(help="Only this symbol's.")] = None,
    last: Last = 50,
    wide: Annotated[bool, typer.Option("--wide", help="Add ExecIDs, and mark busts.")] = False,
) -> None:
    """Show recent trades."""
    remote: Remote = context.obj
    found = remote.newest("/api/trades", last, symbol=symbol)
    wide = wide or any(trade["busted"] for trade in found)
    remote.show(found, ctl_house.TRADES if wide else ctl_house.TRADES.partition(" exec_id")[0])


@ctl.command()
def findings(
    context: typer.Context,
    session: Annotated[str | None, typer.Option(help="Only this SenderCompID's.")] = None,
    last: Last = 50,
) -> None:
    """Show the mistakes that clients have made, and how to mend them."""
    remote: Remote = context.obj
    remote.show(remote.newest("/api/findings", last, session=session), "id session code text mend")


@ctl.command()
def fault(
    context: typer.Context,
    comp_id: CompId,
    kind: Annotated[str, typer.Argument(help=_FAULTS)],
    count: Annotated[int, typer.Option(help="How many messages it applies to; 0 disarms.")] = 1,
    seconds: Annotated[float, typer.Option(help="For silence, delay and pending.")] = 1,
) -> None:
    """Have something go wrong for one client."""
    remote: Remote = context.obj
    path = f"{path_of(comp_id, 'sessions')}/faults"
    answer = remote.post(path, kind=kind, count=count, seconds=seconds)
    remote.show(answer, "comp_id begin_string state faults")


@ctl.command()
def sequence(
    context: typer.Context,
    comp_id: CompId,
    next_in: Annotated[int | None, typer.Option(help="What to expect from the client.")] = None,
    next_out: Annotated[int | None, typer.Option(help="What to send it next.")] = None,
) -> None:
    """Set a session's sequence numbers."""
    remote: Remote = context.obj
    path = f"{path_of(comp_id, 'sessions')}/sequence"
    answer = remote.post(path, next_in=next_in, next_out=next_out)
    remote.show(answer, "comp_id begin_string state next_in next_out")


for _name, _command in (ctl_house.COMMANDS | ctl_simulation.COMMANDS).items():
    ctl.command(_name)(_command)
