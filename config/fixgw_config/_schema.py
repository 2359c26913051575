"""The config's keys. docs/configuration.md explains each."""

from collections.abc import Callable, Iterable
from datetime import time
from difflib import get_close_matches
from ipaddress import ip_address
from typing import Annotated, Any, Final, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from fixgw_core import Capacity, Kind, Listing, Member, Role, Settings
from fixgw_core.internal import CENT, OptionSymbol, canonical, capacity_of, symbol_fault
from fixgw_core.rulebooks import PARAMETERS

from ._parameters import read_parameter
from ._paths import BACKSLASH_HINT, as_typed
from ._table import Table, problem, with_folded_keys
from ._tls import Tls
from ._values import Moment, Price, above_zero, duration, folded, moment, one_of, suggestion

DROP_COPY: Final = "drop_copy"
ENGINES: Final = ["quickfix", "quickfixj", "quickfixn", "quickfixgo", "philadelphia"]


def _name(text: str) -> str:
    if not text.strip() or not text.isprintable():
        hint = f"; {BACKSLASH_HINT}" if as_typed(text) else ""
        raise ValueError(f"it should be one line of printable text{hint}")
    return text.strip()


def _symbol(text: str) -> str:
    symbol = canonical(text.strip())
    if fault := symbol_fault(symbol):
        raise ValueError(f"'{as_typed(text) or text}' {fault}")
    return symbol


def _secret(secret: SecretStr) -> SecretStr:
    if not secret.get_secret_value():
        raise ValueError("it is empty; leave the key out to need none")
    return secret


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _period(value: Any) -> int:
    return duration(value, 0.001, 86_400)


def _by_underlying(read: Callable[[Any], int]) -> BeforeValidator:
    """One number for every underlying, or a table that gives some of them their own."""

    def table(value: Any) -> dict[str, int]:
        given = value if isinstance(value, dict) else {"": value}
        return {underlying: read(number) for underlying, number in given.items()}

    return BeforeValidator(table)


Name = Annotated[str, AfterValidator(_name)]
Symbol = Annotated[str, AfterValidator(_symbol)]
Port = Annotated[int, Field(ge=0, le=65535, strict=True)]
Secret = Annotated[SecretStr, AfterValidator(_secret)]
Engine = Annotated[str, one_of(ENGINES)]
Rules = dict[str, dict[str, Any]]


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Fix(Table):
    host: Name = "127.0.0.1"
    port: Port = 9878
    comp_id: Name = "FIXGW"
    accept_any: bool = True
    engine: Engine = "quickfix"
    busy_poll: bool = True
    tls: Tls | None = None


class Control(Table):
    host: Name = "127.0.0.1"
    port: Port = 8878
    token: Secret | None = None

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        token = self.token.get_secret_value() if self.token else ""
        if not (token.isascii() and token.isprintable() and token == token.strip()):
            raise problem("it travels in an HTTP header, so use printable ASCII", "token")
        if self.token is None and not is_loopback(self.host):
            text = f'{self.host} is not loopback, so the API needs a token: add token = "..."'
            raise problem(text, "host")
        return self


class Clock(Table):
    mode: Annotated[Literal["real", "manual"], one_of(["real", "manual"])] = "real"
    start: Moment | None = None
    speed: Annotated[float, Field(gt=0, le=100_000)] = 1


def _time_of_day(value: Any) -> time:
    found = moment(value)
    if not isinstance(found, time):
        raise ValueError("a halt comes every day, so give only a time such as 11:30:00")
    return found


class Halt(Table):
    symbol: Symbol
    at: Annotated[time, BeforeValidator(_time_of_day)]
    until: Annotated[time, BeforeValidator(_time_of_day)]
    regulatory: bool = True

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if self.until <= self.at:
            raise problem("it is not after `at`", "until")
        return self


