"""The handle's calls to the control API. Each returns once its FIX reports are on their way."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from fixgw._actions import Action, Actions, Value
from fixgw._actions.definition import path_segment
from fixgw._actions.records import Finding, Instrument, Order, Session, Trade, record_of

from ._control_client import ControlClient
from ._errors import Refused, is_users_failure
from ._message import Message

__tracebackhide__ = is_users_failure


class Controls(Actions[Message]):
    _control: ControlClient

    def call(self, method: str, path: str, body: Mapping[str, object] | None = None) -> Any:
        """Any route of the control API, for what has no method here."""
        return self._control.call(method, path, body)

    # The clock.

    @property
    def now(self) -> datetime:
        """The exchange's time, in New York."""
        return datetime.fromisoformat(self._control.get("/api/clock")["now"])

    def set_clock(self, to: str | time | datetime) -> None:
        """Moves forwards to a New York time such as "09:30", firing every timer on the way."""
        self._move_clock(set=to)

    def advance(self, seconds: float | Decimal | timedelta) -> None:
        span = seconds.total_seconds() if isinstance(seconds, timedelta) else seconds
        self._move_clock(advance=span)

    # State.

    def instrument(self, symbol: str) -> Instrument:
        return record_of(Instrument, self._control.get(f"/api/instruments/{path_segment(symbol)}"))

    def orders(self, session: str | None = None) -> list[Order]:
        """Live and finished orders, oldest first."""
        return [
            record_of(Order, each) for each in self._control.pages("/api/orders", session=session)
        ]

    def order(self, cl_ord_id: str, session: str | None = None) -> Order:
        """By any ClOrdID that it has had."""
        found = list(self._control.pages("/api/orders", session=session, cl_ord_id=cl_ord_id))
        if len(found) == 1:
            return record_of(Order, found[0])
        if not found:
            whose = f"{session} has" if session else "there is"
            raise Refused(f"{whose} no order with the ClOrdID {cl_ord_id}", "UNKNOWN_ORDER")
        owners = ", ".join(f"{each['session']} (OrderID {each['order_id']})" for each in found)
        raise Refused(f"{len(found)} orders have the ClOrdID {cl_ord_id}: {owners}; say whose")

    def trades(self, symbol: str | None = None) -> list[Trade]:
        return [
            record_of(Trade, each) for each in self._control.pages("/api/trades", symbol=symbol)
        ]

    def sessions(self) -> list[Session]:
        """Sessions, and then refused logons."""
        return [record_of(Session, each) for each in self._control.pages("/api/sessions")]

    def findings(self, session: str | None = None) -> list[Finding]:
        """Clients' mistakes so far. A correct client has none."""
        found = list(self._control.pages("/api/findings", session=session))
        # A slip in the name must not pass for a clean record.
        if session and not found and all(each.comp_id != session for each in self.sessions()):
            raise Refused(f"no session has logged on as {session}", "UNKNOWN_SESSION")
        return [record_of(Finding, each) for each in found]

    def _perform(self, action: Action, given: dict[str, Any]) -> Any:
        """Every method of `Actions` comes here."""
        target = given.pop(action.target or "", None)
        match action.target and action.keys[action.target].value, target:
            case Value.ORDER, Message(from_client=True):
                target = self.order(target.get(41) or target[11], target.session or None).order_id
            case Value.ORDER, Message():
                target = target[37]
            case Value.TRADE, Message():
                target = target[17]
            case _, Order(order_id=name) | Trade(exec_id=name):
                target = name
        answer = self._control.post(action.path_for(target), **given)
        returns = action.signature.return_annotation
        return returns and record_of(returns, answer)
