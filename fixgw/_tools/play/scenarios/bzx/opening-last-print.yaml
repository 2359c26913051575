name: With a wide NBBO the series opens at its last print
source: SR-BATS-2014-003, on BATS Rule 21.7
description: >
  Against 1.65 x 2.25 the Minimum Amount goes by the NBB, and is 0.25. The midpoint, 1.95, is 0.30
  from both sides and so is not valid. The last print, 1.75, is.
config: bzx
steps:
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.65, ask: 2.25}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 2.25}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.65}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 1.75}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect: {to: BUYER, ExecType: fill, LastQty: 10, LastPx: 1.75}
  - expect: {to: SELLER, ExecType: fill, LastQty: 10, LastPx: 1.75}
