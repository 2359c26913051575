"""SR-MIAX-2019-30: managed interest, price protection, the route timer and uncrossing."""

import pytest

from fixgw_core import Capacity, Liquidity, Reason, Routing, SelfTrade, Sliding
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.support.floor import SECOND, Floor

CUSTOMER, ROUTABLE = {"capacity": Capacity.CUSTOMER}, {"routing": Routing.ROUTABLE}
WIDE = {"protection_ticks": 100}


def series(bid=None, ask=None, tick="0.01", **rules):
    """Open, with this away quote. No risk limit gets in the way."""
    rules = {"arm_percent": 10**12} | rules
    miax = Floor("XYZ270115C00050000", rulebook="miax", tick=tick, rules=rules)
    for owner in ("MM", "MM2"):
        miax.admit(owner, "mm")
    assert miax.open() == [("open",)]
    miax.away(bid, ask)
    return miax


def trade(maker, taker, quantity, price):
    return [("filled", maker, quantity, price), ("filled", taker, quantity, price)]


def why(miax):
    """The last reason that the last call gave."""
    return str([event.reason for event in miax.events if getattr(event, "reason", None)][-1])


def idle(miax):
    """No order has a timer, and nothing more will happen."""
    timers = miax.exchange.save()["timers"].values()
    held = any(timer["order_id"] for timer in timers) or miax.market.waiting_for()
    return not held and miax.wait(10) == []


def disconnect(miax, owner):
    return miax.apply(c.MassCancel(owner, Reason("DISCONNECTED", "it has gone"), quotes_too=True))


def test_an_order_trades_up_to_the_away_price_and_follows_it_to_its_limit():
    miax = series("1.00", "1.10")
    miax.sell("near", 2, "1.09")
    miax.sell("far", 3, "1.11")
    assert miax.buy("b", 10, "1.13") == [
        ("accepted", "b"),
        *trade("near", "b", 2, "1.09"),
        ("repriced", "b", "1.10", "1.09"),
    ]
    assert "MIAX Rule 515(c)(1)(ii)" in why(miax)
    assert miax.away("1.00", "1.12") == [
        *trade("far", "b", 3, "1.11"),
        ("repriced", "b", "1.12", "1.11"),
    ]
    assert miax.sell("s", 1, "1.05") == [("accepted", "s"), *trade("b", "s", 1, "1.12")]
    assert miax.away("1.00", "1.20") == [("repriced", "b", "1.13", "1.13")]


def test_a_market_maker_is_neither_routed_nor_protected():
    miax = series("1.00", "1.10")
    assert miax.buy("m", 5, "2.00", owner="MM", **ROUTABLE)[1:] == [
        ("repriced", "m", "1.10", "1.09")
    ]
    assert idle(miax)
    assert miax.away("1.00", "1.90") == [("repriced", "m", "1.90", "1.89")]


@pytest.mark.parametrize(("ticks", "fills"), [(None, 2), (0, 1), (4, 1), (6, 3)])
def test_an_order_trades_no_further_than_its_protection_limit(ticks, fills):
    miax, offers = series(), ["1.10", "1.15", "1.16", "1.17"]
    for price in offers:
        miax.sell(price, 1, price)
    assert miax.buy("b", 9, protection_ticks=ticks)[1:] == [
        *(event for price in offers[:fills] for event in trade(price, "b", 1, price)),
        ("cancelled", "b", "PRICE_PROTECTION"),
    ]
    assert f"would trade at {offers[fills]}" in why(miax)
    assert why(miax).endswith("(MIAX Rule 515(c)(1))")


def test_a_managed_order_is_cancelled_rather_than_ranked_beyond_its_protection_limit():
    miax = series("1.00", "1.10")
    miax.sell("s", 5, "0.80")
    assert miax.away("0.95", "1.10") == [("repriced", "s", "0.95", "0.96")]
    assert miax.away("0.94", "1.10") == [("cancelled", "s", "PRICE_PROTECTION")]


