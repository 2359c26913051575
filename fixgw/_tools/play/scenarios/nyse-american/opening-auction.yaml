name: Within the table's spread there is an opening auction
source: SR-MIAX-2020-04, which describes NYSE American's opening
description: >
  Below a bid of 2.00, the spread may be 0.25. The filing's footnote 40 gives the table. The quote
  and the orders are ours, as is the choice of the price nearest the midpoint.
config: nyse-american
steps:
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.05, ask: 1.30}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.10}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.30}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - clock: 09:30
  - away_quote: {symbol: XYZ, bid: 49.99, ask: 50.01}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect: {to: BUYER, ExecType: fill, LastQty: 10, LastPx: 1.18}
  - expect: {to: SELLER, ExecType: fill, LastQty: 10, LastPx: 1.18}
