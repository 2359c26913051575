"""The rows that are measured in the core alone, in CPU time."""

import random
from collections.abc import Callable, Iterator
from functools import partial

from fixgw_core import Code, Sliding
from fixgw_core import commands as c
from fixgw_core.internal import CENT, DOLLAR
from fixgw_core.rulebooks import PARAMETERS

from .figures import Broken, Figure, Options, growth
from .harness import PRICE, Harness, in_own_process

Times = tuple[float, ...]
# Runs some commands on a book that is ready, and gives the seconds for each.
Batch = Callable[[], float]

_TEN_TIMES = 12
# What "about the same" allows. A large book no longer fits the processor's caches.
_SAME = 2
_TIMED = 1_000


def cancel(options: Options) -> Iterator[Figure]:
    """A cancel anywhere in a queue at one price, against the same in a queue of 100."""
    yield from _same(options, "cancel", _cancels, ("generic", "miax"))


def away(options: Options) -> Iterator[Figure]:
    """An away quote that moves nothing, against the same with 100 orders resting."""
    yield from _same(options, "resting", partial(_quotes, False), ("generic", "miax", "nyse"))
    yield from _same(options, "slid", partial(_quotes, True), ("generic",))


def allocation(options: Options) -> Iterator[Figure]:
    """A small order that trades with a long queue at one price, against a queue of 100."""
    yield from _same(options, "take", _takes, ("generic", "miax"))


def opening(options: Options) -> Iterator[Figure]:
    """Queuing 10 x the orders, and opening them by the rulebook's own process."""
    count = options.size(10_000)
    for rulebook in options.rulebooks or PARAMETERS:
        for shape, prices in (("1 price", 1), ("1,001 prices", 1_001)):
            steps = _rounds(options, 5, partial(_opening, rulebook, prices), count)
            for what, (few, many) in zip(("queue", "open"), steps, strict=True):
                yield growth(f"{rulebook}, {shape}: {what}", few, many, _TEN_TIMES)


def queuing(options: Options) -> Iterator[Figure]:
    """Queuing 10 x the orders, where each has the auction worked out afresh."""
    count = options.size(10_000)
    cases = {"nyse": ("with a status subscriber", _watched), "cboe": ("held up", _held_up)}
    for rulebook, (what, work) in cases.items():
        if rulebook in (options.rulebooks or cases):
            ((small, large),) = _rounds(options, 3, work, count)
            yield growth(f"{rulebook}, {what}", small, large, _TEN_TIMES)


def _rounds(
    options: Options, usual: int, work: Callable[[int], Times], count: int
) -> list[tuple[list[float], list[float]]]:
    """For each step of the work, its times at this count and at ten times it.

    The machine's speed drifts, so the short time is the mean of one before the long and one after.
    """
    runs = [
        [in_own_process(work, n) for n in (count, 10 * count, count)]
        for _ in options.repeats(usual)
    ]
    return [
        ([(run[0][step] + run[2][step]) / 2 for run in runs], [run[1][step] for run in runs])
        for step in range(len(runs[0][0]))
    ]


def _same(
    options: Options, what: str, prepare: Callable[[str, int], Batch], rulebooks: tuple[str, ...]
) -> Iterator[Figure]:
    count, rounds = options.size(100_000), len(options.repeats(7))
    for rulebook in options.rulebooks or rulebooks:
        small, large = in_own_process(_side_by_side, partial(prepare, rulebook), count, rounds)
        yield growth(f"{rulebook}, {what}: 100 to {count:,}", small, large, _SAME)


def _side_by_side(
    prepare: Callable[[int], Batch], count: int, rounds: int
) -> tuple[list[float], list[float]]:
    small, large = prepare(100), prepare(count)
    times = [(small(), large()) for _ in range(rounds)]
    return [pair[0] for pair in times], [pair[1] for pair in times]


def _open_market(rulebook: str) -> Harness:
    harness = Harness(rulebook)
    harness.open()
    return harness


