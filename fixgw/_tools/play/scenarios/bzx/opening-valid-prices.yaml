name: The valid prices of 1.65 x 2.25 are 1.65 to 1.90 and 2.00 to 2.25
source: SR-BATS-2014-003, on BATS Rule 21.7
description: >
  Each edge of the two windows is tried as the last print, from both sides, with a market order to
  buy and one to sell. The midpoint and the previous close, 1.50, are not valid, so the print
  decides.
config: bzx
steps:
  # A last print of 1.64 is not valid.
  - &nbbo {away_quote: {symbol: XYZ270115C00050000, bid: 1.65, ask: 2.25}}
  - &buy {house_order: {symbol: XYZ270115C00050000, side: buy, quantity: 10}}
  - &sell {house_order: {symbol: XYZ270115C00050000, side: sell, quantity: 10}}
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 1.64}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: NO_VALID_PRICE}

  # A last print of 1.65 is valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 1.65}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: open, last: 1.65}

  # A last print of 1.90 is valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 1.90}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: open, last: 1.90}

  # A last print of 1.91 is not valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 1.91}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: NO_VALID_PRICE}

  # A last print of 1.99 is not valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 1.99}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: NO_VALID_PRICE}

  # A last print of 2.00 is valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 2.00}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: open, last: 2.00}

  # A last print of 2.25 is valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 2.25}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: open, last: 2.25}

  # A last print of 2.26 is not valid.
  - reset
  - *nbbo
  - *buy
  - *sell
  - clock: 09:30
  - away_trade: {symbol: XYZ270115C00050000, price: 2.26}
  - away_trade: {symbol: XYZ, price: 50.00}
  - expect_instrument: {symbol: XYZ270115C00050000, phase: queuing, waiting_for: NO_VALID_PRICE}
