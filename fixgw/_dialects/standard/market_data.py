"""Market data and status messages. Each function gives a message's body."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fixgw._fix.text import field, timestamp
from fixgw._fix.versions import FIX42, FIX50SP2, Version
from fixgw_core import Phase, Reason
from fixgw_core.internal import Imbalance, dollars

from . import codes

BID, OFFER, TRADE = "0", "1", "2"
NEW, CHANGE, DELETE = "0", "1", "2"

# TradingSessionID(336), which FIX 5.0 limits to its own values.
DAY_SESSION = "1"


def level(price: int, size: int, *, firm: bool) -> str:
    return f"270={dollars(price)}\x01271={size}\x01" + ("" if firm else "276=I\x01")


def trade(price: int, quantity: int, time: int) -> str:
    day, _, time_of_day = timestamp(time).partition("-")
    return f"270={dollars(price)}\x01271={quantity}\x01272={day}\x01273={time_of_day}\x01"


def snapshot(
    heading: str, named: str, entries: Sequence[tuple[str, str]], version: Version, now: int
) -> str:
    """Each entry is its type, and its `level` or `trade`."""
    updated = field(779, timestamp(now) if version is FIX50SP2 else None)
    listed = "".join([f"269={kind}\x01{text}" for kind, text in entries])
    return f"{heading}{named}{updated}268={len(entries)}\x01{listed}"


def increment(heading: str, named: str, entries: Sequence[tuple[str, str, str]]) -> str:
    """Each entry is its action, its type, and its `level` or `trade`."""
    listed = "".join([f"279={act}\x01269={kind}\x01{named}{text}" for act, kind, text in entries])
    return f"{heading}268={len(entries)}\x01{listed}"


class Standing(NamedTuple):
    """What a SecurityStatus says. No phase is an unknown instrument."""

    phase: Phase | None
    imbalance: Imbalance | None = None


def security_status(
    heading: str, standing: Standing, why: Reason | None, version: Version, now: int, asked: bool
) -> str:
    phase, imbalance = standing
    status, volumes = 20 if phase is None else codes.security_status(phase, version), ""
    if imbalance:
        why, demand, supply = imbalance.reason, imbalance.demand, imbalance.supply
        volumes = f"31={dollars(imbalance.price)}\x01330={demand}\x01331={supply}\x01"
        # A halt matters more than the imbalance behind it.
        if demand != supply and phase is not Phase.HALTED:
            status = 7 if demand > supply else 8
    # FIX 4.2 has no Text here.
    text = field(58, None if version is FIX42 else why)
    solicited = f"325={'N' if asked else 'Y'}\x01"
    return f"{heading}{solicited}326={status}\x01{volumes}60={timestamp(now)}\x01{text}"


def session_status(heading: str, phase: Phase, asked: bool) -> str:
    return f"{heading}325={'N' if asked else 'Y'}\x01340={codes.SESSION_STATUS[phase]}\x01"


def overall(phases: Iterable[Phase]) -> Phase:
    """The market as a whole is in the liveliest of its instruments' phases."""
    present = set(phases)
    ranking = (Phase.OPEN, Phase.QUEUING, Phase.HALTED, Phase.CLOSED)
    return next((phase for phase in ranking if phase in present), Phase.OPEN)
