"""FIX as its standard has it. All that it sends passes the version's stock dictionary."""

from fixgw._fix.text import parse_count
from fixgw_core import events as e

from .. import replies as r
from ..dialect import Dialect
from . import (
    codes,
    market_data,
    mass_requests,
    orders,
    quotes,
    reference_data,
    reports,
    session,
    status,
)
from .layouts import MESSAGES

STANDARD = Dialect(
    name="standard",
    session=session.RULES,
    messages=MESSAGES,
    readers={
        "D": orders.read_order,
        "F": orders.read_cancel,
        "G": orders.read_replace,
        "H": orders.read_status_request,
        "s": orders.read_cross,
        "Q": orders.read_dont_know_trade,
        "q": mass_requests.read_mass_cancel,
        "AF": mass_requests.read_mass_status,
        "Z": mass_requests.read_quote_cancel,
        "S": quotes.read_quotes,
        "i": quotes.read_quotes,
        "V": market_data.read_request,
        "e": status.read_security_request,
        "g": status.read_session_request,
        "c": reference_data.read_definition_request,
        "x": reference_data.read_list_request,
        "j": session.read_business_reject,
    },
    trading=frozenset({"D", "F", "G", "q", "s", "S", "i", "Z"}),
    writers={
        **dict.fromkeys(r.EXECUTION_EVENTS, reports.write_execution),
        r.DropCopy: reports.write_copy,
        r.OrderStatus: reports.write_status,
        e.CancelRefused: reports.write_cancel_reject,
        e.MassCancelled: mass_requests.write_report,
        r.MassCancelReject: mass_requests.write_reject,
        e.QuotesAnswered: quotes.write_ack,
        r.QuoteCancelAck: quotes.write_cancel_ack,
        r.BookSnapshot: market_data.write_snapshot,
        r.BookUpdate: market_data.write_update,
        r.MarketDataReject: market_data.write_reject,
        r.SecurityStatus: status.write_security_status,
        r.TradingSessionStatus: status.write_session_status,
        r.SecurityList: reference_data.write_securities,
        r.BusinessReject: session.write_business_reject,
        r.SessionMessage: session.write_message,
        r.Logout: session.write_logout,
        r.Reject: session.write_reject,
    },
    order_fields=lambda order: "",
    fill_fields=lambda fill: "",
    order_id=reports.order_id,
    order_number=parse_count,
    exec_id=str,
    reason_text=codes.reason_text,
)
