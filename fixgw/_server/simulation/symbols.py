"""The symbols in which a command needs a market, before it is applied or after."""

from fixgw_core import commands as c
from fixgw_core.internal import canonical


def needed_by(command: c.Command) -> list[str]:
    """An away quote or print is not among them, since it sets the price that a market starts at."""
    if isinstance(command, (c.Enter, c.Replace)):
        return [command.terms.symbol]
    if isinstance(command, c.EnterQuotes):
        return [quote.symbol for quote in command.quotes]
    if isinstance(command, c.Cross):
        return [side.terms.symbol for side in command.sides]
    if isinstance(command, c.Defer):
        return needed_by(command.request)
    if isinstance(command, c.Halt | c.Resume | c.Queue | c.Open | c.Close):
        return [canonical(command.symbol)]
    return []


def changed_by(command: c.Command) -> str | None:
    """The symbol or underlying in which the house may have to quote anew."""
    if isinstance(command, (c.AwayQuote, c.Open, c.Resume)):
        return canonical(command.symbol)
    return canonical(command.listing.symbol) if isinstance(command, c.ListInstrument) else None
