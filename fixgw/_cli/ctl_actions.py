"""Makes an action's `fixgw ctl` command from its row."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from fixgw._actions import Action


def command_for(action: Action) -> Callable[..., None]:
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
        about = typer.Argument(help=key.help)
    else:
        flag = key.flag or f"--{name.replace('_', '-')}"
        about = typer.Option(flag, help=key.help, metavar=key.metavar)
    return Parameter(
        action.placeholder if name == action.target else name,
        Parameter.KEYWORD_ONLY,
        default=declared.default,
        annotation=Annotated[kind, about],
    )
