"""A symbol that a client or the operator uses has its market before the clock moves."""

import pytest

from fixgw_core import Listing, OrderType, Phase, Status, commands, events
from fixgw_core.rulebooks import PARAMETERS
from tests.support.simulated import Simulated, price

CALL = "XYZ270115C00050000"
STOCK = {"symbol": "XYZ", "previous_close": "50.00"}


def stocks(count, **keys):
    return [{"symbol": f"S{n}", **keys} for n in range(count)]


def market_order(x, symbol, side, quantity):
    order = x.order(symbol, side, quantity, None, type=OrderType.MARKET)
    prices = {
        t.price for t in x.exchange.trades() if order.id in (t.buyer.order_id, t.seller.order_id)
    }
    return order.status, prices


def turns(x):
    return len([e for e in x.seen(events.QuotesAnswered) if e.owner == "SIM-MM1"])


def no_refusals(x):
    refused = x.seen(events.Rejected | events.CancelRefused | events.CommandRefused)
    return not refused and not any(any(a.rejections) for a in x.seen(events.QuotesAnswered))


@pytest.mark.parametrize("wait", [0, 3])
@pytest.mark.parametrize("others", [0, 40])
@pytest.mark.parametrize(("bid", "ask"), [("230.00", "230.05"), ("12.00", "12.01")])
@pytest.mark.parametrize("rulebook", PARAMETERS)
def test_a_market_order_fills_at_the_operators_quote(rulebook, bid, ask, others, wait):
    symbol, size = ("XYZ", 1000) if rulebook in ("generic", "nyse") else (CALL, 50)
    x = Simulated(*stocks(others), {"symbol": symbol, "rulebook": rulebook})
    x.advance(10)
    x.engine.operate(commands.AwayQuote(symbol, price(bid), price(ask)))
    x.advance(wait)

    assert market_order(x, symbol, "buy", size) == (Status.FILLED, {price(ask)})
    assert market_order(x, symbol, "sell", size) == (Status.FILLED, {price(bid)})
    assert no_refusals(x)


def test_one_side_of_the_operators_quote_is_joined_too():
    x = Simulated(STOCK)
    x.engine.operate(commands.AwayQuote("XYZ", None, price("230.05")))

    assert market_order(x, "XYZ", "buy", 100) == (Status.FILLED, {price("230.05")})


@pytest.mark.parametrize("ask", ["55.10", "55.00"])
def test_the_house_stands_outside_a_locked_or_crossed_quote(ask):
    x = Simulated(STOCK)
    x.engine.operate(commands.AwayQuote("XYZ", price("55.10"), price(ask)))

    assert x.best("XYZ") == (price(ask) - price("0.01"), price("55.11"))


def test_an_order_in_a_long_list_finds_a_market_and_costs_one_turn():
    x = Simulated(*stocks(3000, previous_close="20.00"))
    before = turns(x)
    for _ in range(3):
        status, prices = market_order(x, "S2999", "buy", 50)
        assert status is Status.FILLED
        assert all(price("19.90") < each < price("20.10") for each in prices)

    assert (before, turns(x)) == (12, 13)


def test_a_long_list_fills_at_a_hundred_instruments_a_step():
    x = Simulated(*stocks(512))
    x.advance(5)

    assert all(x.best(f"S{n}")[1] for n in range(512))
    assert turns(x) <= 12 + 5 * 112


def test_a_long_list_fills_as_quickly_on_a_new_day():
    x = Simulated(*stocks(300, scheduled=True), start="2027-01-04T07:59:50")
    x.go_to("08:00:03")

    assert all(list(x.market(f"S{n}").orders()) for n in range(300))


@pytest.mark.parametrize("rulebook", ["miax", "nyse-american", "cboe", "bzx", "generic"])
def test_an_option_in_a_long_list_opens_for_whoever_reads_it(rulebook):
    x = Simulated(*stocks(2000), STOCK, {"symbol": CALL, "rulebook": rulebook})
    market = x.engine.use(CALL)
    assert list(market.orders())

    # A rulebook may pause between the underlying's print and the opening.
    x.advance(2)
    assert market.instrument.phase is Phase.OPEN
    assert no_refusals(x)


def test_options_follow_the_operators_quote_though_they_have_had_no_turn():
    series = [{"symbol": f"XYZ270115P{strike:05d}000"} for strike in range(1, 40)]
    x = Simulated(*stocks(20), STOCK, *series, {"symbol": CALL, "previous_close": "1.50"})
    x.engine.operate(commands.AwayQuote("XYZ", price("79.99"), price("80.01")))

    status, (paid,) = market_order(x, CALL, "buy", 1)
    assert (status, paid) == (Status.FILLED, pytest.approx(price("30.00"), abs=price("0.10")))
    x.engine.operate(commands.AwayQuote("XYZ", price("49.99"), price("50.01")))
    x.engine.watch(CALL)
    assert x.middle(CALL) == pytest.approx(price("1.50"), abs=price("0.03"))


def test_a_swept_market_is_quoted_again_among_many_that_are_in_use():
    x = Simulated(*stocks(200))
    x.advance(2)
    assert market_order(x, "S150", "buy", 50_000)[0] is Status.CANCELLED
    for n in range(100, 130):
        x.engine.watch(f"S{n}")
    x.advance(1)

    assert market_order(x, "S150", "buy", 100)[0] is Status.FILLED


def test_a_new_listing_and_an_opening_by_hand_have_a_market():
    x = Simulated(STOCK | {"scheduled": True}, start="2027-01-04T20:00:00")
    x.engine.operate(commands.ListInstrument(Listing("ADDED")))
    x.engine.operate(commands.Open("XYZ"))

    assert all(x.best("ADDED") + x.best("XYZ"))


def test_a_queue_follows_several_quotes_in_one_instant():
    x = Simulated(STOCK | {"rulebook": "nyse"}, start="2027-01-04T09:00:00")
    for bid in ("60", "70", "80"):
        x.engine.operate(commands.AwayQuote("XYZ", price(bid), price(f"{bid}.02")))

    assert all(abs(order.limit - price("80")) < price("0.10") for order in x.market("XYZ").orders())
    assert no_refusals(x)


def test_while_it_is_paused_nothing_is_quoted_until_it_resumes():
    x = Simulated(STOCK, *stocks(20))
    x.simulator.pause(True)
    still = x.best("XYZ")
    x.engine.operate(commands.AwayQuote("XYZ", price("60.00"), price("60.02")))
    x.engine.watch("S19")
    assert (x.best("XYZ"), x.best("S19")) == (still, (None, None))

    x.simulator.pause(False)
    assert market_order(x, "XYZ", "buy", 100) == (Status.FILLED, {price("60.02")})


def test_the_same_requests_give_the_same_long_market_however_the_clock_moves():
    whole, parts = (Simulated(*stocks(150)) for _ in range(2))
    for x, moves in ((whole, [4]), (parts, [0.5, 2, 1.5])):
        for symbol in ("S140", "S70"):
            market_order(x, symbol, "buy", 100)
            for seconds in moves:
                x.advance(seconds)

    assert whole.exchange.save() == parts.exchange.save()
