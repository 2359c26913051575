"""Logs what the exchange did, and why."""

import logging
from typing import Final

import structlog

from fixgw._dialects.requests import Request
from fixgw_core import Phase, Reason
from fixgw_core import events as e
from fixgw_core.internal import dollars

from ..logs import routine
from ..session.ids import comp_id_of, is_client
from .engine import Engine

_log = structlog.get_logger()

_MANY: Final = 1_000
# Routine events. At the debug level the messages themselves are logged instead.
_QUIET: Final = frozenset({e.Accepted, e.Filled, e.Replaced, e.MassCancelled})


class EventLog:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._wanted = _log.is_enabled_for(logging.INFO)

    def on_events(self, events: list[e.Event], request: Request | None) -> None:
        for event in events:
            if type(event) in _QUIET or not self._wanted:
                continue
            if self._engine.fixed_time is not None and not _concerns_clients(event):
                continue
            _log_event(event)
            if len(events) > _MANY:
                self._engine.keep_alive()


def _concerns_clients(event: e.Event) -> bool:
    """A simulated market's own business would bury theirs."""
    match event:
        case e.Traded(trade):
            return any(side and is_client(side.owner) for side in (trade.buyer, trade.seller))
        case e.StatusChanged():
            return event.phase is not Phase.QUEUING
        case e.QuotesPurged(owner) | e.CancelRefused(owner):
            return is_client(owner)
    order = getattr(event, "order", None)
    return order is not None and is_client(order.owner)


def _log_event(event: e.Event) -> None:
    match event:
        case e.Traded():
            trade, price = event.trade, dollars(event.trade.price)
            routine("trade", {"symbol": trade.symbol, "quantity": trade.quantity, "price": price})
        case e.Cancelled(reason=None):
            pass
        case e.CancelRefused():
            what = "replace refused" if event.replace else "cancel refused"
            _decision(what, event.owner, event.cl_ord_id, event.reason)
        case e.QuotesAnswered(owner, quote_id, rejections):
            for reason in filter(None, rejections):
                _decision("quote rejected", owner, quote_id, reason)
        case e.StatusChanged(_, symbol, phase, None):
            _log.info(str(phase), symbol=symbol)
        case e.StatusChanged(_, symbol, phase, reason):
            _log.info(str(phase), symbol=symbol, reason=str(reason))
        case e.ImbalanceChanged(_, symbol, imbalance) if imbalance:
            _log.info("imbalance", symbol=symbol, reason=str(imbalance.reason))
        case e.QuotesPurged(owner, underlying, reason):
            _decision("quotes purged", owner, underlying, reason)
        case e.Amended(order):
            _decision("fill amended", order.owner, order.cl_ord_id, event.reason)
        case e.CommandRefused(reason):
            _log.info("command refused", reason=str(reason))
        case e.Rejected() | e.Cancelled() | e.Expired() | e.Reduced() | e.Repriced() | e.Delayed():
            what = f"order {type(event).__name__.lower()}"
            _decision(what, event.order.owner, event.order.cl_ord_id, event.reason)


def _decision(what: str, owner: str, cl_ord_id: str, reason: Reason | None) -> None:
    routine(what, {"session": comp_id_of(owner), "id": cl_ord_id, "reason": str(reason)})


def log_refusal(request: Request, reason: Reason) -> None:
    """For a request that never reaches the core."""
    facts = {"session": comp_id_of(request.owner), "type": request.message.type}
    _log.info("request refused", **facts, reason=str(reason))
