"""`fixgw ctl`. The commands that only read are here, and the rest come from the actions' table."""

from typing import Annotated

import typer
from typer.models import CommandInfo

from fixgw._actions import ACTIONS
from fixgw._actions.definition import path_segment
from fixgw._actions.table import INSTRUMENTS, ORDERS, TRADES

from .ctl_actions import command_for

ctl = typer.Typer(no_args_is_help=True)

Last = Annotated[int, typer.Option(min=0, help="How many of the newest to show; 0 is all.")]
Session = Annotated[str | None, typer.Option(help="Only this SenderCompID's.")]

_BOOK = (
    "order_id session cl_ord_id side type time_in_force leaves limit stop ranked displayed "
    "waiting reason"
)
# Any other command is listed after these.
_FIRST_IN_HELP = (
    "health reset clock instruments show add halt resume queue open close quote trade sessions "
    "reengage messages trades findings fault sequence orders"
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
    from .ctl_client import ShellClient

    context.obj = ShellClient(url, token, as_json)


@ctl.command()
def health(context: typer.Context) -> None:
    """Check that the exchange is up."""
    context.obj.show(context.obj.get("/health"))


@ctl.command()
def instruments(context: typer.Context) -> None:
    """Show every instrument, its phase and its best prices."""
    context.obj.show(context.obj.get("/api/instruments"), INSTRUMENTS)


@ctl.command()
def show(
    context: typer.Context, symbol: Annotated[str, typer.Argument(help="A listed symbol.")]
) -> None:
    """Show one instrument and its orders."""
    context.obj.show(context.obj.get(f"/api/instruments/{path_segment(symbol)}"), orders=_BOOK)


@ctl.command()
def sessions(context: typer.Context) -> None:
    """Show FIX sessions, and refused logons with their cause."""
    columns = "comp_id target_comp_id begin_string state next_in next_out reason"
    context.obj.show(context.obj.newest("/api/sessions"), columns)


@ctl.command()
def messages(context: typer.Context, session: Session = None, last: Last = 50) -> None:
    """Show recent FIX messages."""
    found = context.obj.newest("/api/messages", last, session=session)
    context.obj.show(found, "id session direction text")


@ctl.command()
def trades(
    context: typer.Context,
    symbol: Annotated[str | None, typer.Option(help="Only this symbol's.")] = None,
    last: Last = 50,
    wide: Annotated[bool, typer.Option("--wide", help="Add ExecIDs, and mark busts.")] = False,
) -> None:
    """Show recent trades."""
    found = context.obj.newest("/api/trades", last, symbol=symbol)
    wide = wide or any(trade["busted"] for trade in found)
    context.obj.show(found, TRADES if wide else TRADES.partition(" exec_id")[0])


@ctl.command()
def findings(context: typer.Context, session: Session = None, last: Last = 50) -> None:
    """Show the mistakes that clients have made, and how to mend them."""
    found = context.obj.newest("/api/findings", last, session=session)
    context.obj.show(found, "id session code text mend")


@ctl.command()
def orders(
    context: typer.Context,
    session: Session = None,
    last: Annotated[int, typer.Option(min=0, help="How many of the newest; 0 is all.")] = 50,
) -> None:
    """Show live and finished orders."""
    context.obj.show(context.obj.newest("/api/orders", last, session=session), ORDERS)


for _action in ACTIONS.values():
    ctl.command(_action.command, help=_action.help)(command_for(_action))


def _place_in_help(command: CommandInfo) -> int:
    name = command.name or getattr(command.callback, "__name__", "")
    return [*_FIRST_IN_HELP.split(), name].index(name)


ctl.registered_commands.sort(key=_place_in_help)
