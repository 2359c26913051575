"""The state's format 1 kept pieces of an order's reports, as text, in `Terms.memo`."""

from typing import Any

from fixgw._fix.splitting import split

from ..requests import Echo
from .echo import firm_of, pick, sender_of
from .routing import MIRROR
from .symbols import INSTRUMENT_TAGS


def memos_to_echoes(kind: str, record: Any) -> Any:
    """For the store's migration. An order has terms, and so has the replace that it waits for."""
    if kind == "orders":
        for terms in (record["terms"], (record.get("pending") or {}).get("terms")):
            if terms and terms.get("memo"):
                terms["echo"] = _echo(terms.pop("memo"))
        if record.get("origin", "order") == "order":
            echo = record["terms"].get("echo", ())
            record["firm"], record["never_reopens"] = firm_of(echo), "548" in dict(echo)
    return record


def _echo(memo: list[str]) -> Echo:
    route, account, named, fixed = (dict(split(text)) for text in memo)
    if "205" in named:
        named["541"] = named["200"] + named["205"].zfill(2)
    if "40" not in fixed:
        # The terms could not be read, and these are as they were sent.
        spelling = pick(fixed, ("54", "38", "44"))
    else:
        spelling = pick(fixed, ("40", "432") if fixed["40"] in ("5", "B") else ("432",))
    sender = sender_of({MIRROR[tag]: value for tag, value in route.items()} | account, ())
    return sender + pick(named, INSTRUMENT_TAGS) + spelling + pick(fixed, ("548", "198"))
