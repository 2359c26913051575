name: The midpoint of 0.01 x 100.00 is no opening price
source: SR-BATS-2014-003, on BATS Rule 21.7
description: >
  50.01 is far from both sides. With no print and no previous close either, the queue is extended
  by 30 seconds and the opening is tried again. The later, narrow quote is ours.
config: bzx
steps:
  # A new series, which has no previous close.
  - add_instrument: {symbol: XYZ270115C00055000, rulebook: bzx}
  - away_quote: {symbol: XYZ270115C00055000, bid: 0.01, ask: 100.00}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00055000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 60.00}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00055000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 40.00}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00055000, phase: queuing, waiting_for: NO_VALID_PRICE}
  - expect_nothing: BUYER

  # A valid midpoint counts only when the extension is over.
  - away_quote: {symbol: XYZ270115C00055000, bid: 49.90, ask: 50.10}
  - advance: 29.999
  - expect_nothing: BUYER
  - advance: 0.001
  - expect: {to: BUYER, ExecType: fill, LastPx: 50.00}
  - expect: {to: SELLER, ExecType: fill, LastPx: 50.00}
