name: The opening price is the NBBO midpoint, rounded up to a penny
source: SR-BATS-2014-003, on BATS Rule 21.7
description: >
  The midpoint of 3.00 x 3.03 is 3.015, so the series opens at 3.02. The filing gives the quote;
  the two orders are ours.
config: bzx
steps:
  - away_quote: {symbol: XYZ270115C00050000, bid: 3.00, ask: 3.03}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 3.03}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 3.00}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}

  # The bell alone opens nothing: the trigger is the underlying's first print after it.
  - clock: 09:30
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: AWAITING_UNDERLYING}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect: {to: BUYER, ExecType: fill, LastQty: 10, LastPx: 3.02}
  - expect: {to: SELLER, ExecType: fill, LastQty: 10, LastPx: 3.02}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: open, last: 3.02}
