"""How much a session may send: its open orders, and its orders each second."""

from collections import deque
from time import monotonic_ns

from fixgw_config._schema import Limits
from fixgw_core import Code, Reason
from fixgw_core.internal import SECOND, because

from ..session.session import Session
from .engine import Engine


class Throttle:
    def __init__(self, engine: Engine, limits: Limits) -> None:
        self._engine = engine
        self._most_open, self._usual_rate = limits.open_orders, limits.orders_per_second
        # When each request of the last second was let through.
        self._recent: dict[Session, deque[int]] = {}

    def refusal(self, session: Session, *, adds: bool) -> Reason | None:
        """Cancels never ask, so that a client can always get out."""
        if adds and self._engine.exchange.open_order_count(session.owner) >= self._most_open:
            template = "this session has its limit of {limit} open orders; cancel some"
            return because(Code.OVER_LIMIT, template, limit=self._most_open)
        rate = session.profile.orders_per_second or self._usual_rate
        return self._throttle(session, rate) if rate else None

    def reset(self) -> None:
        self._recent.clear()

    def _throttle(self, session: Session, rate: int) -> Reason | None:
        # On a manual clock, a test decides when a second has passed.
        clock = self._engine.clock
        now = clock.now() if clock.mode == "manual" else monotonic_ns()
        recent = self._recent.setdefault(session, deque(maxlen=rate))
        if len(recent) == rate and now - recent[0] < SECOND:
            template = "this session is throttled at its limit of {limit} orders a second"
            return because(Code.OVER_LIMIT, template, limit=rate)
        recent.append(now)
        return None
