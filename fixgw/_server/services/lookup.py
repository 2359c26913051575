"""What a dialect may look up while it reads a request."""

from fixgw_config import Config
from fixgw_core import Kind, Reason
from fixgw_core.internal import HostedExchange, Order

from .engine import Engine


class ExchangeLookup:
    def __init__(self, engine: Engine, config: Config) -> None:
        self._engine = engine
        self._symbols = {
            (key, value): listed.symbol
            for listed in config.instruments
            for key, value in listed._identifiers().items()
        }
        self._keys = {(symbol, key) for (key, _), symbol in self._symbols.items()}

    def order(self, owner: str, cl_ord_id: str, firm: str, order_id: int) -> Order | Reason:
        return self._today().order(owner, cl_ord_id, firm, order_id)

    def order_using(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        return self._today().order_using(owner, cl_ord_id, firm)

    def orders_named(self, owner: str, cl_ord_id: str) -> list[Order]:
        return self._engine.exchange.orders_named(owner, cl_ord_id)

    def order_by_id(self, order_id: int) -> Order | None:
        return self._engine.exchange.order_by_id(order_id)

    def kind_of(self, symbol: str) -> Kind | None:
        market = self._engine.exchange.market(symbol)
        return None if isinstance(market, Reason) else market.instrument.kind

    def symbol_with(self, key: str, value: str) -> str | None:
        return self._symbols.get((key, value))

    def has(self, symbol: str, key: str) -> bool:
        return (symbol, key) in self._keys

    def _today(self) -> HostedExchange:
        """The core's time moves only with a command, and there may have been none today."""
        engine = self._engine
        new_day = engine.clock.now() >= engine.exchange.day_ends
        return engine.catch_up() if new_day else engine.exchange
