name: The series waits for a narrow composite, and opens at its midpoint
source: SR-MIAX-2020-04, which describes Cboe Rule 5.31
description: >
  Below a bid of 2.00, the composite may be 0.50 wide. The filing gives the table, and the quotes
  and orders are ours.
config: cboe
steps:
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.00, ask: 1.60}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.10}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.30}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - clock: 09:30
  - away_quote: {symbol: XYZ, bid: 49.99, ask: 50.01}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: COMPOSITE_TOO_WIDE}

  # The collar is now 0.95 to 1.45, around 1.20.
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.00, ask: 1.40}
  - expect: {to: BUYER, ExecType: fill, LastQty: 10, LastPx: 1.20}
  - expect: {to: SELLER, ExecType: fill, LastQty: 10, LastPx: 1.20}
