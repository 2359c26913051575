name: When the away market uncrosses, the first trade is at our midpoint
source: SR-MIAX-2019-30, on MIAX Rule 515, Interpretation and Policy .02
description: >
  Against a crossed away quote, a bid and an offer are both managed, and displayed 0.99 x 1.11.
  Once it uncrosses they trade at the middle of that. The filing gives the rule, and the numbers
  are ours.
config: miax
steps:
  - open: XYZ270115C00050000
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.10, ask: 1.00}

  # MaxPriceLevels(1090) sets price protection too wide to interfere.
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.20, MaxPriceLevels: 50}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: SLID}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 0.90, MaxPriceLevels: 50}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}
  - expect: {to: SELLER, ExecType: restated, Text: SLID}
  - expect_book: {symbol: XYZ270115C00050000, bids: [10 at 0.99], asks: [10 at 1.11]}

  - away_quote: {symbol: XYZ270115C00050000, bid: 0.95, ask: 1.15}
  - expect: {to: BUYER, ExecType: fill, LastQty: 10, LastPx: 1.05}
  - expect: {to: SELLER, ExecType: fill, LastQty: 10, LastPx: 1.05}
