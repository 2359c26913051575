"""Mass cancels, mass status requests and quote cancels, and the answer to a mass cancel."""

from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw._fix.text import field, timestamp
from fixgw_core import Side
from fixgw_core.events import MassCancelled

from ..dialect import Counterparty, Lookup, Outbound
from ..replies import BusinessReject, MassCancelReject
from ..requests import (
    Echo,
    MassCancelRequest,
    MassStatusRequest,
    QuoteCancelRequest,
    Request,
    Selection,
)
from . import values
from .echo import pick
from .field_table import refusal
from .identifiers import find_instrument
from .routing import reply_route
from .symbols import as_asked, kinds_of
from .terms import SIDES

# We take a mass cancel on FIX 4.2 too, with the types that it first had.
_FIRST_TYPES = frozenset("1234567")


def read_mass_cancel(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields, kind = message.fields, message.fields["530"]
    if kind not in _FIRST_TYPES and not client.stock.allows("530", kind):
        raise Malformed(Fault.BAD_VALUE, "530")
    request = MassCancelRequest(message, client.owner, [], fields["11"])
    with values.noting_problem(request):
        request.selections = _selections(
            client, message, lookup, "MassCancelRequestType(530)", kind
        )
        request.buys, request.echo = _buys(fields), _narrowed_by(client, fields)
    return request


def read_mass_status(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields, request = message.fields, MassStatusRequest(message, client.owner, [])
    with values.noting_problem(request):
        kind = values.number(fields, "585") or ""
        request.selections = _selections(client, message, lookup, "MassStatusReqType(585)", kind)
        request.buys, request.echo = _buys(fields), _narrowed_by(client, fields)
    return request


def read_quote_cancel(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    kind = values.number(message.fields, "298")
    if kind in ("4", "5"):
        quote_id = values.required(message.fields, "117") if kind == "5" else None
        return QuoteCancelRequest(message, client.owner, None, quote_id)
    selections: list[Selection] = []
    request = QuoteCancelRequest(message, client.owner, selections)
    with values.noting_problem(request):
        for fields in [entry.fields for entry in message.groups.get("295", ())] or [message.fields]:
            if kind == "1":
                selections.append(one_security(fields, lookup))
            elif kind == "2":
                selections.append(Selection(kinds=kinds_of(values.required(fields, "167"))))
            elif kind == "3":
                selections.append(_underlying(fields, lookup))
            else:
                template = "QuoteCancelType(298)={value} is not supported; use 1 to 5"
                raise values.unsupported(template, value=kind)
    return request


def one_security(fields: Fields, lookup: Lookup) -> Selection:
    named = find_instrument(fields, lookup)
    if named.rejection:
        raise values.Unacceptable(named.rejection)
    return Selection(named.symbol)


def _selections(
    client: Counterparty, message: Message, lookup: Lookup, name: str, kind: str
) -> list[Selection] | None:
    fields = message.fields
    if refused := refusal(client, message):
        raise values.Unacceptable(refused)
    if kind in ("1", "2"):
        return [one_security(fields, lookup) if kind == "1" else _underlying(fields, lookup)]
    if kind == "7":
        return None
    template = "{field}={value} is not supported; use 1 (a security), 2 (an underlying) or 7 (all)"
    raise values.unsupported(template, field=name, value=kind)


def _underlying(fields: Fields, lookup: Lookup) -> Selection:
    root = fields.get("311") or fields.get("55") or values.required(fields, "311")
    suffix = fields.get("312" if "311" in fields else "65")
    named = find_instrument({"55": root, "65": suffix} if suffix else {"55": root}, lookup)
    return Selection(underlying=named.symbol)


def _narrowed_by(client: Counterparty, fields: Fields) -> Echo:
    """Its Account and its firm. A drop copy's 115 is its own, and not that of the orders."""
    return pick(fields, ("1",) if client.profile.role == "drop_copy" else ("1", "115"))


def _buys(fields: Fields) -> bool | None:
    if "54" not in fields:
        return None
    if fields["54"] not in SIDES:
        raise Malformed(Fault.BAD_VALUE, "54")
    return SIDES[fields["54"]] is Side.BUY


def write_report(to: Counterparty, done: MassCancelled, asked: Message, now: int) -> Outbound:
    """A version without the report has only each order's own cancel."""
    result = f"531={asked.fields['530']}\x01533={done.count}\x01"
    return _report(to, asked.fields, str(done.id), result, now) if to.stock.message("r") else []


def write_reject(to: Counterparty, reject: MassCancelReject, asked: Message, now: int) -> Outbound:
    if not to.stock.message("r"):
        return to.write(BusinessReject(reject.reason), asked, now)
    unknown = {"1": 1, "2": 2}.get(asked.fields["530"], 0)
    result = f"531=0\x01532={unknown}\x01{to.text(reject.reason)}"
    return _report(to, asked.fields, "NONE", result, now)


def _report(to: Counterparty, fields: Fields, report_id: str, result: str, now: int) -> Outbound:
    body = (
        f"{reply_route(fields)}11={fields['11']}\x0137={report_id}\x01"
        f"{to.optional('r', '1369', report_id)}530={fields['530']}\x01{result}"
        f"{as_asked(fields, to.stock)}{field(311, fields.get('311'))}{field(54, fields.get('54'))}"
    )
    return [("r", f"{body}60={timestamp(now)}\x01")]
