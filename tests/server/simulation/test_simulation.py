"""The simulated market, on the real core and venue."""

from itertools import groupby

import pytest

from fixgw._server.simulation.values import Option
from fixgw_core import Liquidity, Listing, Phase, Status, commands, events
from fixgw_core.internal import HostedExchange
from fixgw_core.rulebooks import PARAMETERS
from tests.support.simulated import SECOND, Simulated, price

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"
STOCK = {"symbol": "XYZ", "previous_close": "50.00"}
DAY = 86_400
SHAPES = {
    "a stock": STOCK,
    "a stock with no close": {"symbol": "XYZ"},
    "a penny stock": {"symbol": "XYZ", "previous_close": "0.35", "tick": "0.0001"},
    "an option on nothing listed": {"symbol": CALL},
    "a nickel option": {"symbol": PUT, "tick": "0.05", "previous_close": "1.05"},
    "an index option": {"symbol": "IDX270115C04000000", "kind": "index_option", "tick": "0.10"},
}


def tape(x):
    return [(t.time, t.symbol, t.price, t.quantity) for t in x.exchange.trades()]


def auctions(x):
    return [t for t in x.exchange.trades() if t.buyer.liquidity is Liquidity.AUCTION]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rulebook", PARAMETERS)
def test_it_opens_trades_reopens_and_closes(rulebook, shape):
    listing = SHAPES[shape] | {"rulebook": rulebook, "scheduled": True}
    rules = {"nyse": {"luld_percent": 5}} if "stock" in shape else {}
    x = Simulated(listing, start="2027-01-04T09:29:50", rules=rules)
    symbol, instrument = listing["symbol"], x.market(listing["symbol"]).instrument
    queues = (rulebook, shape) != ("bzx", "an index option")
    assert instrument.phase is (Phase.QUEUING if queues else Phase.CLOSED)

    def opens_and_trades(with_auction):
        x.advance(3)
        assert instrument.phase is Phase.OPEN, instrument.waiting_for
        assert (len(auctions(x)) > crossed) == with_auction
        before = len(tape(x))
        x.advance(45)
        bid, ask = x.best(symbol)
        assert len(tape(x)) > before
        assert x.market(symbol).away.bid <= bid < ask <= x.market(symbol).away.ask

    crossed = 0
    x.go_to("09:30:00")
    opens_and_trades(queues)
    for regulatory in (True, False):
        x.engine.operate(commands.Halt(symbol, regulatory))
        crossed, before = len(auctions(x)), tape(x)
        x.advance(5)
        assert tape(x) == before
        x.engine.operate(commands.Resume(symbol))
        opens_and_trades(queues and (regulatory or rulebook != "bzx"))

    x.go_to("16:00:30")
    assert instrument.phase is Phase.CLOSED
    assert auctions(x)[-1].time == x.engine.clock.now() - 30 * SECOND
    assert list(x.market(symbol).orders()) == []
    assert x.seen(events.Rejected | events.CancelRefused | events.CommandRefused) == []
    assert not any(any(answer.rejections) for answer in x.seen(events.QuotesAnswered))


@pytest.mark.parametrize("rulebook", PARAMETERS)
def test_a_worthless_option_opens_with_a_buyer_waiting(rulebook):
    listing = {"symbol": "XYZ270115C00090000", "rulebook": rulebook, "scheduled": True}
    x = Simulated(STOCK, listing, start="2027-01-04T09:29:58")
    x.order(listing["symbol"], "buy", 5, price("0.02"))
    x.advance(35)

    assert x.market(listing["symbol"]).instrument.phase is Phase.OPEN


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize("rulebook", PARAMETERS)
def test_a_lone_order_at_the_best_price_fills_in_parts(rulebook, side):
    symbol, quantity = ("XYZ", 1000) if rulebook in ("generic", "nyse") else (CALL, 50)
    x = Simulated({"symbol": symbol, "rulebook": rulebook})
    x.advance(5)
    for _ in range(6):
        x.order(symbol, side, quantity, x.best(symbol)[side == "sell"])
        x.advance(20)

    fills = [f.order.status for f in x.seen(events.Filled) if f.order.owner == "client"]
    assert {Status.PARTIALLY_FILLED, Status.FILLED} == set(fills)
    assert len({price for _, _, price, _ in tape(x)}) > 2


def test_sweeping_the_house_does_not_reach_its_risk_limit():
    x = Simulated({"symbol": CALL, "rulebook": "miax"}, {"symbol": PUT, "rulebook": "miax"})
    x.advance(5)
    for symbol in (CALL, PUT) * 3:
        assert x.order(symbol, "buy", 500, x.best(symbol)[1] + 200).filled
        x.engine.submit(commands.MassCancel("client", None))
        x.advance(1)

    assert x.seen(events.QuotesPurged) == []


