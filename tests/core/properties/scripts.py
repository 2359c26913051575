"""Strategies for scripts: a starting time, and steps.

Prices span a few ticks, and sizes and owners are few, so that orders meet and tie. Each run of
steps dwells on a few features: with all of them at once, books stay too thin for any to matter.
"""

from functools import cache
from itertools import cycle, product

from hypothesis import strategies as st

from fixgw_core import Capacity, Member, Role, SelfTrade, Side, Terms, TimeInForce
from fixgw_core import commands as c
from tests.core.properties import steps

OWNERS = ("A", "B", "C")
SIZES = (2, 1, 3, 4, 5, 6, 8, 12)
# Features whose hard cases need each other.
THEMES = (
    ("reserve", "self_trade", "immediate"),
    ("reserve", "self_trade", "minimum"),
    ("reserve", "replace", "quote"),
    ("minimum", "replace"),
    ("stop", "replace"),
    ("stop", "market", "lasting"),
    ("lasting", "wait", "replace"),
    ("auction_only", "market", "reserve"),
)

owners = st.sampled_from(OWNERS)
sizes = st.sampled_from(SIZES)
picks = st.integers(0, 7)
seldom = st.sampled_from([False] * 5 + [True])
lifetimes = st.sampled_from([60, 1, 0, 3600, "09:30", "16:00", 100_000])
_sometimes = st.sampled_from([False, False, True])
_mostly = st.sampled_from([False, True, True, True])
# In one draw, as drawing is most of a test's time. The reach is in ticks beyond the centre.
_basics = st.sampled_from(
    list(product((Side.BUY, Side.SELL), (-1, 0, -1, 1, -2, 0, 2, -3, 3), SIZES, OWNERS))
)


def prices(venue):
    return st.sampled_from([venue.price(ticks) for ticks in (0, 1, -1, 2, -2, 3, -3)])


def symbols(venue):
    return st.sampled_from([listing.symbol for listing in venue.listings])


def _in_force(*names):
    return st.sampled_from([TimeInForce(name) for name in names])


def handlings(venue):
    """By feature: a field of an order's terms, and its unusual values."""
    return {
        "market": ("price", st.none()),
        "immediate": ("time_in_force", _in_force("ioc", "fok", "fok")),
        "lasting": ("time_in_force", _in_force("gtd", "gtc", "gtd")),
        "auction_only": ("time_in_force", _in_force("close", "opening")),
        "minimum": ("minimum", st.sampled_from([1, 2, 3, 4, 6])),
        "reserve": ("display", st.integers(1, 3)),
        "stop": ("stop_price", prices(venue)),
        "post_only": ("post_only", st.just(True)),
        "self_trade": ("self_trade", st.sampled_from(SelfTrade)),
        "customer": ("capacity", st.just(Capacity.CUSTOMER)),
        **venue.handlings,
    }


def actions(venue):
    """By feature: steps other than entering an order."""
    symbol, price = symbols(venue), prices(venue)
    resting = {"quantity": sizes, "price": price}
    changes = st.one_of(
        *(st.fixed_dictionaries({name: values}) for name, values in resting.items()),
        st.fixed_dictionaries(resting),
        st.sampled_from(list(handlings(venue).values())).flatmap(
            lambda handling: st.fixed_dictionaries({handling[0]: handling[1]})
        ),
        st.fixed_dictionaries({"time_in_force": _in_force("day", "gtd")}),
    )
    only = st.none() | st.tuples(symbol)
    cross = st.builds(Terms, symbol, st.sampled_from(Side), sizes, price)
    member = st.builds(Member, st.just(Role.MM), st.booleans())
    return {
        "cancel": st.builds(steps.Cancel, picks, seldom) | st.builds(steps.Repeat, picks),
        "replace": st.builds(steps.Replace, picks, seldom, changes, lifetimes),
        "mass_cancel": st.builds(
            steps.MassCancel, owners, only, st.none() | st.booleans(), st.booleans()
        ),
        "quote": st.one_of(
            st.builds(steps.Quote, owners, _quotes(venue, equote=False)),
            st.builds(steps.Requote, owners, sizes),
        ),
        "equote": st.one_of(
            st.builds(steps.Quote, owners, _quotes(venue, equote=True)),
            st.builds(steps.Quote, owners, _quotes(venue, equote=False)),
            st.builds(steps.CancelQuotes, owners, st.booleans()),
        ),
        "cross": st.builds(steps.Cross, owners, st.sampled_from(c.CrossKind), cross),
        "wait": st.builds(steps.Wait, st.sampled_from([1, 0.5, 59, 60, 3600]), st.booleans()),
        "admit": st.builds(c.Admit, owners, member),
        **{name: strategy(venue) for name, strategy in venue.actions.items()},
    }


