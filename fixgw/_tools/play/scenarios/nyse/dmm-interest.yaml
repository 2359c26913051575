name: In an exchange-facilitated auction, marketable DMM interest is cancelled
source: SR-NYSE-2020-29, on NYSE Rule 7.35C
description: >
  The reference price is 10.00, and the collars 9.00 and 11.00. DMM interest may not trade in the
  auction. Of two DMM orders that could trade, the older goes, so orders 1 and 2 are cancelled and
  the stock opens on a quote.
config: nyse
steps:
  - send: {from: DMM1, MsgType: NewOrderSingle, ClOrdID: 1, Symbol: XYZ,
           Side: buy, OrderQty: 1000, OrdType: limit, Price: 10.05}
  - expect: {to: DMM1, ClOrdID: 1, ExecType: new}
  - send: {from: DMM1, MsgType: NewOrderSingle, ClOrdID: 2, Symbol: XYZ,
           Side: sell, OrderQty: 1000, OrdType: limit, Price: 10.00}
  - expect: {to: DMM1, ClOrdID: 2, ExecType: new}
  - send: {from: DMM1, MsgType: NewOrderSingle, ClOrdID: 3, Symbol: XYZ,
           Side: buy, OrderQty: 1000, OrdType: limit, Price: 10.02}
  - expect: {to: DMM1, ClOrdID: 3, ExecType: new}
  - send: {from: BROKER, MsgType: NewOrderSingle, ClOrdID: 4, Symbol: XYZ,
           Side: sell, OrderQty: 1000, OrdType: limit, Price: 10.03}
  - expect: {to: BROKER, ClOrdID: 4, ExecType: new}

  - clock: 09:30
  - expect: {to: DMM1, ClOrdID: 1, ExecType: cancelled, Text: DMM_INTEREST}
  - expect: {to: DMM1, ClOrdID: 2, ExecType: cancelled, Text: DMM_INTEREST}
  - expect_nothing: DMM1
  - expect_nothing: BROKER
  - expect_instrument: {symbol: XYZ, phase: open, bid: 10.02, ask: 10.03, last: none}