def test_a_sweep_that_protection_stops_is_told_so():
    miax = series("1.00", "1.10")
    miax.sell("s", 5, "1.16")
    assert miax.buy("b", 5, "1.20", tif="ioc", sweep=True)[1:] == [
        ("cancelled", "b", "PRICE_PROTECTION")
    ]


@pytest.fixture
def routing():
    miax = series("1.00", "1.10")
    assert miax.buy("r", 10, "1.14", **ROUTABLE, **CUSTOMER)[1:] == [
        ("repriced", "r", "1.10", "1.09")
    ]
    assert why(miax).startswith("ROUTE_TIMER: the order waits until 2027-01-04 10:00:00.500")
    assert why(miax).endswith("(MIAX Rule 529)")
    return miax


def test_a_routable_order_trades_here_while_it_waits_and_is_then_routed(routing):
    assert routing.sell("s", 4, "1.08")[1:] == trade("r", "s", 4, "1.10")
    assert routing.wait("0.499") == []
    assert routing.wait("0.001") == [("filled", "r", 6, "1.10")]
    assert routing.events[0].liquidity is Liquidity.ROUTED
    assert idle(routing)


def test_what_the_away_market_cannot_fill_goes_to_its_limit(routing):
    routing.away("1.00", "1.10", size=3)
    assert routing.wait(0.5) == [("filled", "r", 3, "1.10"), ("repriced", "r", "1.14", "1.14")]


def test_the_away_quote_moves_a_routing_order_but_not_its_timer(routing):
    routing.wait(0.3)
    assert routing.away("1.00", "1.12") == [("repriced", "r", "1.12", "1.11")]
    assert routing.wait(0.2) == [("filled", "r", 10, "1.12")]


def test_the_route_timer_ends_with_nothing_to_route_to(routing):
    assert routing.away("1.00", "1.15") == [("repriced", "r", "1.14", "1.14")]
    assert idle(routing)


def test_a_routing_order_keeps_its_turn_among_managed_orders(routing):
    routing.buy("later", 10, "1.14", **CUSTOMER)
    routing.sell("s", 4, "1.11")
    assert routing.away("1.00", "1.12") == [
        *trade("s", "r", 4, "1.11"),
        ("repriced", "r", "1.12", "1.11"),
        ("repriced", "later", "1.12", "1.11"),
    ]
    assert routing.sell("next", 1, "1.12")[1:] == trade("r", "next", 1, "1.12")


@pytest.mark.parametrize(
    ("act", "expected"),
    [
        (lambda m: m.cancel("r"), [("cancelled", "cancel r")]),
        (lambda m: m.replace("r", "r2", price="1.05"), [("replaced", "r2", 10)]),
        (lambda m: disconnect(m, "r"), [("mass_cancelled", 1), ("cancelled", "r", "DISCONNECTED")]),
        (lambda m: m.halt(), [("repriced", "r", "1.14", "1.14"), ("halted", "HALTED")]),
    ],
)
def test_an_interrupted_route_timer_is_not_left_behind(routing, act, expected):
    assert act(routing) == expected
    assert routing.wait(1) == []


@pytest.mark.parametrize(
    ("changes", "due"), [({"quantity": 8}, 0.2), ({"price": "1.13", "minimum": 2}, 0.5)]
)
def test_only_a_replace_that_loses_its_place_starts_the_timer_again(routing, changes, due):
    routing.wait(0.3)
    routing.replace("r", "r2", **changes)
    assert routing.exchange.next_due - routing.now == due * SECOND


@pytest.mark.parametrize("handling", [{"tif": "ioc"}, {"tif": "fok"}, {"minimum": 2}])
def test_an_order_that_cannot_wait_is_routed_at_once(handling):
    miax = series("1.00", "1.10")
    assert miax.buy("r", 5, "1.10", **ROUTABLE, **handling)[1:] == [("filled", "r", 5, "1.10")]


def test_an_order_that_a_halt_queues_forgets_its_protection_limit():
    miax = series("1.00", "1.10")
    miax.buy("r", 5, "1.30", **ROUTABLE)
    miax.queue()
    miax.away(None, None)
    miax.open()
    miax.away("1.40", "1.35")
    miax.sell("s", 5, "1.20", **WIDE)
    # We show 1.30 by 1.41, and the midpoint is held at the bid's limit.
    assert miax.away("1.00", "1.50") == trade("r", "s", 5, "1.30")


