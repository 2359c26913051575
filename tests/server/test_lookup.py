"""What a dialect sees while it reads, which is before the request has moved the core's time."""

import fixgw_config
from fixgw._server.services.engine import Engine
from fixgw._server.services.lookup import ExchangeLookup
from fixgw_core import Side, Terms
from fixgw_core.commands import Enter
from fixgw_core.internal import HOUR


def test_the_first_request_of_a_day_is_not_taken_for_a_repeat_of_yesterdays():
    config = fixgw_config.load({"clock": {"mode": "manual", "start": "2027-01-04T23:30:00"}})
    engine = Engine(config, lambda: None, lambda: None)
    lookup = ExchangeLookup(engine, config)
    engine.submit(Enter("A", "1", Terms("XYZ", Side.BUY, 0)))
    assert lookup.order_using("A", "1", "")

    engine.clock.set(engine.clock.now() + HOUR)

    assert lookup.order_using("A", "1", "") is None
