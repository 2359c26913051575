"""Order entry: orders, crosses, quotes, their cancels, and questions about them."""

from fixgw._dialects.standard import orders, quotes, reports, values
from fixgw._dialects.standard.scopes import order_scope, quote_scope, side_scope, underlyings
from fixgw._fix.message import Fault, Malformed
from fixgw._fix.routing import reply_route
from fixgw._fix.text import field, parse_count
from fixgw._fix.versions import FIX42, FIX44
from fixgw_core import Code, Reason
from fixgw_core.commands import Cancel, CancelQuotes, Enter, MassCancel, Replace
from fixgw_core.events import OrderState
from fixgw_core.internal import Order, Origin, because

from .engine import Engine, Request
from .event_log import log_refusal
from .order_faults import submit_with_faults
from .throttle import Throttle

_MASS_CANCEL_TYPES = frozenset("1234567")
_MASS_CANCEL_TYPES_SINCE_44 = frozenset("89ABC")


class OrderEntry:
    def __init__(self, engine: Engine, throttle: Throttle) -> None:
        self._engine = engine
        self._over_limit = throttle.refusal

    def order(self, request: Request) -> None:
        session, message = request.session, request.message
        fields = message.fields
        if "97" not in fields or not self._answered_before(request, fields["11"]):
            command = orders.new_order(fields, session.owner, session.version, session.capacity)
            command.rejection = self._over_limit(session, adds=True) or command.rejection
            self._submit(command, request)

    def cancel(self, request: Request) -> None:
        session, message = request.session, request.message
        cl_ord_id = message.fields["11"]
        if "97" not in message.fields or not self._answered_before(request, cl_ord_id):
            self._submit(Cancel(session.owner, cl_ord_id, self._target(request, "41")), request)

    def replace(self, request: Request) -> None:
        session, message = request.session, request.message
        if "97" not in message.fields or not self._answered_before(request, message.fields["11"]):
            target = self._target(request, "41")
            order = self._engine.exchange.order(session.owner, target)
            old = order.terms if isinstance(order, Order) else None
            command = orders.replacement(
                message.fields, session.owner, session.version, target, old
            )
            command.rejection = self._over_limit(session, adds=False) or command.rejection
            self._submit(command, request)

    def cross(self, request: Request) -> None:
        session, message = request.session, request.message
        command = orders.cross(message, session.owner, session.version, session.capacity)
        answered = [self._answered_before(request, side.cl_ord_id) for side in command.sides]
        if not any(answered):
            command.rejection = self._over_limit(session, adds=True) or command.rejection
            self._engine.submit(command, request)

    def quote(self, request: Request) -> None:
        session, message = request.session, request.message
        command = quotes.quotes(message, session.owner, session.version, session.capacity)
        # A quote takes the last one's place, so only eQuotes can pile up.
        if over := self._over_limit(session, adds=any(q.equote for q in command.quotes)):
            for quote in command.quotes:
                quote.rejection = over if quote.bid or quote.ask else quote.rejection
        self._engine.submit(command, request)

    def cancel_quotes(self, request: Request) -> None:
        session, message = request.session, request.message
        scope = quote_scope(self._engine.exchange, message, session.version)
        by_id = values.number(message.fields, "298") == "5"
        quote_id = values.required(message.fields, "117") if by_id else None
        if quote_id and not self._has_quote(session.owner, quote_id):
            scope = because(Code.UNKNOWN_ORDER, "this session has no live quote {id}", id=quote_id)
        if isinstance(scope, Reason):
            log_refusal(request, scope)
        else:
            self._engine.submit(CancelQuotes(session.owner, scope, quote_id, underlyings(message)))
        rejection = scope if isinstance(scope, Reason) else None
        if reply := quotes.acknowledgement(message, session.version, [rejection]):
            session.send(*reply)

    def mass_cancel(self, request: Request) -> None:
        session, message = request.session, request.message
        fields, kind = message.fields, message.fields["530"]
        later = session.version not in (FIX42, FIX44) and kind in _MASS_CANCEL_TYPES_SINCE_44
        if kind not in _MASS_CANCEL_TYPES and not later:
            raise Malformed(Fault.BAD_VALUE, "530")
        scope = order_scope(
            self._engine.exchange, fields, session.version, "MassCancelRequestType(530)", kind
        )
        if not isinstance(scope, Reason):
            reason = because(
                Code.MASS_CANCEL, "mass cancel {request} covers it", request=fields["11"]
            )
            self._engine.submit(
                MassCancel(session.owner, reason, scope, side_scope(fields)), request
            )
            return
        log_refusal(request, scope)
        if session.version is FIX42:
            number = 2 if scope.code == Code.UNKNOWN_SYMBOL else 0
            session.send("j", reports.business_reject(fields, number, scope, fields["11"]))
        else:
            now = self._engine.clock.now()
            session.send("r", reports.mass_cancel_report(session, fields, scope, now))

    def status(self, request: Request) -> None:
        session, message = request.session, request.message
        extra = field(790, None if session.version is FIX42 else message.fields.get("790"))
        order = self._engine.catch_up().order(session.owner, self._target(request, "11"))
        self._send_status(request, order, extra)

    def mass_status(self, request: Request) -> None:
        session, message = request.session, request.message
        fields, exchange = message.fields, self._engine.catch_up()
        kind = values.number(fields, "585") or ""
        scope = order_scope(
            self._engine.exchange, fields, session.version, "MassStatusReqType(585)", kind
        )
        found: list[Order] = []
        if not isinstance(scope, Reason):
            live, buys = exchange.live_orders(session.owner, scope), side_scope(fields)
            found = [o for o in live if o.origin is Origin.ORDER and buys in (None, o.buys)]
            scope = because(Code.UNKNOWN_ORDER, "this session has no open order that matches")
        answers: list[Order | Reason] = [*found] or [scope]
        for position, answer in enumerate(answers, 1):
            last = "Y" if position == len(answers) else "N"
            extra = f"584={fields['584']}\x01911={len(found)}\x01912={last}\x01"
            self._send_status(request, answer, "" if session.version is FIX42 else extra)

    def _submit(self, command: Enter | Cancel | Replace, request: Request) -> None:
        if request.session.faults:
            submit_with_faults(self._engine, command, request)
        else:
            self._engine.submit(command, request)

    def _has_quote(self, owner: str, quote_id: str) -> bool:
        live = self._engine.catch_up().live_orders(owner)
        return any(o.origin is not Origin.ORDER and o.cl_ord_id == quote_id for o in live)

    def _send_status(self, request: Request, order: Order | Reason, extra: str = "") -> None:
        session, message, now = request.session, request.message, self._engine.exchange.now
        if isinstance(order, Reason):
            session.send("8", reports.no_status(session, message.fields, order, extra, now))
        else:
            state, route = OrderState.of(order, 0, now), reply_route(message.fields)
            session.send("8", reports.status(session, state, order.reason, route, extra))

    def _answered_before(self, request: Request, cl_ord_id: str) -> bool:
        """A request marked PossResend that has been seen gets its order's status instead."""
        if request.message.fields.get("97") != "Y":
            return False
        order = self._engine.catch_up().order(request.session.owner, cl_ord_id)
        if isinstance(order, Order):
            self._send_status(request, order)
        return isinstance(order, Order)

    def _target(self, request: Request, tag: str) -> str:
        """The ClOrdID that a request names, itself or through the OrderID."""
        session, message = request.session, request.message
        if tag in message.fields or "37" not in message.fields:
            return values.required(message.fields, tag)
        order = self._engine.exchange.order_by_id(parse_count(message.fields["37"]) or 0)
        # A quote's ID is no ClOrdID, and one of the session's orders may have the same.
        if order and order.owner == session.owner and order.origin is Origin.ORDER:
            return order.cl_ord_id
        return f"[OrderID {message.fields['37']}]"