def mixed(**market):
    options = [{"symbol": CALL, "rulebook": "bzx"}, {"symbol": PUT, "rulebook": "miax"}]
    return Simulated(STOCK | {"rulebook": "nyse"}, *options, start="2027-01-04T09:29:30", **market)


def test_the_same_seed_gives_the_same_market_however_the_clock_moves():
    whole, parts, other = mixed(), mixed(), mixed(seed=2)
    whole.advance(120)
    other.advance(120)
    for seconds in (0.25, 0.25, 7.5, 21.999, 0.001, 0.5, 60, 29.5):
        parts.advance(seconds)

    assert len(tape(whole)) > 40
    assert parts.exchange.save() == whole.exchange.save()
    assert tape(other) != tape(whole)

    parts.engine.reset()
    parts.advance(120)
    assert parts.exchange.save() == whole.exchange.save()


def test_a_jump_ends_at_the_prices_that_steps_would_reach():
    # Instruments that are closed count towards a step's turns, and cost nothing.
    closed = [{"symbol": f"Z{n}", "scheduled": True} for n in range(10)]
    jumped, stepped = (
        Simulated(STOCK, {"symbol": CALL}, *closed, start="2027-01-04T20:00:00") for _ in range(2)
    )
    jumped.advance(700)
    stepped.advance(500)
    stepped.advance(200)

    assert 0 < len(tape(jumped)) < len(tape(stepped)) / 5
    for symbol in ("XYZ", CALL):
        assert jumped.best(symbol) == stepped.best(symbol)
        assert jumped.middle(symbol) == stepped.middle(symbol)


def test_a_years_jump_takes_few_steps_and_plays_its_first_and_last_openings():
    x = mixed(halts=[{"symbol": "XYZ", "at": "09:40:00", "until": "09:45:00"}])
    queued = x.order("XYZ", "buy", 100, price("51.00"))
    x.advance(365 * DAY + 3600)

    assert queued.status is Status.FILLED
    assert len({answer.quote_id for answer in x.seen(events.QuotesAnswered)}) < 200
    assert {market.instrument.phase for market in x.exchange.markets()} == {Phase.OPEN}
    assert x.engine.clock.now() - auctions(x)[-1].time < 3600 * SECOND
    assert price("45.50") < x.middle("XYZ") < price("54.50")


def test_the_house_does_not_pile_up_orders_in_a_long_queue_or_a_long_day():
    x = Simulated(STOCK | {"rulebook": "nyse"}, start="2027-01-04T09:20:00")
    for _ in range(8):
        x.advance(100)
        # Five makers' two sides, and a buyer and a seller for the opening.
        assert len(list(x.market("XYZ").orders())) <= 12


def test_the_houses_old_orders_are_forgotten_and_a_clients_are_not():
    x = Simulated(STOCK)
    mine = x.order("XYZ", "buy", 1, price("60.00"))
    x.advance(3000)

    kept = list(x.exchange.orders())
    assert len(x.seen(events.Filled)) > 3000
    assert mine in kept
    assert len(kept) <= 2000 + 10 + 1


def test_black_and_scholes_as_in_a_textbook():
    # Hull's form with no interest: at the money, S (2 N(v sqrt(T) / 2) - 1), and N(0.1) = 0.539828.
    year = 365 * DAY * SECOND
    call, put = Option(True, 100, year), Option(False, 100, year)

    assert call.value(100, 0.2, 0) == pytest.approx(7.9656, abs=1e-4)
    assert call.value(110, 0.2, 0) - put.value(110, 0.2, 0) == pytest.approx(10)
    assert call.implied_volatility(7.9656, 100, 0) == pytest.approx(0.2, abs=1e-4)


def test_options_follow_their_underlying():
    deep, expiring, worthless = "XYZ270115C00030000", "XYZ270104P00060000", "XYZ270104C00060000"
    others = ({"symbol": symbol} for symbol in (PUT, deep, expiring, worthless))
    x = Simulated(STOCK, {"symbol": CALL, "previous_close": "1.50"}, *others)
    assert x.middle(CALL) == pytest.approx(price("1.50"), abs=200)
    call, put = x.middle(CALL), x.middle(PUT)

    x.engine.operate(commands.AwayQuote("XYZ", price("51.99"), price("52.01")))
    x.advance(1)

    assert call + price("1.00") < x.middle(CALL) < call + price("2.00")
    assert put - price("1.00") < x.middle(PUT) < put
    assert x.middle(deep) == pytest.approx(price("22.00"), abs=200)
    assert x.middle(expiring) == pytest.approx(price("8.00"), abs=200)
    assert x.best(worthless)[0] is None
    assert x.best(worthless)[1] <= price("0.02")


