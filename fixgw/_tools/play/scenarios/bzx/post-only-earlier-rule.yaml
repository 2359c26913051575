name: Under the earlier rule, the post-only offer is rejected
source: SR-BatsBZX-2016-16, Examples 1 and 2
description: >
  Before this filing, a post-only order that met a slid order's ranked price was turned away.
config:
  instruments:
    - {symbol: XYZ270115C00050000, rulebook: bzx}
    - {symbol: XYZ270115P00050000, rulebook: bzx, tick: 0.05}
  rules: {bzx: {contra_post_only: reject}}
steps:
  - clock: 09:30
  - away_trade: {symbol: XYZ, price: 50.00}

  # On a penny tick.
  - away_quote: {symbol: XYZ270115C00050000, bid: 1.00, ask: 1.01}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: penny, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.01}
  - expect: {to: BUYER, ClOrdID: penny, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: SLID}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: post-penny, Symbol: XYZ270115C00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.01, ExecInst: post_only}
  - expect: {to: SELLER, ExecType: rejected, Text: POST_ONLY}
  - expect_order: {order: penny, ranked: 1.01, displayed: 1.00}

  # On a nickel tick.
  - away_quote: {symbol: XYZ270115P00050000, bid: 1.00, ask: 1.05}
  - send: {from: BUYER, MsgType: NewOrderSingle, ClOrdID: nickel, Symbol: XYZ270115P00050000,
           Side: buy, OrderQty: 10, OrdType: limit, Price: 1.05}
  - expect: {to: BUYER, ClOrdID: nickel, ExecType: new}
  - expect: {to: BUYER, ExecType: restated, Text: SLID}
  - send: {from: SELLER, MsgType: NewOrderSingle, ClOrdID: post-nickel, Symbol: XYZ270115P00050000,
           Side: sell, OrderQty: 10, OrdType: limit, Price: 1.05, ExecInst: post_only}
  - expect: {to: SELLER, ExecType: rejected, Text: POST_ONLY}
  - expect_order: {order: nickel, ranked: 1.05, displayed: 1.00}
