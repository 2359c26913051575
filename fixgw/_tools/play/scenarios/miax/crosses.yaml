name: A cross trades whole, but never at a priority customer's price
source: SR-MIAX-2019-30, on MIAX Rule 515(h)
description: >
  Customer crosses and qualified contingent crosses trade at or inside the NBBO, and are otherwise
  cancelled. The filing gives the rule, and the numbers are ours.
config: miax
steps:
  - open: XYZ270115C00050000
  - send: {from: MM1, MsgType: Quote, QuoteID: q1, Symbol: XYZ270115C00050000,
           BidPx: 1.00, BidSize: 10, OfferPx: 1.10, OfferSize: 10}
  - expect: {to: MM1, QuoteID: q1, QuoteStatus: accepted}
  - send: {from: RETAIL, MsgType: NewOrderSingle, ClOrdID: r1, Symbol: XYZ270115C00050000,
           Side: buy, OrderQty: 1, OrdType: limit, Price: 1.02}
  - expect: {to: RETAIL, ClOrdID: r1, ExecType: new}

  # A customer cross inside the market.
  - send:
      {from: BROKER, MsgType: NewOrderCross, CrossID: x1, CrossType: customer_to_customer,
       CrossPrioritization: none, Symbol: XYZ270115C00050000, OrdType: limit, Price: 1.05,
       NoSides: [{Side: buy, ClOrdID: x1-buy, OrderQty: 10, CustomerOrFirm: customer},
                 {Side: sell, ClOrdID: x1-sell, OrderQty: 10, CustomerOrFirm: customer}]}
  - expect: {to: BROKER, ClOrdID: x1-buy, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x1-sell, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x1-buy, ExecType: fill, LastQty: 10, LastPx: 1.05}
  - expect: {to: BROKER, ClOrdID: x1-sell, ExecType: fill, LastQty: 10, LastPx: 1.05}

  # One at the resting priority customer's price.
  - send:
      {from: BROKER, MsgType: NewOrderCross, CrossID: x2, CrossType: customer_to_customer,
       CrossPrioritization: none, Symbol: XYZ270115C00050000, OrdType: limit, Price: 1.02,
       NoSides: [{Side: buy, ClOrdID: x2-buy, OrderQty: 10, CustomerOrFirm: customer},
                 {Side: sell, ClOrdID: x2-sell, OrderQty: 10, CustomerOrFirm: customer}]}
  - expect: {to: BROKER, ClOrdID: x2-buy, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x2-sell, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x2-buy, ExecType: cancelled, Text: CUSTOMER_AT_PRICE}
  - expect: {to: BROKER, ClOrdID: x2-sell, ExecType: cancelled, Text: CUSTOMER_AT_PRICE}

  # A qualified contingent cross at the NBO, and one beyond it.
  - send:
      {from: BROKER, MsgType: NewOrderCross, CrossID: x3, CrossType: contingent_cross,
       CrossPrioritization: none, Symbol: XYZ270115C00050000, OrdType: limit, Price: 1.10,
       NoSides: [{Side: buy, ClOrdID: x3-buy, OrderQty: 1000, CustomerOrFirm: customer},
                 {Side: sell, ClOrdID: x3-sell, OrderQty: 1000, CustomerOrFirm: firm}]}
  - expect: {to: BROKER, ClOrdID: x3-buy, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x3-sell, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x3-buy, ExecType: fill, LastQty: 1000, LastPx: 1.10}
  - expect: {to: BROKER, ClOrdID: x3-sell, ExecType: fill, LastQty: 1000, LastPx: 1.10}
  - send:
      {from: BROKER, MsgType: NewOrderCross, CrossID: x4, CrossType: contingent_cross,
       CrossPrioritization: none, Symbol: XYZ270115C00050000, OrdType: limit, Price: 1.11,
       NoSides: [{Side: buy, ClOrdID: x4-buy, OrderQty: 1000, CustomerOrFirm: customer},
                 {Side: sell, ClOrdID: x4-sell, OrderQty: 1000, CustomerOrFirm: firm}]}
  - expect: {to: BROKER, ClOrdID: x4-buy, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x4-sell, ExecType: new}
  - expect: {to: BROKER, ClOrdID: x4-buy, ExecType: cancelled, Text: CROSS_OUTSIDE_NBBO}
  - expect: {to: BROKER, ClOrdID: x4-sell, ExecType: cancelled, Text: CROSS_OUTSIDE_NBBO}
