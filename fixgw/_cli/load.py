"""`fixgw load`."""

import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .exits import CHECK_FAILED, fail, failing

if TYPE_CHECKING:
    from ssl import SSLContext

    from fixgw._tools.load import Result

_ADDRESS = re.compile(r"(?:\[([^\]\s]+)\]|([^\s:/\[\]]+)):([0-9]{1,5})")
# The header, the trailer, ClOrdID and TransactTime.
_OWN_TAGS = {8, 9, 10, 11, 34, 35, 49, 52, 56, 60}
_PROGRESS_SECONDS = 2


class Fix(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"
    FIX50 = "5.0"


class Orders(StrEnum):
    CROSS = "cross"
    REST = "rest"


def load(
    address: Annotated[str, Argument(metavar="HOST:PORT", help="The FIX acceptor.")],
    orders: Annotated[
        int, Option("--orders", "-n", min=1, max=50_000_000, help="From all clients together.")
    ] = 20_000,
    clients: Annotated[
        int, Option("--clients", "-c", min=1, max=10_000, help="Sessions: LOAD1, LOAD2 and so on.")
    ] = 1,
    window: Annotated[
        int | None,
        Option(
            min=1, help="Unanswered orders for each client; 1 is one at a time. [default: 1000]"
        ),
    ] = None,
    rate: Annotated[
        float | None, Option(help="Send this many orders a second in all, answered or not.")
    ] = None,
    flow: Annotated[
        Orders,
        Option(
            help="cross: a buy, then a sell that fills it. "
            "rest: buys below --price and sells above it, which stay on the book."
        ),
    ] = Orders.CROSS,
    symbol: Annotated[
        list[str] | None, Option(help="Repeat it, or use commas, for several. [default: XYZ]")
    ] = None,
    price: Annotated[str, Option(help="The limit price.")] = "50.00",
    quantity: Annotated[int, Option(min=1, help="Of each order.")] = 100,
    levels: Annotated[
        int, Option(min=1, help="For rest: the prices on each side, a cent apart.")
    ] = 100,
    field: Annotated[
        list[str] | None,
        Option(metavar="TAG=VALUE", help="Set a field on every order, such as 1=ACCT. Repeatable."),
    ] = None,
    fix: Annotated[Fix, Option(help="5.0 is FIXT.1.1 with FIX 5.0 SP2.")] = Fix.FIX44,
    sender: Annotated[str, Option(help="SenderCompID; several clients add 1, 2, ...")] = "LOAD",
    target: Annotated[str, Option(help="TargetCompID.")] = "FIXGW",
    username: Annotated[str | None, Option(help="Logon 553.")] = None,
    password: Annotated[
        str | None,
        Option(envvar="FIXGW_LOAD_PASSWORD", help="Logon 554, or 96 on FIX 4.2."),
    ] = None,
    tls: Annotated[bool, Option("--tls", help="Use TLS. The next three imply it.")] = False,
    ca: Annotated[Path | None, Option(help="Trust this PEM file, not the system's.")] = None,
    certificate: Annotated[Path | None, Option(help="The client's PEM certificate.")] = None,
    key: Annotated[Path | None, Option(help="Its key, if that is in another file.")] = None,
    timeout: Annotated[float, Option(help="Give up after this many seconds unanswered.")] = 10,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Measure any FIX acceptor's throughput and latency.

    It sends real limit orders, and resets the sessions' sequence numbers, so point it only at a
    test system. Latency runs from when an order was meant to be sent to its first answer. The exit
    status is 1 if any order is rejected or unanswered.
    """
    from fixgw._fix.versions import VERSIONS
    from fixgw._tools.load import Flow, Plan, drive
    from fixgw._tools.load.driver import INTERRUPTED
    from fixgw_config._values import above_zero
    from fixgw_core.internal import CENT

    found = _ADDRESS.fullmatch(address.strip())
    if found is None or not 0 < int(found[3]) < 65536:
        fail(f"{address!r} is not HOST:PORT; write it as 127.0.0.1:9878, or [::1]:9878")
    if rate is not None and window is not None:
        fail("--rate sends on a schedule and --window waits for answers; choose one")
    for flag, number in (("--rate", rate), ("--timeout", timeout)):
        if number is not None and not 0.001 <= number <= 1e8:
            fail(f"{flag} {number:g} is not between 0.001 and 100,000,000")
    if clients > orders:
        fail(f"--orders {orders} is too few for {clients} clients to have one each")
    with failing(ValueError, prefix="--price: "):
        limit = above_zero(price)
    if flow is Orders.REST and limit <= levels * CENT:
        fail(f"{levels} levels a cent apart do not fit below --price {price}; lower --levels")
    symbols = [name.strip() for names in symbol or ["XYZ"] for name in names.split(",")]
    plan = Plan(
        host=found[1] or found[2],
        port=int(found[3]),
        orders=orders,
        clients=clients,
        window=window or Plan.window,
        rate=rate,
        version=next(version for version in VERSIONS if version.name.startswith(fix)),
        sender=_value("--sender", sender),
        target=_value("--target", target),
        username=username and _value("--username", username),
        password=password and _value("--password", password),
        flow=Flow(flow),
        symbols=tuple(_value("--symbol", name) for name in symbols),
        price=limit,
        quantity=quantity,
        levels=levels,
        fields=tuple(map(_field, field or ())),
        timeout=timeout,
        tls=_tls(ca, certificate, key) if tls or ca or certificate or key else None,
    )
    with _progress(orders, quiet) as progress:
        result = drive(plan, progress)
    if as_json:
        print(json.dumps(result.as_json(), indent=2))
    elif result.sent:
        print(result.as_text())
    if result.problem:
        sys.stdout.flush()
        fail(result.problem, 130 if result.failure == INTERRUPTED else CHECK_FAILED)


def _value(flag: str, text: str) -> str:
    if not text or "\x01" in text:
        fail(f"{flag} needs a value that is not empty, and has no SOH (byte 1) in it")
    return text


def _tls(ca: Path | None, certificate: Path | None, key: Path | None) -> "SSLContext":
    import ssl

    if key and not certificate:
        fail("--key needs --certificate")
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError as error:
        fail(f"--ca {ca}: {error.strerror}; it should be a PEM certificate")
    if certificate:
        try:
            context.load_cert_chain(certificate, key, password="")
        except OSError as error:
            remedy = "it should be a PEM certificate, with its unencrypted key there or in --key"
            fail(f"--certificate {certificate}: {error.strerror}; {remedy}")
    return context


def _field(text: str) -> tuple[int, str]:
    found = re.fullmatch(r"([1-9][0-9]{0,8})=([^\x01]*)", text)
    if found is None:
        fail("--field takes one TAG=VALUE with a number for the tag, such as 1=ACCT")
    if int(found[1]) in _OWN_TAGS:
        fail(f"--field cannot set tag {found[1]}, which `fixgw load` writes itself")
    return int(found[1]), found[2]


@contextmanager
def _progress(orders: int, quiet: bool) -> Iterator["Callable[[Result], None]"]:
    """One line that is rewritten on a terminal, and a line every so often in a log."""
    terminal, shown_at = sys.stderr.isatty(), 0.0

    def show(result: "Result") -> None:
        nonlocal shown_at
        if quiet or not (terminal or result.seconds - shown_at >= _PROGRESS_SECONDS):
            return
        shown_at = result.seconds
        line = f"{result.answered:,} of {orders:,} answered, {result.throughput:,.0f} orders/s"
        print(f"\r{line}\x1b[K" if terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if terminal and shown_at:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
