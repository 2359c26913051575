"""`fixgw ctl`'s command for the simulated market."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from .remote import Remote


def _simulation(
    context: typer.Context,
    paused: Annotated[
        bool | None,
        typer.Option("--pause/--resume", help="While it is paused, its quotes stand still."),
    ] = None,
    release: Annotated[
        str | None,
        typer.Option(metavar="SYMBOL", help="Give it back an away quote that you have set."),
    ] = None,
) -> None:
    """Show, pause or resume the simulated market."""
    remote: Remote = context.obj
    if paused is None and release is None:
        state = remote.get("/api/simulation")
    else:
        state = remote.post("/api/simulation", paused=paused, release=release)
    remote.show_row(state, "enabled paused seed instruments staged")


COMMANDS: dict[str, Callable[..., Any]] = {"simulation": _simulation}