def _quotes(venue, equote):
    def quote(symbol, low, width, bid_size, ask_size, in_force, mode, missing):
        handling = {"time_in_force": in_force, "self_trade": mode}
        bid = Terms(symbol, Side.BUY, bid_size, venue.price(low), **handling)
        ask = Terms(symbol, Side.SELL, ask_size, venue.price(low + width), **handling)
        sides = (None if terms.side is missing else terms for terms in (bid, ask))
        return c.Quote(symbol, *sides, equote=equote)

    return st.builds(
        quote,
        symbols(venue),
        st.integers(-3, 1),
        st.sampled_from([2, 1, 3, 4, 2, 0]),
        sizes,
        sizes,
        _in_force("day", "ioc", "fok", "opening") if equote else _in_force("day"),
        st.sampled_from([None, None, *SelfTrade]),
        st.sampled_from([None, None, None, Side.BUY, Side.SELL]),
    )


def _order(draw, venue, symbol, chosen):
    side, reach, size, owner = draw(_basics)
    fields = {"price": venue.price(reach if side is Side.BUY else -reach)}
    for field, values in chosen:
        # Prevention needs a mode on both orders.
        if draw(_mostly if field == "self_trade" else _sometimes):
            fields[field] = draw(values)
    terms = Terms(draw(symbol), side, size, **fields)
    lasts = draw(lifetimes) if terms.time_in_force is TimeInForce.GTD else 60
    return steps.Enter(owner, steps.typed(terms), lasts)


def _acts(symbol, price, regulatory):
    """What comes before and after a run of steps. Each pair leaves the market open again."""
    halt, queue, close = c.Halt(symbol, regulatory), c.Queue(symbol), c.Close(symbol)
    resume, open_, wait = c.Resume(symbol), c.Open(symbol), steps.Wait
    return [
        *[([], [])] * 9,
        *[([halt], [resume])] * 2,
        *[([queue], [open_])] * 2,
        *[([queue], [c.Open(symbol, price)])] * 2,
        ([], [close, open_]),
        ([], [wait("16:00"), wait("09:30")]),
        ([wait("08:00")], [wait("09:30", tick=False)]),
        ([halt], [wait("16:00"), resume, wait("09:30")]),
    ]


def _ties(venue):
    """A thin auction of equal sizes, where many prices trade as much and the tie-breaks decide."""

    def auction(symbol, closes_first, orders):
        entered = [
            steps.Enter("A", Terms(symbol, side, 2, venue.price(reach * sign)))
            for (side, sign), reach in zip(cycle([(Side.BUY, 1), (Side.SELL, -1)]), orders)
        ]
        return [*[c.Close(symbol)] * closes_first, c.Queue(symbol), *entered, c.Open(symbol)]

    reaches = st.lists(st.sampled_from([3, 2, 1, 0, -1, -2]), min_size=2, max_size=4)
    return st.builds(auction, symbols(venue), st.booleans(), reaches)


@cache
def scripts(venue):
    """Draws (start, steps)."""
    all_handlings, all_actions = handlings(venue), actions(venue)
    symbol, ties = symbols(venue), _ties(venue)
    acts = st.builds(_acts, symbol, prices(venue), st.booleans())
    themes = st.sampled_from([(), *THEMES, *venue.themes])
    extras = st.lists(st.sampled_from([*all_handlings, *all_actions]), min_size=2, max_size=5)

    def run(draw, features):
        chosen = [values for name, values in all_handlings.items() if name in features]
        others = [values for name, values in all_actions.items() if name in features]
        for _ in range(draw(st.integers(8, 20))):
            if others and draw(_sometimes):
                yield draw(others[draw(st.integers(0, len(others) - 1))])
            else:
                yield _order(draw, venue, symbol, chosen)

    @st.composite
    def script(draw):
        start = draw(st.sampled_from(["10:00", "10:00", "09:00", "15:59"]))
        played = [c.Admit(owner, Member(Role.MM)) for owner in OWNERS[:2]]
        played += venue.opener
        for _ in range(4):
            if draw(_sometimes):
                played += draw(ties)
            pairs = draw(acts)
            before, after = draw(st.sampled_from(pairs))
            if draw(seldom):
                # An operator who does things out of turn.
                stray = st.sampled_from([step for pair in pairs for step in pair[0] + pair[1]])
                before, after = [*before, draw(stray)], [draw(stray), *after]
            played += [*before, *run(draw, {*draw(themes), *draw(extras), *venue.always}), *after]
            played += venue.opener
        return start, played

    return script()
