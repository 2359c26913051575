"""Security definitions and lists."""

from fixgw._fix.message import Fields, Message
from fixgw._fix.text import field
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from ..dialect import Counterparty, Lookup, Outbound
from ..replies import SecurityList
from ..requests import RefusedRequest, Request, SecurityListRequest, Selection
from . import values
from .fragments import fragments
from .identifiers import find_instrument
from .mass_requests import one_security
from .routing import reply_route
from .symbols import NO_SYMBOL, as_asked, definition, kinds_of

_FRAGMENT = 100
# By the first letter of a CFICode(461).
_CATEGORIES = {"E": "CS", "O": "OPT"}


def read_definition_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    """SecurityRequestType 3 is how FIX 4.2 asks for a list: one definition for each."""
    fields, kind = message.fields, values.number(message.fields, "321")
    request = SecurityListRequest(message, client.owner, [])
    with values.noting_problem(request):
        _refuse_subscription(fields)
        if kind not in ("0", "1", "4", "3", "8"):
            template = (
                "SecurityRequestType(321) is {value}; use 0 or 1 for a security, or 3 for all"
            )
            raise values.unsupported(template, value=kind)
        request.selections = [(_matching if kind in ("3", "8") else one_security)(fields, lookup)]
    return request


def read_list_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    if not client.stock.message("y"):
        template = f"FIX {client.version.name} has no SecurityList; "
        template += "send a SecurityDefinitionRequest (c) with 321=3"
        return RefusedRequest(message, client.owner, because(Code.UNSUPPORTED_MESSAGE, template))
    fields, kind = message.fields, values.number(message.fields, "559")
    request = SecurityListRequest(message, client.owner, [])
    with values.noting_problem(request):
        _refuse_subscription(fields)
        if kind not in ("0", "1", "4"):
            template = "SecurityListRequestType(559) is {value}; use 0, 1 or 4"
            raise values.unsupported(template, value=kind)
        if kind == "1":
            values.required(fields, "461" if "461" in fields else "167")
        request.selections = None if kind == "4" else [_matching(fields, lookup)]
    return request


def _refuse_subscription(fields: Fields) -> None:
    if fields.get("263", "0") != "0":
        template = "SubscriptionRequestType(263)={value} is not supported here; ask again instead"
        raise values.unsupported(template, value=fields["263"])


def _matching(fields: Fields, lookup: Lookup) -> Selection:
    """By Symbol, where an underlying stands for its series too, and by type or CFI category."""
    named = "48" in fields or fields.get("55", NO_SYMBOL) != NO_SYMBOL
    symbol = find_instrument(fields, lookup).symbol if named else None
    wanted = fields.get("167")
    if wanted is None and "461" in fields:
        wanted = _CATEGORIES.get(fields["461"][0], "")
    return Selection(underlying=symbol, kinds=None if wanted is None else kinds_of(wanted))


def write_securities(to: Counterparty, reply: SecurityList, asked: Message, now: int) -> Outbound:
    return (_definitions if asked.type == "c" else _list)(to, reply, asked.fields)


def _definitions(to: Counterparty, reply: SecurityList, fields: Fields) -> Outbound:
    def heading(position: int, total: int) -> str:
        ids = field(320, fields["320"]) + field(322, f"{fields['34']}-{position}")
        return reply_route(fields) + ids + to.optional("d", "393", total)

    if isinstance(found := reply.found, Reason):
        outcome = field(323, 5 if found.code == Code.UNSUPPORTED else 6)
        return [("d", heading(0, 0) + outcome + as_asked(fields, to.stock) + to.text(found))]
    as_list = values.number(fields, "321") == "3" and not to.stock.message("y")
    outcome = field(323, 4 if as_list else 1)
    return [
        ("d", f"{heading(position, len(found))}{outcome}{definition(listed, to.stock)}15=USD\x01")
        for position, listed in enumerate(found, 1)
    ]


def _list(to: Counterparty, reply: SecurityList, fields: Fields) -> Outbound:
    heading = reply_route(fields) + field(320, fields["320"]) + field(322, fields["34"])
    if isinstance(found := reply.found, Reason) or not found:
        unsupported = isinstance(found, Reason) and found.code == Code.UNSUPPORTED
        return [("y", f"{heading}560={1 if unsupported else 2}\x01393=0\x01893=Y\x01")]
    heading += f"560=0\x01393={len(found)}\x01"
    entries = [definition(listed, to.stock) for listed in found]
    parts = fragments(entries, heading, to.stock.engine, _FRAGMENT)
    return [
        ("y", f"{heading}893={'NY'[part is parts[-1]]}\x01146={len(part)}\x01{''.join(part)}")
        for part in parts
    ]
