name: The Aggregate Risk Manager pulls a market maker's quotes
source: SR-MIAX-2016-10, on MIAX Rule 612
description: >
  Each fill counts as a percentage of its quote. At the limit, here 105% within a second, all the
  quotes in the underlying go. The filing gives the rule, and the numbers are ours.
config: miax
steps:
  - open: XYZ
  - send: {from: MM1, MsgType: Quote, QuoteID: call, Symbol: XYZ270115C00050000,
           BidPx: 1.00, BidSize: 100, OfferPx: 1.10, OfferSize: 100}
  - expect: {to: MM1, QuoteID: call, QuoteStatus: accepted}
  - send: {from: MM1, MsgType: Quote, QuoteID: put, Symbol: XYZ270115P00050000,
           BidPx: 1.00, BidSize: 100, OfferPx: 1.10, OfferSize: 100}
  - expect: {to: MM1, QuoteID: put, QuoteStatus: accepted}

  # 100% of one quote and 4% of the other.
  - house_order: {symbol: XYZ270115C00050000, side: buy, quantity: 100, price: 1.10}
  - house_order: {symbol: XYZ270115P00050000, side: buy, quantity: 4, price: 1.10}
  - expect: {to: MM1, ClOrdID: call, LastQty: 100}
  - expect: {to: MM1, ClOrdID: put, LastQty: 4}
  - expect_nothing: MM1

  # One more contract makes 105%.
  - house_order: {symbol: XYZ270115P00050000, side: buy, quantity: 1, price: 1.10}
  - expect: {to: MM1, ClOrdID: put, LastQty: 1}
  - expect: {to: MM1, ClOrdID: call, Side: buy, ExecType: cancelled, Text: RISK_LIMIT}
  - expect: {to: MM1, ClOrdID: put, Side: buy, ExecType: cancelled, Text: RISK_LIMIT}
  - expect: {to: MM1, ClOrdID: put, Side: sell, ExecType: cancelled, Text: RISK_LIMIT}
  - send: {from: MM1, MsgType: Quote, QuoteID: early, Symbol: XYZ270115C00050000,
           BidPx: 1.00, BidSize: 100, OfferPx: 1.10, OfferSize: 100}
  - expect: {to: MM1, QuoteID: early, QuoteStatus: rejected, Text: RISK_LIMIT}

  # Cancelling all its quotes re-engages it.
  - send: {from: MM1, MsgType: QuoteCancel, QuoteID: z1, QuoteCancelType: cancel_all_quotes}
  - expect: {to: MM1, MsgType: QuoteAck, QuoteID: z1}
  - send: {from: MM1, MsgType: Quote, QuoteID: again, Symbol: XYZ270115C00050000,
           BidPx: 1.00, BidSize: 100, OfferPx: 1.10, OfferSize: 100}
  - expect: {to: MM1, QuoteID: again, QuoteStatus: accepted}
