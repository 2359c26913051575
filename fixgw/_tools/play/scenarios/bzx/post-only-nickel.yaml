name: A slid bid steps back for a post-only offer, on a nickel tick
source: SR-BatsBZX-2016-16, Example 2
description: >
  A bid at 1.05 would lock the away offer, so it is ranked there and displayed at 1.00. A
  post-only offer at 1.05 posts without trading, and the bid is ranked 1.04 until that offer is
  gone. The step is one cent, and not one tick.
config: bzx
steps:
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}
  - away_quote: {symbol: XYZ270115P00050000, bid: 1.00, ask: 1.05}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: offer, Symbol: XYZ270115P00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.10}
  - expect: {to: SELLER, ClOrdID: offer, ExecType: new}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: slid, Symbol: XYZ270115P00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.05}
  - expect: {to: BUYER, ClOrdID: slid, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: SLID}
  - expect_order: {order: slid, ranked: 1.05, displayed: 1.00}
  - expect_book: {symbol: XYZ270115P00050000, bids: [10 at 1.00], asks: [10 at 1.10]}

  # The post-only offer joins the NBO.
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: post1, Symbol: XYZ270115P00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.05, ExecInst: post_only}
  - expect: {to: SELLER, ClOrdID: post1, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: STEPPED_BACK}
  - expect_order: {order: slid, ranked: 1.04, displayed: 1.00}
  - expect_book: {symbol: XYZ270115P00050000, bids: [10 at 1.00], asks: [10 at 1.05, 10 at 1.10]}

  # It is cancelled, and the bid has its rank back.
  - send: {from: SELLER, MsgType: OrderCancelRequest, ClOrdID: c1, OrigClOrdID: post1,
           Symbol: XYZ270115P00050000, Side: sell}
  - expect: {to: SELLER, OrigClOrdID: post1, ExecType: cancelled}
  - expect: {to: BUYER, ExecType: restated, Text: RETURNED}
  - expect_order: {order: slid, ranked: 1.05, displayed: 1.00, filled: 0}

  # The same happens if it is executed.
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: post2, Symbol: XYZ270115P00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.05, ExecInst: post_only}
  - expect: {to: SELLER, ClOrdID: post2, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: STEPPED_BACK}
  - expect_order: {order: slid, ranked: 1.04, displayed: 1.00}
  - send: {from: TAKER, MsgType: NewOrderSingle, ClOrdID: t1, Symbol: XYZ270115P00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.05}
  - expect: {to: TAKER, ClOrdID: t1, ExecType: new}
  - expect: {to: SELLER, ClOrdID: post2, ExecType: fill, LastPx: 1.05}
  - expect: {to: BUYER, ExecType: restated, Text: RETURNED}
  - expect_order: {order: slid, ranked: 1.05, displayed: 1.00, filled: 0}
