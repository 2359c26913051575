name: A slid bid steps back for a post-only offer, on a penny tick
source: SR-BatsBZX-2016-16, Example 1
description: >
  A bid at 1.01 would lock the away offer, so it is ranked there and displayed at 1.00. A
  post-only offer at 1.01 posts without trading, and the bid is ranked 1.00 until that offer is
  gone.
config: bzx
steps:
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.00, ask: 1.01}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: offer, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.02}
  - expect: {to: SELLER, ClOrdID: offer, ExecType: new}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: slid, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.01}
  - expect: {to: BUYER, ClOrdID: slid, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: SLID}
  - expect_order: {order: slid, ranked: 1.01, displayed: 1.00}
  - expect_book: {symbol: XYZ270115C00050000, bids: [10 at 1.00], asks: [10 at 1.02]}

  # The post-only offer joins the NBO.
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: post1, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.01, ExecInst: post_only}
  - expect: {to: SELLER, ClOrdID: post1, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: STEPPED_BACK}
  - expect_order: {order: slid, ranked: 1.00, displayed: 1.00}
  - expect_book: {symbol: XYZ270115C00050000, bids: [10 at 1.00], asks: [10 at 1.01, 10 at 1.02]}

  # It is cancelled, and the bid has its rank back.
  - send: {from: SELLER, MsgType: OrderCancelRequest, ClOrdID: c1, OrigClOrdID: post1,
           Symbol: XYZ270115C00050000, Side: sell}
  - expect: {to: SELLER, OrigClOrdID: post1, ExecType: cancelled}
  - expect: {to: BUYER, ExecType: restated, Text: RETURNED}
  - expect_order: {order: slid, ranked: 1.01, displayed: 1.00, filled: 0}

  # The same happens if it is executed.
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: post2, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.01, ExecInst: post_only}
  - expect: {to: SELLER, ClOrdID: post2, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: STEPPED_BACK}
  - expect_order: {order: slid, ranked: 1.00, displayed: 1.00}
  - send: {from: TAKER, MsgType: NewOrderSingle, ClOrdID: t1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.01}
  - expect: {to: TAKER, ClOrdID: t1, ExecType: new}
  - expect: {to: SELLER, ClOrdID: post2, ExecType: fill, LastPx: 1.01}
  - expect: {to: BUYER, ExecType: restated, Text: RETURNED}
  - expect_order: {order: slid, ranked: 1.01, displayed: 1.00, filled: 0}
