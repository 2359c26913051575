name: With no valid price, the operator's opening cancels what crosses
source: SR-BATS-2014-003, on BATS Rule 21.7
description: >
  There is no NBBO, print or previous close. Halfway between the best bid, 10.07, and the best
  offer, 10.03, is 10.05. All that is at or through it is cancelled, and the series opens 10.04 x
  10.07.
config: bzx
steps:
  # A new series, which has no previous close.
  - add_instrument: {symbol: XYZ270115C00055000, rulebook: bzx}
  - send: {from: A, MsgType: NewOrderSingle, ClOrdID: bid-10.04, Symbol: XYZ270115C00055000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 10.04}
  - expect: {to: A, ClOrdID: bid-10.04, ExecType: new}
  - send: {from: A, MsgType: NewOrderSingle, ClOrdID: bid-10.06, Symbol: XYZ270115C00055000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 10.06}
  - expect: {to: A, ClOrdID: bid-10.06, ExecType: new}
  - send: {from: A, MsgType: NewOrderSingle, ClOrdID: bid-10.07, Symbol: XYZ270115C00055000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 10.07}
  - expect: {to: A, ClOrdID: bid-10.07, ExecType: new}
  - send: {from: A, MsgType: NewOrderSingle, ClOrdID: offer-10.03, Symbol: XYZ270115C00055000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 10.03}
  - expect: {to: A, ClOrdID: offer-10.03, ExecType: new}
  - send: {from: A, MsgType: NewOrderSingle, ClOrdID: offer-10.07, Symbol: XYZ270115C00055000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 10.07}
  - expect: {to: A, ClOrdID: offer-10.07, ExecType: new}
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00055000, phase: queuing, waiting_for: NO_VALID_PRICE}

  - open: XYZ270115C00055000
  - expect: {to: A, ClOrdID: bid-10.06, ExecType: cancelled, Text: CONTINGENT_OPEN}
  - expect: {to: A, ClOrdID: bid-10.07, ExecType: cancelled, Text: CONTINGENT_OPEN}
  - expect: {to: A, ClOrdID: offer-10.03, ExecType: cancelled, Text: CONTINGENT_OPEN}
  - expect_nothing: A
  - expect_instrument: {symbol: XYZ270115C00055000, phase: open, last: none}
  - expect_book: {symbol: XYZ270115C00055000, bids: [10 at 10.04], asks: [10 at 10.07]}
