"""Whether a config can take over a stored state without changing what its records mean."""

from dataclasses import dataclass

from fixgw._fix.text import legible
from fixgw_config import Config
from fixgw_config._schema import DROP_COPY
from fixgw_core.internal import Instrument, RecordSet, dollars

from .services.clock import follows_wall
from .session.ids import SessionId, is_client


@dataclass(slots=True)
class Setup:
    """What is remembered of the last config."""

    symbols: list[str]
    follows_wall: bool

    @classmethod
    def of(cls, config: Config) -> "Setup":
        return cls([listed.symbol for listed in config.instruments], follows_wall(config.clock))


def mismatch(config: Config, found: RecordSet) -> str | None:
    before, now = found["setup"][""], Setup.of(config)
    if before.follows_wall != now.follows_wall:
        was = "followed the wall clock" if before.follows_wall else "was manual or had a start"
        return f"its clock {was}, and this one differs"
    if gone := sorted(set(before.symbols) - set(now.symbols)):
        return f"it lists {gone[0]}, and the config no longer does"
    return _changed_listing(config, found["instruments"]) or _stranded_orders(config, found)


def _changed_listing(config: Config, stored: dict[str, Instrument]) -> str | None:
    for listed in config.instruments:
        if instrument := stored.get(listed.symbol):
            old = instrument.listing
            for key, was, wanted in (
                ("rulebook", old.rulebook, listed.rulebook),
                ("tick", dollars(old.tick), dollars(listed.tick)),
                ("kind", old.kind or "unstated", listed.kind or "unstated"),
                ("scheduled", str(old.scheduled).lower(), str(listed.scheduled).lower()),
            ):
                if was != wanted:
                    return f"{listed.symbol}'s {key} is {was} there, and {wanted} in the config"
    return None


def _stranded_orders(config: Config, found: RecordSet) -> str | None:
    """Their owner could neither hear of them nor cancel them."""
    for owner in sorted({order.owner for order in found["orders"].values() if order.leaves}):
        if is_client(owner):
            _, ours, theirs, sub_id = SessionId.of(owner)
            if profile := config._session(theirs, sub_id):
                admitted = config.fix.accept_any or ours == config.fix.comp_id
                admitted &= profile.role != DROP_COPY and (profile.sub_id or "") == sub_id
            else:
                admitted = config.fix.accept_any and all(
                    s.comp_id != theirs for s in config.sessions
                )
            if not admitted:
                return f"{legible(theirs)!r} has open orders, and could no longer log on to trade"
    return None
