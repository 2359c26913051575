"""Every kind of step: its keys, and what it does. docs/scenarios.md explains each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

from yaml import MappingNode, Node

from fixgw._actions import ACTIONS, Action, Value
from fixgw._actions.table import FaultKind
from fixgw._server.session.findings import FindingCode
from fixgw.testing._vocabulary import fold, nearest
from fixgw_core import Capacity, Kind, Phase, Role, Side, Status, TimeInForce
from fixgw_core.rulebooks import PARAMETERS

from . import checks, messages
from . import values as v
from .document import Problem, is_bare, is_empty, items, keyed, line_of, pairs
from .player import Player


@dataclass(frozen=True, slots=True)
class Step:
    line: int
    name: str
    keys: dict[str, Any]
    act: Callable[..., object]

    @property
    def client(self) -> str | None:
        return self.keys.get("client")

    @property
    def is_check(self) -> bool:
        return self.name.startswith("expect") or "refused" in self.keys


class _StepType:
    """The first `needs` keys are required. A step that is one bare value gives the first key."""

    def __init__(
        self, act: Callable[..., object], needs: int, one_of: str = "", /, **keys: v.Reader
    ) -> None:
        self.act, self.needs, self.keys = act, needs, keys
        # At least one of these is required too, and "*" is any that is not `client`.
        optional = [key for key in list(keys)[needs:] if key != "client"]
        self.one_of = optional if one_of == "*" else one_of.split()
        self.only_one = False


def _step_type(action: Action) -> _StepType:
    """A scenario names a session by `client`, and an order or a trade by its ClOrdID."""
    target = action.target and action.keys[action.target].value
    naming, find = _TARGETS.get(target, ({}, None))
    own = action.body if find else action.keys

    def act(player: Player, **keys: Any) -> object:
        names = {key: keys.pop(key) for key in naming if key in keys}
        found = [find(player, **names)] if find else []
        return getattr(player.exchange, action.name)(*found, **keys)

    needs = sum(map(action.is_required, action.keys))
    one_of = " ".join(action.body) if action.needs_one else ""
    readers = {name: READERS[key.value] for name, key in own.items()}
    step_type = _StepType(act, needs, one_of, **naming, **readers)
    step_type.only_one = action.only_one
    return step_type


def _house_order(player: Player, ref: str | None = None, **keys: Any) -> None:
    order = player.exchange.house_order(**keys)
    if ref:
        player.house_orders[ref] = order.order_id


def _finding_codes(node: Node) -> list[str]:
    none = is_bare(node) and fold(node.value) == "none"
    return [] if none else [v.choice(FindingCode)(item) for item in items(node)]


_PRICE, _SIZE, _REASON = v.or_none(v.price), v.or_none(v.whole), v.or_none(v.text)
_QUOTE: dict[str, v.Reader] = {"bid": _PRICE, "ask": _PRICE, "bid_size": _SIZE, "ask_size": _SIZE}
_ORDER: dict[str, v.Reader] = {"order": v.text, "client": v.comp_id}

READERS: dict[Value, v.Reader] = {
    **dict.fromkeys((Value.NAME, Value.VENUE), v.text),
    **dict.fromkeys((Value.WHOLE, Value.COUNT, Value.SEQUENCE_NUMBER), v.whole),
    **dict.fromkeys((Value.SECONDS, Value.CLOCK_SECONDS), v.seconds),
    Value.FLAG: v.flag,
    Value.PRICE: v.price,
    Value.QUOTE_PRICE: _PRICE,
    Value.QUOTE_SIZE: _SIZE,
    Value.TIME: v.time,
    Value.SIDE: v.choice(Side),
    Value.TIME_IN_FORCE: v.choice(TimeInForce),
    Value.CAPACITY: v.choice(Capacity),
    Value.ROLE: v.choice(Role),
    Value.FAULT: v.choice(get_args(FaultKind)),
    Value.RULEBOOK: v.choice(PARAMETERS),
    Value.KIND: v.choice(Kind),
}
# The keys that name an action's target, and what finds it from them.
_TARGETS: dict[object, tuple[dict[str, v.Reader], Callable[..., object] | None]] = {
    Value.SESSION: ({"client": v.comp_id}, lambda player, client: player.client(client).comp_id),
    Value.ORDER: (_ORDER, Player.order),
    Value.TRADE: (_ORDER | {"fill": v.whole}, Player.trade),
}
_ACTIONS = {action.step: _step_type(action) for action in ACTIONS.values() if action.step}

STEP_TYPES = {
    "expect_nothing": _StepType(Player.expect_nothing, 1, client=v.comp_id, seconds=v.seconds),
    "expect_disconnect": _StepType(Player.expect_disconnect, 1, client=v.comp_id),
    "skip": _StepType(Player.skip, 1, client=v.comp_id),
    "logon": _StepType(
        Player.logon,
        1,
        client=v.comp_id,
        fix_version=v.fix_version,
        password=v.text,
        reset=v.flag,
        heartbeat=v.whole,
        refused=v.code,
    ),
    "logout": _StepType(Player.logout, 1, client=v.comp_id),
    "disconnect": _StepType(Player.disconnect, 1, client=v.comp_id),
    "clock": _ACTIONS["clock"],
    "advance": _StepType(
        lambda player, seconds: player.exchange.advance(seconds), 1, seconds=v.seconds
    ),
    "wait": _StepType(Player.wait, 1, seconds=v.seconds),
    **_ACTIONS,
    # These two actions also change what the player remembers.
    "reset": _StepType(Player.reset, 0, **_ACTIONS["reset"].keys),
    "house_order": _StepType(_house_order, 3, **_ACTIONS["house_order"].keys, ref=v.text),
    "expect_instrument": _StepType(
        checks.instrument,
        1,
        "*",
        symbol=v.text,
        phase=v.choice(Phase),
        waiting_for=_REASON,
        **_QUOTE,
        **dict.fromkeys(("nbb", "nbo", "last"), _PRICE),
    ),
    "expect_book": _StepType(
        checks.book, 1, "*", symbol=v.text, bids=checks.levels, asks=checks.levels
    ),
    "expect_order": _StepType(
        checks.order,
        1,
        "*",
        **_ORDER,
        status=v.choice(Status),
        **dict.fromkeys(("quantity", "filled", "leaves", "shown"), v.whole),
        average_price=v.or_none(v.number),
        **dict.fromkeys(("limit", "ranked", "displayed"), _PRICE),
        reason=_REASON,
    ),
    "expect_findings": _StepType(checks.findings, 1, codes=_finding_codes, client=v.comp_id),
}

NAMES = ["send", "expect", *STEP_TYPES]


def read_step(node: Node) -> Step:
    if is_bare(node) and fold(node.value) == "reset":
        return Step(line_of(node), "reset", {}, Player.reset)
    if is_bare(node) and node.value and ":" not in node.value:
        raise Problem(node, f"{_name(node)} needs a colon, and then its value")
    given = [] if is_empty(node) else pairs(node, "a step")
    if not given:
        raise Problem(node, "this step is empty")
    (key, body), name = given[0], _name(given[0][0])
    if len(given) > 1:
        extra = given[1][0]
        remedy = f"indent it under {name}, or put a dash before it if it is the next step"
        raise Problem(extra, f"'{extra.value}' stands beside {name} in one step; {remedy}")
    if name == "send":
        client, fields = messages.read_send(body)
        return Step(line_of(key), name, {"client": client, "fields": fields}, Player.send)
    if name == "expect":
        client, pattern = messages.read_expect(body)
        return Step(line_of(key), name, {"client": client, "pattern": pattern}, Player.expect)
    return Step(line_of(key), name, _keys(name, key, body), STEP_TYPES[name].act)


def _name(key: Node) -> str:
    for name in NAMES:
        if fold(name) == fold(key.value):
            return name
    raise Problem(key, f"there is no step '{key.value}'; {nearest(key.value, NAMES)}")


def _keys(name: str, place: Node, body: Node) -> dict[str, Any]:
    step_type = STEP_TYPES[name]
    if isinstance(body, MappingNode):
        nodes = keyed(body, name, step_type.keys)
    else:
        nodes = {} if is_empty(body) else {next(iter(step_type.keys)): body}
    keys = {key: v.read(step_type.keys[key], node, key) for key, node in nodes.items()}
    if missing := [key for key in list(step_type.keys)[: step_type.needs] if key not in keys]:
        raise Problem(place, f"{name} needs {' and '.join(missing)}")
    if step_type.one_of and not keys.keys() & step_type.one_of:
        raise Problem(place, f"{name} needs one of {', '.join(step_type.one_of)}")
    if step_type.only_one and len(keys.keys() & step_type.one_of) > 1:
        raise Problem(place, f"{name} takes either {' or '.join(step_type.one_of)}")
    return keys