@pytest.fixture
def crossed():
    return series("1.10", "1.00", price_protection_ticks=100)


def test_filing_the_first_trade_is_at_our_midpoint(crossed):
    assert crossed.buy("b", 10, "1.20")[1:] == [("repriced", "b", "1.00", "0.99")]
    assert crossed.sell("s", 10, "0.90")[1:] == [("repriced", "s", "1.10", "1.11")]
    assert crossed.book() == ([("0.99", 10)], [("1.11", 10)])
    assert crossed.away("0.95", "1.15") == trade("b", "s", 10, "1.05")


def test_the_midpoint_is_rounded_up_to_a_tick_for_quotes_too():
    miax = series("1.15", "1.00", tick="0.05")
    miax.quote("b", "1.30", None)
    miax.quote("s", None, "0.80", owner="MM2")
    assert miax.book() == ([("0.95", 10)], [("1.20", 10)])
    assert miax.away("0.90", "1.25") == trade("b", "s", 10, "1.10")


@pytest.mark.parametrize(
    ("limit", "away", "price"),
    [
        ("1.20", ("1.07", "1.15"), "1.07"),
        ("1.20", ("1.02", "1.02"), "1.02"),
        ("1.03", ("0.95", "1.15"), "1.03"),
        ("1.20", (None, None), "1.05"),
    ],
)
def test_the_midpoint_is_held_within_the_away_quote_and_the_limits(crossed, limit, away, price):
    crossed.buy("b", 10, limit)
    crossed.sell("s", 10, "0.90")
    assert crossed.away(*away) == trade("b", "s", 10, price)


def test_a_routing_order_is_not_passed_over_in_an_uncrossing(crossed):
    crossed.buy("r", 1, "1.20", **ROUTABLE)
    crossed.buy("b", 10, "0.97")
    crossed.sell("s", 10, "0.90")
    assert crossed.book() == ([("0.99", 1), ("0.97", 10)], [("1.11", 10)])
    crossed.away("0.95", "1.15")
    # The seller's 9 are then the smaller side.
    assert crossed.prints() == [(1, "1.05"), (9, "0.95")]


@pytest.mark.parametrize(("size", "price"), [(3, "0.95"), (8, "1.15")])
def test_further_trades_are_at_the_smaller_sides_price_up_to_the_away_quote(crossed, size, price):
    crossed.buy("b", 10, "1.20")
    crossed.sell("s1", 4, "0.90")
    crossed.sell("s2", size, "0.90")
    left = ("b", "1.15", "1.14") if size == 3 else ("s2", "0.95", "0.96")
    assert crossed.away("0.95", "1.15") == [
        *trade("b", "s1", 4, "1.05"),
        *trade("b", "s2", min(size, 6), price),
        ("repriced", *left),
    ]


@pytest.mark.parametrize(
    ("handling", "last"),
    [
        ({"price": "1.08"}, ("repriced", "b", "1.08", "1.08")),
        ({"price": "1.20", "protection_ticks": 8}, ("cancelled", "b", "PRICE_PROTECTION")),
    ],
)
def test_uncrossing_stops_at_a_limit_or_a_protection_limit(crossed, handling, last):
    crossed.buy("b", 10, **handling)
    crossed.sell("s", 4, "0.90")
    crossed.sell("beyond", 4, "1.12")
    assert crossed.away("0.95", "1.15") == [*trade("b", "s", 4, "1.05"), last]


def test_an_order_that_slid_once_goes_no_further_in_an_uncrossing(crossed):
    crossed.buy("b", 10, "1.20", sliding=Sliding.ONCE, protection_ticks=8)
    crossed.sell("s", 10, "0.90")
    assert crossed.away("0.95", "1.15") == trade("b", "s", 10, "1.00")


