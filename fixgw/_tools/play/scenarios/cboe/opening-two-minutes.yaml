name: A quote in the underlying, with no trade, opens the series after two minutes
source: SR-MIAX-2020-04, which describes Cboe Rule 5.31
description: >
  The trigger is both a quote and a trade in the underlying, or two minutes after the first of
  them. The filing gives the rule, and the numbers are ours.
config: cboe
steps:
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.00, ask: 1.40}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.10}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.30}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - clock: 09:30
  - away_quote: {symbol: XYZ, bid: 49.99, ask: 50.01}
  - clock: 09:31:59
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: AWAITING_UNDERLYING}
  - clock: 09:32
  - expect: {to: BUYER, ExecType: fill, LastQty: 10, LastPx: 1.20}
  - expect: {to: SELLER, ExecType: fill, LastQty: 10, LastPx: 1.20}
