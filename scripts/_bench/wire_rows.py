"""The rows that are measured over FIX, in wall-clock time, each round on fresh servers."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import partial
from statistics import median
from typing import Any

from fixgw._tools.load import Flow, Result

from .figures import Figure, Options, duration, growth, number, ratios
from .servers import Server, fixgw, peer, responder

Start = Callable[[], AbstractContextManager[Server]]

# Enough to load the dictionary and fill the caches. They trade, so they leave no book behind.
_WARM_UP = 200
_TEN_TIMES = 12


def generator(options: Options) -> Iterator[Figure]:
    """The load generator against a responder that does nothing."""
    orders = options.size(200_000)
    with responder() as server:
        runs = [server.load(orders) for _ in options.repeats(3)]
        single = [_round_trip(server.load(orders // 50, window=1)) for _ in options.repeats(3)]
    yield Figure("ceiling, pipelined", [run.throughput for run in runs], "/s")
    yield Figure("floor, one at a time", [seconds * 1e6 for seconds in single], "us")


def throughput(options: Options) -> Iterator[Figure]:
    """Pipelined limit orders on one symbol, half of which trade, in memory."""
    yield _pipelined(options, fixgw, 1.25)


def state(options: Options) -> Iterator[Figure]:
    """The same with --state."""
    yield _pipelined(options, partial(fixgw, state=True), 0.8)


def latency(options: Options) -> Iterator[Figure]:
    """One order at a time: the median round trip."""
    for what, flow in (("half trade", Flow.CROSS), ("all rest", Flow.REST)):
        runs = _alternate(options, fixgw, options.size(3_000), window=1, flow=flow)
        ours, theirs = ([_round_trip(run) for run in side] for side in runs)
        detail = f"fixgw {duration(ours)}, peer {duration(theirs)}"
        yield Figure(f"{what}, to the peer's", ratios(ours, theirs), "x", detail, at_most=1.25)


def orders(options: Options) -> Iterator[Figure]:
    """10 x the orders."""
    count = options.size(10_000)
    yield from _ten_times(options, "orders", count, lambda n: {"orders": n})


def depth(options: Options) -> Iterator[Figure]:
    """10 x the resting orders, over 10 x the prices; and the memory that each takes."""
    count = options.size(10_000)

    def load(n: int) -> dict[str, Any]:
        return {"orders": n, "flow": Flow.REST, "levels": n // 100}

    yield from _ten_times(options, "resting", count, load, bytes_each=1_500)


def symbols(options: Options) -> Iterator[Figure]:
    """10 x the symbols, each listed on first use and sent 20 orders."""

    def load(n: int) -> dict[str, Any]:
        return {"orders": 20 * n, "symbols": tuple(f"S{number}" for number in range(n))}

    yield from _ten_times(options, "symbols", options.size(200), load)


def clients(options: Options) -> Iterator[Figure]:
    """10 x the clients, each pipelining 200 orders."""

    def load(n: int) -> dict[str, Any]:
        return {"orders": 200 * n, "clients": n}

    yield from _ten_times(options, "clients", 2 if options.quick else 20, load)


def start(options: Options) -> Iterator[Figure]:
    """A warm `scripts/run`, to its first accepted logon and order."""
    samples = []
    for _ in options.repeats(5):
        started = time.perf_counter()
        with fixgw(None) as server:
            server.load(1, flow=Flow.REST, symbols=("UNSIMULATED",))
            samples.append(time.perf_counter() - started)
    yield Figure("warm start", samples, "s", at_most=1.5)


def _pipelined(options: Options, ours: Start, least: float) -> Figure:
    count = options.size(20_000)
    runs = _alternate(options, ours, count)
    rates = [[run.throughput for run in side] for side in runs]
    busiest = max(run.cpu_share for side in runs for run in side)
    detail = (
        f"fixgw {number(median(rates[0]))}/s, peer {number(median(rates[1]))}/s; "
        f"generator at most {busiest:.0%} of a core"
    )
    return Figure(f"{count:,} orders, to the peer's rate", ratios(*rates), "x", detail, least)


def _alternate(
    options: Options, ours: Start, count: int, **choices: Any
) -> tuple[list[Result], list[Result]]:
    """Our runs and the peer's. They take turns to go first."""
    runs: dict[Start, list[Result]] = {ours: [], peer: []}
    for turn in options.repeats(5):
        for launch in (ours, peer) if turn % 2 else (peer, ours):
            with launch() as server:
                server.load(_WARM_UP)
                runs[launch].append(server.load(count, **choices))
    return runs[ours], runs[peer]


def _ten_times(
    options: Options,
    what: str,
    count: int,
    load: Callable[[int], Mapping[str, Any]],
    bytes_each: int | None = None,
) -> Iterator[Figure]:
    sizes = count, 10 * count
    seconds: dict[int, list[float]] = {size: [] for size in sizes}
    grown: dict[int, list[float]] = {size: [] for size in sizes}
    for _ in options.repeats(5):
        for size in (*sizes, count):
            with fixgw() as server:
                server.load(_WARM_UP)
                before = server.memory()
                seconds[size].append(server.load(**load(size)).seconds)
                grown[size].append(max(server.memory() - before, 1))
        # The machine's speed drifts, so the short run is made before the long one and after it.
        for short in (seconds[count], grown[count]):
            short.append((short.pop() + short.pop()) / 2)
    span = f"{sizes[0]:,} to {sizes[1]:,} {what}"
    yield growth(f"{span}: time", seconds[count], seconds[10 * count], _TEN_TIMES)
    small, large = grown.values()
    detail = f"grew {number(median(small) / 1e6)} MB, then {number(median(large) / 1e6)} MB"
    yield Figure(f"{span}: memory", ratios(large, small), "x", detail, at_most=_TEN_TIMES)
    if bytes_each:
        each = [total / sizes[1] for total in large]
        yield Figure(f"each of {sizes[1]:,} {what}", each, "B", at_most=bytes_each)


def _round_trip(run: Result) -> float:
    return median(run.latencies)