def _cancels(rulebook: str, count: int) -> Batch:
    harness, chance = _open_market(rulebook), random.Random(1)
    queue = [harness.order(True, PRICE) for _ in range(count)]
    harness.time(queue)

    def cancel_ten() -> float:
        """They are replaced, so the queue keeps its length."""
        places = chance.sample(range(count), 10)
        ids = [queue[place].cl_ord_id for place in places]
        seconds = harness.time(c.Cancel("A", f"x{cl_ord_id}", cl_ord_id) for cl_ord_id in ids)
        for place in places:
            queue[place] = harness.order(True, PRICE)
        harness.time(queue[place] for place in places)
        return seconds

    return lambda: sum(cancel_ten() for _ in range(_TIMED // 10)) / _TIMED


def _quotes(slid: bool, rulebook: str, count: int) -> Batch:
    harness = _open_market(rulebook)
    if slid:
        # They slide to the away offer, which then falls to them and through them.
        limit, offer = PRICE + 2 * CENT, PRICE - 5 * CENT
        harness.time([harness.away(PRICE - DOLLAR, PRICE)])
        harness.time(harness.order(True, limit, sliding=Sliding.CONTINUOUS) for _ in range(count))
        harness.time([harness.away(PRICE - DOLLAR, offer)])
    else:
        offer = PRICE + 5 * CENT
        steps = ((n % 2 == 0, (21 + n % 1_000) * CENT) for n in range(count))
        harness.time(harness.order(buys, PRICE + (-step if buys else step)) for buys, step in steps)

    def batch() -> float:
        moves = (n % 2 * CENT for n in range(1, _TIMED + 1))
        seconds = harness.time(
            harness.away(offer - 10 * CENT + move, offer + move) for move in moves
        )
        if harness.events:
            raise Broken("the away quotes moved an order")
        return seconds / _TIMED

    return batch


def _takes(rulebook: str, count: int) -> Batch:
    harness = _open_market(rulebook)
    harness.time(harness.order(True, PRICE, 100_000 + n % 7) for n in range(count))
    # The first pays for whatever the allocation prepares.
    harness.time([harness.order(False, PRICE, 3)])

    def batch() -> float:
        seconds = harness.time(harness.order(False, PRICE - CENT, 3) for _ in range(_TIMED))
        # An acknowledgement, two fills and a print, at the least.
        if harness.events < 4 * _TIMED:
            raise Broken("the orders did not trade")
        return seconds / _TIMED

    return batch


def _queue(harness: Harness, prices: int, count: int) -> list[c.Enter]:
    """A buy and a sell at each price in turn, mirrored about the middle, where they clear."""
    steps = ((n // 2 * 37 % prices - prices // 2) * CENT for n in range(count))
    return [
        harness.order(n % 2 == 0, PRICE + (-step if n % 2 else step))
        for n, step in enumerate(steps)
    ]


def _opening(rulebook: str, prices: int, count: int) -> tuple[float, float]:
    harness = Harness(rulebook)
    queued, opened = harness.time(_queue(harness, prices, count)), harness.open()
    if harness.trades < count // 5:
        raise Broken(f"the {rulebook} opening made only {harness.trades:,} trades")
    return queued, opened


def _watched(count: int) -> Times:
    harness = Harness("nyse")
    return (harness.time(_queue(harness, 1_001, count), watched=True),)


def _held_up(count: int) -> Times:
    """Each order has the opening tried again, while a large one is priced through the collar."""
    harness = Harness("cboe")
    harness.time([harness.order(True, 2 * PRICE, 100_000_000)])
    harness.ring_bell()
    seconds = harness.time(_queue(harness, 11, count))
    waiting_for = harness.market.waiting_for()
    if waiting_for is None or waiting_for.code != Code.BEYOND_COLLAR:
        raise Broken("the opening was not held up by its collar")
    return (seconds,)
