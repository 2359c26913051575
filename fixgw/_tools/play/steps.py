"""Every kind of step: its keys, and what it does. docs/scenarios.md explains each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

from yaml import MappingNode, Node

from fixgw._server.session.findings import FindingCode
from fixgw.testing._controls import FaultKind
from fixgw.testing._vocabulary import fold, nearest
from fixgw_core import Capacity, Kind, Phase, Role, Side, Status, TimeInForce
from fixgw_core.rulebooks import PARAMETERS

from . import checks, messages
from . import values as v
from .document import Problem, is_bare, is_empty, items, keyed, line_of, pairs
from .stage import Stage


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

    def play(self, stage: Stage) -> None:
        self.act(stage, **self.keys)


class _Form:
    """The first `needs` keys are required. A step that is one bare value gives the first key."""

    def __init__(
        self, act: Callable[..., object], needs: int, one_of: str = "", /, **keys: v.Reader
    ) -> None:
        self.act, self.needs, self.keys = act, needs, keys
        # At least one of these is required too, and "*" is any that is not `client`.
        optional = [key for key in list(keys)[needs:] if key != "client"]
        self.one_of = optional if one_of == "*" else one_of.split()


def _call(method: str) -> Callable[..., object]:
    return lambda stage, **keys: getattr(stage.exchange, method)(**keys)


def _on_session(method: str) -> Callable[..., object]:
    def act(stage: Stage, client: str, **keys: object) -> None:
        getattr(stage.exchange, method)(stage.client(client).comp_id, **keys)

    return act


def _on_order(method: str) -> Callable[..., object]:
    def act(stage: Stage, order: str, client: str | None = None, **keys: object) -> None:
        getattr(stage.exchange, method)(stage.order(order, client), **keys)

    return act


def _on_trade(method: str) -> Callable[..., object]:
    def act(
        stage: Stage, order: str, client: str | None = None, fill: int | None = None, **keys: object
    ) -> None:
        getattr(stage.exchange, method)(stage.trade(order, client, fill), **keys)

    return act


def _clock(stage: Stage, **keys: object) -> None:
    stage.exchange.call("POST", "/api/clock", keys)


def _house_order(stage: Stage, ref: str | None = None, **keys: Any) -> None:
    order = stage.exchange.house_order(**keys)
    if ref:
        stage.house_orders[ref] = order.order_id


def _finding_codes(node: Node) -> list[str]:
    none = is_bare(node) and fold(node.value) == "none"
    return [] if none else [v.choice(FindingCode)(item) for item in items(node)]


_PRICE, _SIZE, _REASON = v.or_none(v.price), v.or_none(v.whole), v.or_none(v.text)
_QUOTE: dict[str, v.Reader] = {"bid": _PRICE, "ask": _PRICE, "bid_size": _SIZE, "ask_size": _SIZE}
_ORDER: dict[str, v.Reader] = {"order": v.text, "client": v.comp_id}

FORMS = {
    "expect_nothing": _Form(Stage.expect_nothing, 1, client=v.comp_id, seconds=v.seconds),
    "expect_disconnect": _Form(Stage.expect_disconnect, 1, client=v.comp_id),
    "skip": _Form(Stage.skip, 1, client=v.comp_id),
    "logon": _Form(
        Stage.logon,
        1,
        client=v.comp_id,
        fix_version=v.fix_version,
        password=v.text,
        reset=v.flag,
        heartbeat=v.whole,
        refused=v.code,
    ),
    "logout": _Form(Stage.logout, 1, client=v.comp_id),
    "disconnect": _Form(Stage.disconnect, 1, client=v.comp_id),
    "clock": _Form(_clock, 0, "*", set=v.time, advance=v.seconds),
    "advance": _Form(_call("advance"), 1, seconds=v.seconds),
    "wait": _Form(Stage.wait, 1, seconds=v.seconds),
    "reset": _Form(Stage.reset, 0, sessions=v.flag),
    "add_instrument": _Form(
        _call("add_instrument"),
        1,
        symbol=v.text,
        rulebook=v.choice(PARAMETERS),
        tick=v.price,
        previous_close=v.price,
        kind=v.choice(Kind),
        scheduled=v.flag,
    ),
    "halt": _Form(_call("halt"), 1, symbol=v.text, regulatory=v.flag),
    "resume": _Form(_call("resume"), 1, symbol=v.text),
    "queue": _Form(_call("queue"), 1, symbol=v.text),
    "open": _Form(_call("open"), 1, symbol=v.text, price=v.price),
    "close": _Form(_call("close"), 1, symbol=v.text, price=v.price),
    "away_quote": _Form(_call("away_quote"), 1, symbol=v.text, **_QUOTE, market=v.text),
    "away_trade": _Form(_call("away_trade"), 2, symbol=v.text, price=v.price),
    "fault": _Form(
        _on_session("fault"),
        2,
        client=v.comp_id,
        kind=v.choice(get_args(FaultKind)),
        count=v.whole,
        seconds=v.seconds,
    ),
    "sequence": _Form(
        _on_session("set_sequence"), 1, "*", client=v.comp_id, next_in=v.whole, next_out=v.whole
    ),
    "reengage": _Form(_on_session("reengage"), 1, client=v.comp_id, underlying=v.text),
    "house_order": _Form(
        _house_order,
        3,
        symbol=v.text,
        side=v.choice(Side),
        quantity=v.whole,
        price=v.price,
        time_in_force=v.choice(TimeInForce),
        capacity=v.choice(Capacity),
        role=v.choice(Role),
        post_only=v.flag,
        display=v.whole,
        ref=v.text,
    ),
    "house_quote": _Form(_call("house_quote"), 1, symbol=v.text, **_QUOTE, role=v.choice(Role)),
    "fill": _Form(_on_order("fill"), 1, **_ORDER, quantity=v.whole, price=v.price),
    "cancel": _Form(_on_order("cancel"), 1, **_ORDER),
    "bust": _Form(_on_trade("bust"), 1, **_ORDER, fill=v.whole),
    "correct": _Form(
        _on_trade("correct"),
        1,
        "quantity price",
        **_ORDER,
        fill=v.whole,
        quantity=v.whole,
        price=v.price,
    ),
    "expect_instrument": _Form(
        checks.instrument,
        1,
        "*",
        symbol=v.text,
        phase=v.choice(Phase),
        waiting_for=_REASON,
        **_QUOTE,
        nbb=_PRICE,
        nbo=_PRICE,
        last=_PRICE,
    ),
    "expect_book": _Form(
        checks.book, 1, "*", symbol=v.text, bids=checks.levels, asks=checks.levels
    ),
    "expect_order": _Form(
        checks.order,
        1,
        "*",
        **_ORDER,
        status=v.choice(Status),
        quantity=v.whole,
        filled=v.whole,
        leaves=v.whole,
        shown=v.whole,
        average_price=v.or_none(v.number),
        limit=_PRICE,
        ranked=_PRICE,
        displayed=_PRICE,
        reason=_REASON,
    ),
    "expect_findings": _Form(checks.findings, 1, codes=_finding_codes, client=v.comp_id),
}

NAMES = ["send", "expect", *FORMS]


def read_step(node: Node) -> Step:
    if is_bare(node) and fold(node.value) == "reset":
        return Step(line_of(node), "reset", {}, Stage.reset)
    if is_bare(node) and node.value and ":" not in node.value:
        raise Problem(node, f"{_name(node)} needs a colon, and then its value")
    given = [] if is_empty(node) else pairs(node, "a step")
    if not given:
        raise Problem(node, "this step is empty")
    (key, body), name = given[0], _name(given[0][0])
    if len(given) > 1:
        extra = given[1][0]
        mend = f"indent it under {name}, or put a dash before it if it is the next step"
        raise Problem(extra, f"'{extra.value}' stands beside {name} in one step; {mend}")
    if name == "send":
        client, fields = messages.read_send(body)
        return Step(line_of(key), name, {"client": client, "fields": fields}, Stage.send)
    if name == "expect":
        client, pattern = messages.read_expect(body)
        return Step(line_of(key), name, {"client": client, "pattern": pattern}, Stage.expect)
    return Step(line_of(key), name, _keys(name, key, body), FORMS[name].act)


def _name(key: Node) -> str:
    for name in NAMES:
        if fold(name) == fold(key.value):
            return name
    raise Problem(key, f"there is no step '{key.value}'; {nearest(key.value, NAMES)}")


def _keys(name: str, place: Node, body: Node) -> dict[str, Any]:
    form = FORMS[name]
    if isinstance(body, MappingNode):
        nodes = keyed(body, name, form.keys)
    else:
        nodes = {} if is_empty(body) else {next(iter(form.keys)): body}
    keys = {key: v.read(form.keys[key], node, key) for key, node in nodes.items()}
    if missing := [key for key in list(form.keys)[: form.needs] if key not in keys]:
        raise Problem(place, f"{name} needs {' and '.join(missing)}")
    if form.one_of and not keys.keys() & form.one_of:
        raise Problem(place, f"{name} needs one of {', '.join(form.one_of)}")
    if name == "clock" and len(keys) > 1:
        raise Problem(place, "clock takes either set or advance")
    return keys
