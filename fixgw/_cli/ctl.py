"""`fixgw ctl`. The commands that only read are here, and the rest come from the actions' table."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.models import CommandInfo

from fixgw._actions import ACTIONS, Action
from fixgw._actions.definition import path_segment
from fixgw._actions.table import INSTRUMENTS, ORDERS, TRADES

ctl = typer.Typer(no_args_is_help=True)

Last = Annotated[int, Option(min=0, help="How many of the newest to show; 0 is all.")]
Session = Annotated[str | None, Option(help="Only this SenderCompID's.")]

_USUAL_URL = "http://127.0.0.1:8878"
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
    url: Annotated[str, Option(envvar="FIXGW_CONTROL_URL", help="The control API.")] = _USUAL_URL,
    token: Annotated[
        str | None, Option(envvar="FIXGW_CONTROL_TOKEN", help="The config's token.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the API's own answer.")] = False,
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
def show(context: typer.Context, symbol: Annotated[str, Argument(help="A listed symbol.")]) -> None:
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
    symbol: Annotated[str | None, Option(help="Only this symbol's.")] = None,
    last: Last = 50,
    wide: Annotated[bool, Option("--wide", help="Add ExecIDs, and mark busts.")] = False,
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
    last: Annotated[int, Option(min=0, help="How many of the newest; 0 is all.")] = 50,
) -> None:
    """Show live and finished orders."""
    context.obj.show(context.obj.newest("/api/orders", last, session=session), ORDERS)


def _command_for(action: Action) -> Callable[..., None]:
    def command(context: typer.Context, **given: Any) -> None:
        control, path = context.obj, action.path_for(given.pop(action.placeholder, ""))
        only_reads = action.readable and all(value is None for value in given.values())
        answer = control.get(path) if only_reads else control.post(path, **given)
        control.show(answer, action.columns)

    in_order = dict.fromkeys([*action.arguments.split(), *action.keys])
    parameters = [_parameter(action, name) for name in in_order]
    context = Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)
    command.__dict__["__signature__"] = Signature([context, *parameters])
    return command


def _parameter(action: Action, name: str) -> Parameter:
    key, declared = action.keys[name], action.signature.parameters[name]
    # Prices and times stay text, for the exchange to read.
    kind = next((t for t in (bool, int, float) if declared.annotation in (t, t | None)), str)
    if name in action.arguments.split():
        about = Argument(help=key.help)
    else:
        flag = key.flag or f"--{name.replace('_', '-')}"
        about = Option(flag, help=key.help, metavar=key.metavar)
    return Parameter(
        action.placeholder if name == action.target else name,
        Parameter.KEYWORD_ONLY,
        default=declared.default,
        annotation=Annotated[kind, about],
    )


for _action in ACTIONS.values():
    ctl.command(_action.command, help=_action.help)(_command_for(_action))


def _place_in_help(command: CommandInfo) -> int:
    name = command.name or getattr(command.callback, "__name__", "")
    return [*_FIRST_IN_HELP.split(), name].index(name)


ctl.registered_commands.sort(key=_place_in_help)
