"""The listed instruments, and how a symbol finds its market."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Final

from .._model.instrument import Instrument, Kind, Listing, Phase
from .._model.order import Order
from .._model.prices import dollars
from .._model.reasons import Code, Reason, Refused, because, refuse_if
from .._model.symbology import OptionSymbol, canonical, symbol_fault
from .ledger import Ledger
from .market import Market
from .rulebook import Rulebook

_MOST_AUTO_LISTED: Final = 20_000


class Listings:
    def __init__(
        self,
        ledger: Ledger,
        rules_for: Callable[[Instrument], Rulebook[Market]],
        start_day: Callable[[Market, Market | None], None],
        auto_list: bool,
    ) -> None:
        self.ledger = ledger
        self.markets: dict[str, Market] = {}
        # The markets that the current command, or timer, has reached.
        self.touched: dict[str, Market] = {}
        self._rules_for = rules_for
        self._start_day = start_day
        self._auto_list = auto_list
        self._series: dict[str, list[Market]] = {}
        # The symbols and underlyings that are the same but for case, such as KPD and KpD.
        self._spellings: dict[str, list[str]] = {}

    def add(self, listing: Listing) -> Market:
        listing = replace(listing, symbol=canonical(listing.symbol))
        refuse_if(self._listing_refusal(listing))
        option = OptionSymbol.parse(listing.symbol)
        kind = listing.kind or (Kind.OPTION if option else Kind.EQUITY)
        underlying = option.root if option and kind is not Kind.EQUITY else listing.symbol
        number = len(self.markets)
        market = self.index(Instrument(listing, kind, underlying, number, listing.previous_close))
        self.touched[market.symbol] = market
        self._start_day(market, self.markets.get(underlying))
        return market

    def index(self, instrument: Instrument) -> Market:
        market = Market(instrument, self._rules_for(instrument), self.ledger)
        self.markets[market.symbol] = market
        self._series.setdefault(instrument.underlying, []).append(market)
        for name in (market.symbol, instrument.underlying):
            spellings = self._spellings.setdefault(name.casefold(), [])
            if name not in spellings:
                spellings.append(name)
        return market

    def touch(self, symbol: str) -> Market:
        market = self.touched[symbol] = self.markets[symbol]
        return market

    def use(self, symbol: str) -> Market | Reason:
        """The market in a symbol, listed now if the exchange lists on first use."""
        if symbol in self.markets:
            return self.touch(symbol)
        if (
            self._auto_list
            and not symbol_fault(symbol)
            # Another case is likely a slip, so such a symbol has to be listed on purpose.
            and symbol in self._spellings.get(symbol.casefold(), [symbol])
            and len(self.markets) < _MOST_AUTO_LISTED
        ):
            market = self.add(Listing(symbol))
            market.instrument.auto_listed = True
            return market
        return self.unknown(symbol)

    def family(self, symbol: str) -> list[Market]:
        """An underlying's series and its own market, or else the one series."""
        if symbol in self._series:
            return self._series[symbol]
        return [self.markets[symbol]] if symbol in self.markets else []

    def touch_queuing_series(self, underlying: str) -> None:
        for market in self._series.get(underlying, ()):
            if market.instrument.stage is Phase.QUEUING:
                self.touched[market.symbol] = market

    def use_family(self, symbol: str, *, may_list: bool = True) -> list[Market]:
        """For the operator's commands. One that a new listing would refuse must not list."""
        symbol = canonical(symbol)
        if not self.family(symbol):
            found = self.use(symbol) if may_list else self.unknown(symbol)
            if isinstance(found, Reason):
                raise Refused(found)
        return [self.touch(market.symbol) for market in self.family(symbol)]

    def live_orders(self, owner: str, symbols: Iterable[str] | None) -> list[Order]:
        """With their owner's quotes, oldest first."""
        wanted = self.markets if symbols is None else set(symbols) & self.markets.keys()
        orders = [o for s in wanted for o in self.markets[s].live.values() if o.owner == owner]
        waiting = self.ledger.unaccepted.values()
        orders += [o for o in waiting if o.owner == owner and o.terms.symbol in wanted]
        return sorted(orders, key=lambda order: order.id)

    def commitment(self, order: Order) -> Reason | None:
        """Why an order can be neither cancelled nor changed for now."""
        if order.hold:
            market = self.markets[order.terms.symbol]
            for handler in market.rules.handlers:
                if reason := handler.commitment(market, order):
                    return reason
        return None

    def unknown(self, symbol: str) -> Reason:
        template = "{symbol} is not listed"
        near = self._spellings.get(canonical(symbol).casefold())
        if near and symbol not in near:
            template += "; symbols are case-sensitive, so did you mean {listed}?"
            return because(Code.UNKNOWN_SYMBOL, template, symbol=symbol, listed=" or ".join(near))
        if symbol in self._series:
            template += " itself; options on it are, such as {series}"
            series = self._series[symbol][0].symbol
            return because(Code.UNKNOWN_SYMBOL, template, symbol=symbol, series=series)
        if fault := symbol_fault(symbol):
            template += ", and " + fault
        return because(Code.UNKNOWN_SYMBOL, template, symbol=symbol)

    def _listing_refusal(self, listing: Listing) -> Reason | None:
        symbol = listing.symbol
        if fault := symbol_fault(symbol):
            return because(Code.BAD_LISTING, "'{symbol}' " + fault, symbol=symbol)
        if symbol in self.markets:
            return because(Code.ALREADY_LISTED, "{symbol} is already listed", symbol=symbol)
        for name, price in (("tick", listing.tick), ("previous close", listing.previous_close)):
            if price is not None and price <= 0:
                template = "the {name} {price} is not above zero"
                return because(Code.BAD_LISTING, template, name=name, price=dollars(price))
        return None