def test_an_option_whose_date_has_passed_keeps_a_market():
    """A config outlives its options' dates, and the exchange does not expire them."""
    x = Simulated(STOCK, {"symbol": CALL, "previous_close": "1.50"}, start="2031-06-02T10:00:00")
    assert x.middle(CALL) == pytest.approx(price("1.50"), abs=200)

    x.engine.operate(commands.AwayQuote("XYZ", price("48.99"), price("49.01")))
    x.advance(1)

    assert price("0.90") < x.middle(CALL) < price("1.20")


@pytest.mark.parametrize(
    "quote", [("55.00", "55.10"), ("55.10", "55.00"), ("55.00", None), (None, "0.01"), (None, None)]
)
def test_the_operators_away_quote_stands_until_it_is_released(quote):
    x, prices = Simulated(STOCK), [text and price(text) for text in quote]
    x.engine.operate(commands.AwayQuote("XYZ", *prices))
    before = tape(x)
    x.advance(60)

    away, (bid, ask) = x.market("XYZ").away, x.best("XYZ")
    assert [away.bid, away.ask] == prices
    assert all((bid or 0) <= each <= ask for each in filter(None, prices))
    assert tape(x) == before or None in prices

    x.simulator.release("XYZ")
    x.advance(2)
    assert away.venue == "SIM"
    assert away.ask == pytest.approx(ask, abs=price("0.20"))


def test_a_pause_holds_the_market_still():
    x = Simulated(STOCK)
    x.advance(10)
    x.simulator.pause(True)
    still = tape(x), x.best("XYZ")
    x.advance(600)
    assert (tape(x), x.best("XYZ")) == still

    x.simulator.pause(False)
    x.advance(20)
    resumed = x.engine.clock.now() - 20 * SECOND
    assert min(time for time, *_ in tape(x)[len(still[0]) :]) > resumed


def test_it_trades_what_is_added_and_not_what_is_listed_on_first_use():
    x = Simulated(STOCK, auto_list=True)
    mine = x.order("MINE", "buy", 100, price("1000.00"))
    x.engine.operate(commands.ListInstrument(Listing("ADDED", previous_close=price("10.00"))))
    x.advance(30)

    assert list(x.market("MINE").orders()) == [mine]
    assert x.market("MINE").away.ask is None
    assert {symbol for _, symbol, *_ in tape(x)} == {"XYZ", "ADDED"}


def test_a_long_list_takes_turns_and_all_of_it_opens():
    series = [f"XYZ270115C{strike:05d}000" for strike in range(30, 90)]
    listings = [{"symbol": symbol, "rulebook": "nyse-american"} for symbol in series]
    x = Simulated(*listings, STOCK, start="2027-01-04T09:30:00")
    assert sum(x.best(symbol)[1] is not None for symbol in series) == 12

    x.advance(6)
    assert {market.instrument.phase for market in x.exchange.markets()} == {Phase.OPEN}


def test_scripted_halts_come_each_day():
    x = Simulated(
        STOCK,
        halts=[
            {"symbol": "XYZ", "at": "10:00:10.5", "until": "10:00:20"},
            {"symbol": "XYZ", "at": "10:00:15", "until": "10:00:30"},
        ],
    )
    start = x.engine.clock.now()
    x.advance(DAY + 60)

    changes = [((c.time - start) / SECOND, c.phase) for c in x.seen(events.StatusChanged)]
    assert [next(same) for _, same in groupby(changes, lambda change: change[1])] == [
        (10.5, Phase.HALTED),
        (30, Phase.OPEN),
        (DAY + 10.5, Phase.HALTED),
        (DAY + 30, Phase.OPEN),
    ]


@pytest.mark.parametrize(
    ("stopped", "phase"), [("10:00:10", Phase.OPEN), ("10:01:10", Phase.HALTED)]
)
def test_a_restart_lifts_a_scripted_halt_that_ended_meanwhile_and_no_other(stopped, phase):
    x = Simulated(STOCK, halts=[{"symbol": "XYZ", "at": "10:00:01", "until": "10:01"}])
    x.go_to(stopped)
    x.engine.operate(commands.Halt("XYZ", True))

    # A restored exchange catches up with the wall clock before its simulation starts.
    x.engine.simulation = None
    x.go_to("12:00")
    x.engine.simulation = x.simulator
    x.simulator.reset()
    x.engine.set_alarm()
    x.advance(1)

    assert x.market("XYZ").instrument.phase is phase


def test_it_starts_afresh_beside_a_restored_exchange():
    x = Simulated(STOCK, {"symbol": CALL})
    x.advance(5000)
    before = x.middle("XYZ"), x.middle(CALL)

    x.engine.adopt(HostedExchange.load(x.exchange.save()))
    x.simulator.reset()
    x.engine.set_alarm()
    x.advance(2)

    assert (x.middle("XYZ"), x.middle(CALL)) == pytest.approx(before, abs=price("0.08"))
    assert len(list(x.market("XYZ").orders())) <= 10