def test_a_customer_uncrosses_first(crossed):
    crossed.buy("firm", 5, "1.20")
    crossed.buy("customer", 5, "1.20", **CUSTOMER)
    crossed.sell("s", 5, "0.90")
    assert crossed.away("0.95", "1.15") == [
        *trade("customer", "s", 5, "1.05"),
        ("repriced", "firm", "1.15", "1.14"),
    ]


def test_a_post_only_order_takes_nothing_in_an_uncrossing(crossed):
    crossed.buy("b", 10, "1.20")
    crossed.sell("s", 10, "0.90", post_only=True)
    assert crossed.away("0.95", "1.15") == [
        ("cancelled", "s", "POST_ONLY"),
        ("repriced", "b", "1.15", "1.14"),
    ]


def test_an_order_that_has_not_moved_is_the_maker_in_an_uncrossing(crossed):
    crossed.buy("b", 10, "1.20")
    crossed.sell("s", 10, "1.12", post_only=True)
    assert crossed.away("0.95", "1.15") == trade("s", "b", 10, "1.12")
    fills = [event.liquidity for event in crossed.events if isinstance(event, e.Filled)]
    assert fills == [Liquidity.ADDED, Liquidity.REMOVED]


def test_self_trade_prevention_holds_in_an_uncrossing(crossed):
    crossed.buy("b", 10, "1.20", owner="A", self_trade=SelfTrade.CANCEL_BOTH)
    crossed.sell("s", 10, "0.90", owner="A", self_trade=SelfTrade.CANCEL_OLDEST)
    assert crossed.away("0.95", "1.15") == [
        ("cancelled", "b", "SELF_TRADE"),
        ("repriced", "s", "0.95", "0.96"),
    ]


@pytest.mark.parametrize("limit", ["1.20", "1.14"], ids=["managed", "at its limit"])
@pytest.mark.parametrize("owner", ["b", "MM"])
def test_filing_a_resting_order_never_trades_through_the_nbbo(owner, limit):
    miax = series("1.00", "1.15")
    miax.buy("b", 10, limit, owner)
    assert miax.book() == ([("1.14", 10)], [])

    assert miax.away("1.00", "1.10") == [("repriced", "b", "1.10", "1.09")]
    assert miax.sell("high", 1, "1.14") == [("accepted", "high")]
    assert miax.sell("s", 4, "1.05")[1:] == trade("b", "s", 4, "1.10")


def test_an_order_that_the_away_quote_only_locks_stands_its_ground():
    miax = series("1.00", "1.15")
    miax.buy("b", 10, "1.20")
    assert miax.away("1.00", "1.14") == [("repriced", "b", "1.14", "1.14")]
    assert miax.sell("s", 4, "1.05")[1:] == trade("b", "s", 4, "1.14")


def test_a_bid_retreats_before_an_offer_follows_the_away_quote_down():
    miax = series("1.15", "1.20")
    miax.buy("b", 10, "1.14")
    miax.sell("s", 4, "1.00", **WIDE)
    assert miax.away("1.05", "1.10") == [
        ("repriced", "b", "1.10", "1.09"),
        *trade("b", "s", 4, "1.10"),
    ]


def test_a_crossed_order_does_as_it_asked():
    miax = series("1.00", "1.15")
    miax.buy("stays", 1, "1.14", sliding=Sliding.CANCEL)
    miax.buy("r", 1, "1.14", **ROUTABLE)
    assert miax.away("1.00", "1.10")[0] == ("cancelled", "stays", "WOULD_LOCK")
    assert miax.wait(0.5) == [("filled", "r", 1, "1.10")]


def test_the_closing_auction_keeps_within_the_away_quote():
    miax = series("1.00", "1.10")
    miax.buy("b", 10, "1.15")
    miax.sell("s", 10, "1.12")
    miax.sell("close", 4, tif="close")
    miax.close()
    assert miax.prints() == [(4, "1.10")]


def test_a_market_makers_order_from_the_opening_is_not_routed_when_it_is_crossed():
    miax = series()
    miax.queue()
    miax.buy("m", 5, "1.14", owner="MM", **ROUTABLE)
    miax.open()
    assert miax.away("1.00", "1.10") == [("repriced", "m", "1.10", "1.09")]
    assert idle(miax)
