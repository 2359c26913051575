"""Order entry: orders, crosses, quotes, their cancels, and questions about them."""

from fixgw._dialects import requests as r
from fixgw._dialects.replies import DropCopy, MassCancelReject, OrderStatus, QuoteCancelAck
from fixgw_config._schema import DROP_COPY
from fixgw_core import Code, Reason
from fixgw_core.commands import Cancel, CancelQuotes, Cross, EnterQuotes, MassCancel, Replace
from fixgw_core.events import OrderState
from fixgw_core.internal import Order, Origin, because

from ..session.findings import FindingCode
from ..session.ids import comp_id_of
from ..session.session import Session
from .drop_copy import copies
from .engine import Engine
from .event_log import log_refusal
from .order_faults import submit_with_faults
from .throttle import Throttle


class OrderEntry:
    def __init__(self, engine: Engine, throttle: Throttle, sessions: dict[str, Session]) -> None:
        self._engine, self._throttle, self._sessions = engine, throttle, sessions

    def trade(self, session: Session, request: r.TradingRequest) -> None:
        command, faults = request.command, session.sender.faults
        if request.mismatch:
            session.note(FindingCode.MISMATCHED_ORDER, request.mismatch, request.message.data)
        if isinstance(command, EnterQuotes):
            self._limit_quotes(session, command)
        elif not isinstance(command, Cancel):
            over = self._throttle.refusal(session, adds=not isinstance(command, Replace))
            command.rejection = over or command.rejection
        if faults and not isinstance(command, EnterQuotes | Cross):
            submit_with_faults(self._engine, faults, command, request)
        else:
            self._engine.submit(command, request)

    def cancel_quotes(self, session: Session, request: r.QuoteCancelRequest) -> None:
        symbols, quote_id = self._symbols(request), request.quote_id
        if quote_id and not self._has_quote(session.owner, quote_id):
            symbols = because(
                Code.UNKNOWN_ORDER, "this session has no live quote {id}", id=quote_id
            )
        if isinstance(symbols, Reason):
            log_refusal(request, symbols)
            session.sender.send(QuoteCancelAck(symbols), request.message)
            return
        underlyings = [each.underlying for each in request.selections or () if each.underlying]
        self._engine.submit(CancelQuotes(session.owner, symbols, quote_id, tuple(underlyings)))
        session.sender.send(QuoteCancelAck(None), request.message)

    def mass_cancel(self, session: Session, request: r.MassCancelRequest) -> None:
        symbols = self._symbols(request)
        if isinstance(symbols, Reason):
            log_refusal(request, symbols)
            session.sender.send(
                MassCancelReject(symbols), request.message, self._engine.clock.now()
            )
            return
        template = "mass cancel {request} covers it"
        reason = because(Code.MASS_CANCEL, template, request=request.request_id)
        command = MassCancel(session.owner, reason, symbols, request.buys, echo=request.echo)
        self._engine.submit(command, request)

    def status(self, session: Session, request: r.OrderStatusRequest) -> None:
        exchange = self._engine.catch_up()
        for cl_ord_id, firm, order_id in request.orders:
            status = _status(exchange.order(session.owner, cl_ord_id, firm, order_id), exchange.now)
            session.sender.send(status, request.message, exchange.now)

    def mass_status(self, session: Session, request: r.MassStatusRequest) -> None:
        exchange, symbols = self._engine.catch_up(), self._symbols(request)
        found: list[Order] = []
        if not isinstance(symbols, Reason):
            found = [
                order
                for owner in self._owners(session)
                for order in exchange.live_orders(owner, symbols)
                if order.origin is Origin.ORDER and request.buys in (None, order.buys)
                if set(request.echo).issubset(order.terms.echo)
            ]
            symbols = because(Code.UNKNOWN_ORDER, "this session has no open order that matches")
        answers: list[Order | Reason] = [*found] or [symbols]
        for position, answer in enumerate(answers, 1):
            status = _status(answer, exchange.now)
            status.total, status.last = len(found), position == len(answers)
            owner = answer.owner if isinstance(answer, Order) else session.owner
            reply = status if owner == session.owner else DropCopy(status, comp_id_of(owner))
            session.sender.send(reply, request.message, exchange.now)

    def _owners(self, session: Session) -> list[str]:
        """Whose orders it may ask about. A drop copy has those of the sessions that it copies."""
        if session.profile.role != DROP_COPY:
            return [session.owner]
        return [owner for owner in self._sessions if copies(session, comp_id_of(owner))]

    def _limit_quotes(self, session: Session, command: EnterQuotes) -> None:
        # A quote takes the last one's place, so only eQuotes can pile up.
        if over := self._throttle.refusal(session, adds=any(q.equote for q in command.quotes)):
            for quote in command.quotes:
                quote.rejection = over if quote.bid or quote.ask else quote.rejection

    def _has_quote(self, owner: str, quote_id: str) -> bool:
        live = self._engine.catch_up().live_orders(owner)
        return any(o.origin is not Origin.ORDER and o.cl_ord_id == quote_id for o in live)

    def _symbols(self, request: r.SelectionRequest) -> tuple[str, ...] | Reason | None:
        """What a mass request covers. None is every symbol."""
        symbols: list[str] = []
        for selection in request.selections or ():
            found = self._engine.select(selection)
            if selection.underlying and not found:
                # Naming it as a symbol gives the reason.
                found = self._engine.select(r.Selection(selection.underlying))
            if isinstance(found, Reason):
                return found
            symbols += [market.symbol for market in found]
        return request.rejection() or (None if request.selections is None else tuple(symbols))


def _status(order: Order | Reason, now: int) -> OrderStatus:
    if isinstance(order, Reason):
        return OrderStatus(None, order)
    return OrderStatus(OrderState.of(order, 0, now), order.reason)
