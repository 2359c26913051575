name: A liquidity refresh pause runs its 20 ms
source: SR-MIAX-2019-30, on MIAX Rule 515(c)(3)
description: >
  An order that exhausts a market maker's quote waits before it trades at the next price. The
  filing gives the rule, and the numbers are ours.
config: miax
steps:
  - open: XYZ270115C00050000
  - away_quote: {symbol: XYZ270115C00050000, bid: 0.95, ask: 1.20}
  - send: {from: MM1, MsgType: Quote, QuoteID: q1, Symbol: XYZ270115C00050000,
           BidPx: 1.00, BidSize: 10, OfferPx: 1.10, OfferSize: 10}
  - expect: {to: MM1, QuoteID: q1, QuoteStatus: accepted}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: s1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.12}
  - expect: {to: SELLER, ClOrdID: s1, ExecType: new}

  # The order exhausts the quote, where this exchange was alone at the NBO.
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: b1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 25, OrdType: limit, Price: 1.13}
  - expect: {to: BUYER, ClOrdID: b1, ExecType: new}
  - expect: {to: BUYER, ExecType: partial_fill, LastQty: 10, LastPx: 1.10}
  - expect: {to: BUYER, ExecType: restated, LeavesQty: 15, Text: REFRESH_PAUSE}

  # 1.11 crosses the original NBO of 1.10, but not the current one, so the pause goes on.
  - send: {from: OTHER, MsgType: NewOrderSingle, ClOrdID: o1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 3, OrdType: limit, Price: 1.11}
  - expect: {to: OTHER, ClOrdID: o1, ExecType: new}
  - expect_nothing: BUYER
  - expect_instrument: {symbol: XYZ270115C00050000, waiting_for: REFRESH_PAUSE}

  - advance: 0.019
  - expect_nothing: BUYER
  - advance: 0.001
  - expect: {to: BUYER, ExecType: partial_fill, LastQty: 10, LastPx: 1.12, LeavesQty: 5}
  - expect: {to: BUYER, ExecType: restated, Text: RELEASED}
  - expect_book: {symbol: XYZ270115C00050000, bids: [5 at 1.13, 3 at 1.11, 10 at 1.00], asks: []}