class Market(Table):
    auto_list: bool = False
    simulate: bool = False
    seed: int = 1
    halts: tuple[Halt, ...] = ()
    instruments_csv: Name | None = None


def _most(least: int, most: int) -> Any:
    return Field(ge=least, le=most, strict=True)


class Limits(Table):
    message_bytes: Annotated[int, _most(1_024, 2**26)] = 2**20
    group_entries: Annotated[int, _most(2, 10**6)] = 20_000
    connections: Annotated[int, _most(1, 10**6)] = 10_000
    sessions: Annotated[int, _most(1, 10**6)] = 10_000
    logon_seconds: Annotated[float, Field(ge=0.05, le=3_600)] = 10
    resend_messages: Annotated[int, _most(1, 10**9)] = 250_000
    unsent_bytes: Annotated[int, _most(1_024, 2**40)] = 2**28
    open_orders: Annotated[int, _most(1, 10**9)] = 2_000_000
    history: Annotated[int, _most(1, 10**9)] = 200_000
    request_bytes: Annotated[int, _most(1_024, 2**30)] = 2**20
    orders_per_second: Annotated[int, _most(1, 10**6)] | None = None


class ListingKeys(Table):
    symbol: Symbol
    rulebook: Annotated[str, one_of(PARAMETERS, "rulebook")] = "generic"
    tick: Price = CENT
    previous_close: Price | None = None
    kind: Annotated[Kind, one_of(Kind)] | None = None
    scheduled: bool = False


_IDENTIFIERS = ("isin", "cusip", "sedol", "ric", "figi")


class Instrument(ListingKeys):
    isin: Name | None = None
    cusip: Name | None = None
    sedol: Name | None = None
    ric: Name | None = None
    figi: Name | None = None

    def _identifiers(self) -> dict[str, str]:
        return {key: value for key in _IDENTIFIERS if (value := getattr(self, key))}

    def _listing(self) -> Listing:
        return Listing(**self.model_dump(exclude=set(_IDENTIFIERS)))


class Session(Table):
    comp_id: Name
    sub_id: Name | None = None
    role: Annotated[Role | Literal["drop_copy"], one_of([*Role, DROP_COPY])] = Role.BROKER
    capacity: Annotated[Capacity, one_of(Capacity)] | None = None
    password: Secret | None = None
    cancel_on_disconnect: bool = False
    cancel_on_halt: bool | None = None
    replace_keeps_handling: bool = True
    bust_reopens: bool = False
    dialect: Annotated[Literal["standard", "extended"], one_of(["standard", "extended"])] = (
        "standard"
    )
    validation: Annotated[Literal["lenient", "strict"], one_of(["lenient", "strict"])] = "lenient"
    engine: Engine | None = None
    arm_percent: Annotated[dict[str, int], _by_underlying(above_zero)] = Field(default_factory=dict)
    arm_period: Annotated[dict[str, int], _by_underlying(_period)] = Field(default_factory=dict)
    orders_per_second: Annotated[int, _most(1, 10**6)] | None = None
    copies: Annotated[tuple[Name, ...], BeforeValidator(_one_or_many)] | None = None
    fills_only: bool = False

    @model_validator(mode="after")
    def _copying(self) -> Self:
        for key in ("copies", "fills_only"):
            if getattr(self, key) not in (None, False) and self.role != DROP_COPY:
                raise problem('it is for a session with role = "drop_copy"', key)
        return self

    def _member(self) -> Member:
        role = self.role if isinstance(self.role, Role) else Role.BROKER
        limits = self.arm_percent, self.arm_period
        return Member(role, self.cancel_on_halt, *limits, bust_reopens=self.bust_reopens)

    def _capacity(self) -> Capacity:
        return self.capacity or capacity_of(self._member().role)


