name: The composite of two wide quotes opens the series
source: SR-MIAX-2020-04, Example 2
description: >
  The higher bid and the lower offer make 23.90 x 24.00, which is 0.10 wide. The filing also
  writes it once as 23.90 x 24.10, which we read as a slip.
config: miax
steps:
  - send: {from: PLMM1, MsgType: Quote, QuoteID: q1, Symbol: XYZ270115C00050000,
           BidPx: 23.90, BidSize: 10, OfferPx: 30.50, OfferSize: 10}
  - expect: {to: PLMM1, QuoteID: q1, QuoteStatus: accepted}
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}
  - advance: 0.5
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: COMPOSITE_TOO_WIDE}

  - away_quote: {symbol: XYZ270115C00050000, bid: 0.00, ask: 24.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: open, nbb: 23.90, nbo: 24.00}
  - expect_book: {symbol: XYZ270115C00050000, bids: [10 at 23.90], asks: [10 at 30.50]}
