"""Steps that involve the outside market, and two kinds of script that are dense in them.

Mixed scripts seldom hold a slid order, a contra post-only order and an away move at once, or a
crossed queue under a wide away quote.
"""

from functools import cache
from itertools import product

from hypothesis import strategies as st

from fixgw_core import Member, Role, Routing, SelfTrade, Side, Sliding, Terms, TimeInForce
from fixgw_core import commands as c
from tests.core.properties import steps
from tests.core.properties.scripts import OWNERS, actions, prices, sizes, symbols


def away_quotes(venue, bids=(-1, 0, -2, 1, -3, 2), widths=(2, 1, 2, 1, 4, 3, 0, -1, -2)):
    """In ticks. Even widths keep a symmetric venue's midpoint from being rounded."""
    widths = [width for width in widths if width % 2 == 0 or not venue.symmetric]
    pairs = [(venue.price(bid), venue.price(bid + width)) for bid, width in product(bids, widths)]
    pairs += [side for bid, ask in pairs[:: len(widths)] for side in ((bid, None), (None, ask))]
    pairs += [(None, None)] * 3
    return st.builds(
        lambda symbol, pair, size: c.AwayQuote(symbol, *pair, size, 10 - size),
        symbols(venue),
        st.sampled_from(pairs),
        st.sampled_from([5, 1, 2, 8]),
    )


def away_trades(venue):
    return st.builds(c.AwayTrade, symbols(venue), prices(venue))


ACTIONS = {"away_quote": away_quotes, "away_trade": away_trades}
HANDLINGS = {
    "sliding": ("sliding", st.sampled_from(Sliding)),
    "routable": ("routing", st.just(Routing.ROUTABLE)),
    "held": ("routing", st.just(Routing.WAIT)),
    "sweep": ("sweep", st.just(True)),
}
THEMES = (
    ("routable", "immediate", "minimum", "reserve"),
    ("routable", "stop", "away_trade"),
    ("held", "wait", "replace"),
    ("sliding", "post_only", "replace"),
    ("sliding", "post_only", "quote"),
    ("sweep", "sliding", "self_trade"),
)

_FOLLOWS = {"sliding": Sliding.CONTINUOUS}
_POSTS = {"post_only": True}
_KINDS = [
    *[{}, _FOLLOWS, _POSTS] * 5,
    *[{"sliding": Sliding.ONCE}, _POSTS | _FOLLOWS, {"routing": Routing.ROUTABLE}] * 2,
    {"sliding": Sliding.CANCEL},
    {"sweep": True, **_FOLLOWS},
    {"sweep": True, **_POSTS},
    {"display": 1, **_FOLLOWS},
    {"self_trade": SelfTrade.DECREMENT, **_FOLLOWS},
    {"time_in_force": TimeInForce.IOC},
    {"time_in_force": TimeInForce.IOC, **_POSTS},
    {"price": None},
]
# One owner's orders outlast a halt, and one's go as the rulebook says.
_MEMBERS = [c.Admit("A", Member(Role.MM, cancel_on_halt=False)), c.Admit("B", Member(Role.MM))]


def _orders(venue, kinds):
    def order(basics, size):
        symbol, owner, side, reach, kind = basics
        price = venue.price(reach if side is Side.BUY else -reach)
        return steps.Enter(owner, steps.typed(Terms(symbol, side, size, **{"price": price} | kind)))

    listed = [listing.symbol for listing in venue.listings]
    basics = product(listed, ("A", *OWNERS), (Side.BUY, Side.SELL), (0, 1, -1, 2, 3), kinds)
    return st.builds(order, st.sampled_from(list(basics)), sizes)


def _weighted(draw, choices, count):
    """`choices` are strategies, repeated by weight, which `one_of` would ignore."""
    return [draw(choices[draw(st.integers(0, len(choices) - 1))]) for _ in range(count)]


@cache
def sliding_scripts(venue):
    symbol, others, quotes = venue.listings[0].symbol, actions(venue), away_quotes(venue)
    choices = [
        *[_orders(venue, _KINDS), quotes] * 4,
        *[st.builds(steps.PostAgainst, st.integers(0, 3), sizes)] * 3,
        *[st.builds(steps.Cancel, st.integers(0, 2), st.just(False))] * 2,
        _orders(venue, _KINDS),
        others["replace"],
        others["quote"],
    ]
    pauses = st.sampled_from(
        [
            *[([], [])] * 2,
            ([c.Halt(symbol)], [c.Resume(symbol), steps.Wait(1)]),
            ([c.Halt(symbol, regulatory=False)], [c.Resume(symbol)]),
            ([c.Queue(symbol)], []),
        ]
    )

    @st.composite
    def script(draw):
        played = [*_MEMBERS]
        for _ in range(3):
            before, after = draw(pauses)
            played += [c.Open(symbol), draw(quotes), *_weighted(draw, choices, 20)]
            played += [*before, *_weighted(draw, choices, 3), *after]
        return "10:00", played

    return script()


@cache
def opening_scripts(venue):
    symbol, wait, tick = venue.listings[0].symbol, steps.Wait, venue.listings[0].tick
    # Half-widths about the Minimum Amounts. A symmetric venue's stay under the least it can meet.
    cents = (20, 40) if venue.symmetric else (25, 25, 30, 40, 45, 50, 60)
    halves = [cent * 100 // tick for cent in cents]
    wide = [away_quotes(venue, (-half, -1, 0), (2 * half, 2 * half + 1)) for half in halves]
    quotes = st.sampled_from([away_quotes(venue)] * 3 + wide).flatmap(lambda chosen: chosen)
    kinds = [*[{}] * 5, _FOLLOWS, _POSTS, {"price": None}, {"routing": Routing.ROUTABLE}]
    kinds += [{"time_in_force": TimeInForce(name)} for name in ("opening", "gtc")]
    choices = [*[_orders(venue, kinds)] * 5, quotes, quotes, away_trades(venue)]
    spells = st.sampled_from(
        [
            *[([c.Halt(symbol)], [c.Resume(symbol)])] * 3,
            *[([c.Queue(symbol)], [c.Open(symbol)])] * 2,
            ([c.Queue(symbol)], [c.Open(symbol, venue.price(1))]),
            *[([c.Close(symbol), wait("08:00")], [wait("09:30"), *venue.opener])] * 2,
            ([c.Close(symbol), wait("08:00"), *venue.opener], [wait("09:30")]),
            ([c.Close(symbol), wait("08:00"), c.Halt(symbol)], [c.Resume(symbol), wait("09:30")]),
            ([c.Close(symbol), wait("08:00")], [c.Halt(symbol), wait("09:30"), c.Resume(symbol)]),
        ]
    )
    waits = st.sampled_from([wait(30), wait(1), wait(29), wait(20)])
    meanwhile = [waits, waits, quotes, away_trades(venue)]

    @st.composite
    def script(draw):
        played = [*_MEMBERS]
        for _ in range(5):
            before, after = draw(spells)
            played += [*before, *_weighted(draw, choices, 7), *after]
            played += [*_weighted(draw, meanwhile, 4), c.Open(symbol)]
        return "10:00", played

    return script()
