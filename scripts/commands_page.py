"""Writes docs/commands.md from the commands' own help."""

from enum import Enum
from pathlib import Path
from typing import Any

from typer.main import get_command

from fixgw._cli.main import app

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"

_OPENING = """\
# Commands

Each has `--help`, from which this page is made. `scripts/run` sets up `.venv`, and passes its
arguments to `fixgw serve`, whose banner goes to standard output once both ports are served.

The exit status is 0 for success, 1 when a check failed, and 2 for bad usage or input. It is also 1
when `ctl` finds no exchange, or `serve` cannot store its state.
"""


def page() -> str:
    root: Any = get_command(app)
    return "\n".join([_OPENING, *(_section(*pair) for pair in root.commands.items())])


def _section(name: str, command: Any) -> str:
    lines = [f"## `fixgw {name}`", "", _summary(command), "", "| Takes | Meaning |", "|---|---|"]
    lines += [f"| `{_spelling(each)}` | {_meaning(each)} |" for each in command.params]
    if below := getattr(command, "commands", None):
        lines += ["", "| Command | Does |", "|---|---|"]
        for word, each in below.items():
            usage = " ".join([word, *(_usage(parameter) for parameter in each.params)])
            lines.append(f"| `{usage}` | {_summary(each)} |")
    return "\n".join(lines) + "\n"


def _summary(command: Any) -> str:
    return " ".join(command.help.partition("\n\n")[0].split())


def _spelling(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar or parameter.name).upper()
    return " / ".join([max(parameter.opts, key=len), *parameter.secondary_opts])


def _usage(parameter: Any) -> str:
    return _spelling(parameter) if parameter.required else f"[{_spelling(parameter)}]"


def _meaning(parameter: Any) -> str:
    text = " ".join((parameter.help or "").split()).replace("|", "\\|")
    if isinstance(parameter.default, Enum):
        text += f" One of {', '.join(choice.value for choice in type(parameter.default))}."
    if parameter.envvar:
        text += f" Or set `{parameter.envvar}`."
    default = parameter.default
    plain = isinstance(default, str | int | float) and not isinstance(default, bool)
    return f"{text} [default: {default}]".strip() if plain else text


if __name__ == "__main__":
    PAGE.write_text(page())