def _rules(tables: Any) -> Rules:
    if not isinstance(tables, dict):
        raise ValueError("it should hold a table for each rulebook, such as [rules.generic]")
    rules: Rules = {}
    for written, table in tables.items():
        name = str(written).strip().lower()
        if name in rules:
            raise problem("it is given twice, in different spellings; remove one", written)
        if name not in PARAMETERS:
            raise problem(f"there is no such rulebook; {suggestion(name, PARAMETERS)}", name)
        if not isinstance(table, dict):
            raise problem(f"it should be a table, [rules.{name}]", name)
        rules[name] = {}
        for key, value in with_folded_keys(table).items():
            try:
                rules[name][key] = read_parameter(PARAMETERS[name], key, value)
            except ValueError as error:
                raise problem(str(error), name, key) from None
    return rules


class Config(Table):
    fix: Fix = Field(default_factory=Fix)
    control: Control = Field(default_factory=Control)
    clock: Clock = Field(default_factory=Clock)
    market: Market = Field(default_factory=Market)
    limits: Limits = Field(default_factory=Limits)
    instruments: tuple[Instrument, ...] = ()
    sessions: tuple[Session, ...] = ()
    rules: Annotated[Rules, BeforeValidator(_rules)] = Field(default_factory=dict)
    # What was read but not used, and what may be a slip.
    _notes: tuple[str, ...] = ()

    @classmethod
    def _hint(cls, key: str) -> str:
        if not get_close_matches(key.lower(), cls.model_fields, cutoff=0.7):
            for heading, table in _TABLES.items():
                if folded(key) in table.model_fields:
                    return f"it belongs under {heading}"
        return super()._hint(key)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _unique((i.symbol for i in self.instruments), "instruments", "symbol")
        owners: dict[tuple[str, str], str] = {}
        for index, listed in enumerate(self.instruments):
            for pair in listed._identifiers().items():
                if (owner := owners.setdefault(pair, listed.symbol)) != listed.symbol:
                    raise problem(f"{owner} has it too", "instruments", index, pair[0])
        roots = {o.root for i in self.instruments if (o := OptionSymbol.parse(i.symbol))}
        known = roots | {instrument.symbol for instrument in self.instruments}
        # KpD is a share class of its own, but xyz beside XYZ is more likely a slip.
        if slip := min((s for s in known if s.islower() and s.upper() in known), default=None):
            self._notes = (f"{slip} and {slip.upper()} differ only by case, and are not the same",)
        for index, halt in enumerate(self.market.halts):
            if halt.symbol not in known:
                text = f"{halt.symbol} is neither listed nor an underlying"
                raise problem(text, "market", "halts", index, "symbol")
        names = [
            s.comp_id + (f" with sub_id {s.sub_id}" if s.sub_id else "") for s in self.sessions
        ]
        _unique(names, "sessions", "comp_id")
        if not self.fix.accept_any and not self.sessions:
            text = "nobody could log on: add a [[sessions]] table, or set it to true"
            raise problem(text, "fix", "accept_any")
        fix, control = self.fix, self.control
        if fix.port and (fix.host, fix.port) == (control.host, control.port):
            raise problem("it is the FIX port too; give each its own", "control", "port")
        return self

    def _session(self, comp_id: str, sub_id: str | None) -> Session | None:
        """The table for this SenderSubID, or else the CompID's table without one."""
        tables = {s.sub_id: s for s in self.sessions if s.comp_id == comp_id}
        return tables.get(sub_id) or tables.get(None)

    def _settings(self) -> Settings:
        return Settings(
            auto_list=self.market.auto_list, rules=self.rules, retention=self.limits.history
        )


_TABLES: dict[str, type[Table]] = {
    "[fix]": Fix,
    "[control]": Control,
    "[clock]": Clock,
    "[market]": Market,
    "[[instruments]]": Instrument,
    "[[sessions]]": Session,
    "[limits]": Limits,
}


def _unique(names: Iterable[str], table: str, key: str) -> None:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise problem(f"{name} is given twice; remove one", table, index, key)
        seen.add(name)
