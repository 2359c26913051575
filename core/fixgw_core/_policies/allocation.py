"""Who trades first at one price."""

from .._book import Level
from .._orders import Order


def price_time(level: Level, quantity: int) -> list[tuple[Order, int]]:
    # Orders with nothing displayed wait at the back, so at the front only reserve is left.
    maker = next(iter(level.values()))
    return [(maker, min(maker.shown or maker.leaves, quantity))]
