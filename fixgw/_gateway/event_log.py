"""Logs what the exchange did, and why."""

import logging

import structlog

from fixgw_core import Reason
from fixgw_core import events as e
from fixgw_core._prices import dollars

from .._wire.session import comp_id_of
from .venue import Request

_log = structlog.get_logger()

# Routine events. At the debug level the messages themselves are logged instead.
_QUIET = frozenset({e.Accepted, e.Filled, e.Replaced, e.MassCancelled})


def log_events(events: list[e.Event], request: Request | None) -> None:
    for event in events:
        if type(event) not in _QUIET and _log.is_enabled_for(logging.INFO):
            _log_event(event)


def _log_event(event: e.Event) -> None:
    match event:
        case e.Cancelled(reason=None):
            pass
        case e.Traded(trade):
            _log.info(
                "trade", symbol=trade.symbol, quantity=trade.quantity, price=dollars(trade.price)
            )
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
        case e.CommandRefused(reason):
            _log.info("command refused", reason=str(reason))
        case e.Rejected() | e.Cancelled() | e.Expired() | e.Reduced() | e.Repriced() | e.Delayed():
            what = f"order {type(event).__name__.lower()}"
            _decision(what, event.order.owner, event.order.cl_ord_id, event.reason)


def _decision(what: str, owner: str, cl_ord_id: str, reason: Reason | None) -> None:
    _log.info(what, session=comp_id_of(owner), id=cl_ord_id, reason=str(reason))


def log_refusal(request: Request, reason: Reason) -> None:
    """For a request that never reaches the core."""
    facts = {"session": request.session.comp_id, "type": request.message.type}
    _log.info("request refused", **facts, reason=str(reason))
