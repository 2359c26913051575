name: Under the earlier rule, two wide quotes keep the series shut
source: SR-MIAX-2020-04, Example 1
description: >
  Each quote is judged alone against 5.00. The lead market maker's is 6.60 wide and the away quote
  24.00, so the series does not open.
config:
  instruments: [{symbol: XYZ270115C00050000, rulebook: miax}]
  sessions: [{comp_id: PLMM1, role: plmm}]
  rules: {miax: {opening_check: valid_width}}
steps:
  - send: {from: PLMM1, MsgType: Quote, QuoteID: q1, Symbol: XYZ270115C00050000,
           BidPx: 23.90, BidSize: 10, OfferPx: 30.50, OfferSize: 10}
  - expect: {to: PLMM1, QuoteID: q1, QuoteStatus: accepted}
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}
  - advance: 0.5
  - away_quote: {symbol: XYZ270115C00050000, bid: 0.00, ask: 24.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: AWAITING_QUOTES}
