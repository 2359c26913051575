"""Theoretical values of stocks and options.

A value depends only on the seed and the time, so the clock can jump a year in one step.
Floats are fine here: a value becomes a price only when it is put on a tick.
"""

from dataclasses import dataclass
from functools import lru_cache
from hashlib import blake2b
from math import erf, exp, log, sqrt

from fixgw_core.internal import HOUR, SECOND, Hours, OptionSymbol, on_day

_YEAR = 365 * 24 * HOUR
_NEW_LIFE = 30 * 24 * HOUR
# Waves of these lengths, in seconds, add up to something like a random walk. With none longer, a
# stock stays within 9% of where it began, and so clear of a short sale period.
_WAVES = tuple(3 * 4**n for n in range(7))
_PER_ROOT_SECOND = 0.00018
_LEAST_VOLATILITY, _MOST_VOLATILITY = 0.05, 3.0


class Draws:
    """Up to 32 random numbers, which are the same for the same key on any machine."""

    __slots__ = ("_bytes",)

    def __init__(self, *key: object) -> None:
        self._bytes = iter(blake2b(repr(key).encode()).digest())

    def fraction(self) -> float:
        return (next(self._bytes) << 8 | next(self._bytes)) / 65536

    def chance(self, odds: float) -> bool:
        return self.fraction() < odds

    def between(self, least: int, most: int) -> int:
        return least + int(self.fraction() * (most - least + 1))


class Walk:
    """A stock's or an index's value."""

    def __init__(self, seed: int, symbol: str, value: float, elapsed: int) -> None:
        self._seed, self._symbol = seed, symbol
        self.pass_through(value, elapsed)

    def pass_through(self, value: float, elapsed: int) -> None:
        self._scale = value / _factor(self._seed, self._symbol, elapsed)

    def at(self, elapsed: int) -> float:
        return self._scale * _factor(self._seed, self._symbol, elapsed)


@lru_cache(maxsize=64)
def _factor(seed: int, symbol: str, elapsed: int) -> float:
    total = 0.0
    for wave in _WAVES:
        number, past = divmod(elapsed, wave * SECOND)
        start = _wave_point(seed, symbol, wave, number)
        end = _wave_point(seed, symbol, wave, number + 1)
        total += (start + (end - start) * past / (wave * SECOND)) * sqrt(wave)
    return exp(total * _PER_ROOT_SECOND)


@lru_cache(maxsize=512)
def _wave_point(seed: int, symbol: str, wave: int, number: int) -> float:
    return Draws(seed, symbol, wave, number).fraction() * 2 - 1


@dataclass(frozen=True, slots=True)
class Option:
    call: bool
    strike: int
    expires: int

    @classmethod
    def of(cls, symbol: OptionSymbol, start: int) -> "Option":
        """A config outlives its options, so one that has expired at `start` gets 30 more days."""
        expires = on_day(symbol.expiry, Hours().close)
        return cls(symbol.call, symbol.strike, expires if expires > start else start + _NEW_LIFE)

    def value(self, spot: float, volatility: float, now: int) -> float:
        """Black and Scholes, with no interest or dividends. Past its date, the intrinsic value."""
        sign = 1 if self.call else -1
        intrinsic = max(sign * (spot - self.strike), 0)
        if now >= self.expires or not self.strike:
            return intrinsic
        spread = volatility * sqrt((self.expires - now) / _YEAR)
        d1 = log(spot / self.strike) / spread + spread / 2
        worth = sign * (spot * _normal(sign * d1) - self.strike * _normal(sign * (d1 - spread)))
        return max(worth, intrinsic)

    def implied_volatility(self, price: int, spot: float, now: int) -> float:
        """If no plausible volatility gives that price, it is the nearest one."""
        low, high = _LEAST_VOLATILITY, _MOST_VOLATILITY
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if self.value(spot, middle, now) < price else (low, middle)
        return low


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2
