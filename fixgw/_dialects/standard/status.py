"""Security status and trading session status."""

from fixgw._fix.message import Fault, Malformed, Message
from fixgw._fix.text import field, timestamp
from fixgw_core import Phase
from fixgw_core.internal import dollars

from ..dialect import Counterparty, Lookup, Outbound
from ..replies import SecurityStatus, TradingSessionStatus
from ..requests import Action, Request, SecurityStatusRequest, TradingSessionStatusRequest
from .codes import first_allowed
from .identifiers import find_instrument
from .market_data import ACTIONS
from .routing import reply_route
from .symbols import written_instrument

# SecurityTradingStatus(326), and what stands in for it on a version that lacks it.
_SECURITY_STATUS = {
    Phase.OPEN: ("17",),
    Phase.HALTED: ("2",),
    Phase.CLOSED: ("18",),
    Phase.QUEUING: ("21", "14"),
    None: ("20",),
}
# TradSesStatus(340).
_SESSION_STATUS = {Phase.HALTED: 1, Phase.OPEN: 2, Phase.CLOSED: 3, Phase.QUEUING: 4}
# TradingSessionID(336).
_DAY_SESSION = "1"


def read_security_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    named = find_instrument(message.fields, lookup)
    return SecurityStatusRequest(message, client.owner, _action(message), named)


def read_session_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    return TradingSessionStatusRequest(message, client.owner, _action(message))


def _action(message: Message) -> Action:
    if (action := ACTIONS.get(message.fields.get("263", "0"))) is None:
        raise Malformed(Fault.BAD_VALUE, "263")
    return action


def write_security_status(
    to: Counterparty, reply: SecurityStatus, asked: Message, now: int
) -> Outbound:
    status = first_allowed(to.stock, "326", *_SECURITY_STATUS[reply.phase])
    why, volumes = reply.reason, ""
    if imbalance := reply.imbalance:
        why, demand, supply = imbalance.reason, imbalance.demand, imbalance.supply
        volumes = f"31={dollars(imbalance.price)}\x01330={demand}\x01331={supply}\x01"
        # A halt matters more than the imbalance behind it.
        if demand != supply and reply.phase is not Phase.HALTED:
            status = "7" if demand > supply else "8"
    body = (
        f"{reply_route(asked.fields)}{field(324, asked.fields.get('324'))}"
        f"{written_instrument(reply.instrument, to.stock)}325={'N' if reply.solicited else 'Y'}\x01"
        f"326={status}\x01{volumes}60={timestamp(now)}\x01"
    )
    return [("f", body + to.text(why if to.stock.has("f", "58") else None))]


def write_session_status(
    to: Counterparty, reply: TradingSessionStatus, asked: Message, now: int
) -> Outbound:
    fields = asked.fields
    # A version that lists the sessions' names takes no other.
    name = _DAY_SESSION if to.stock.allows("336", _DAY_SESSION) else fields.get("336", _DAY_SESSION)
    body = (
        f"{reply_route(fields)}{field(335, fields['335'])}{field(336, name)}"
        f"325={'N' if reply.solicited else 'Y'}\x01340={_SESSION_STATUS[reply.phase]}\x01"
    )
    return [("h", body)]
