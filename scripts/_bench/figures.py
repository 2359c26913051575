"""A measured figure, its target, and how they are printed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any


class Missing(Exception):
    """This machine lacks something that a row needs."""


class Broken(Exception):
    """A server did not do the work, so its time would mean nothing."""


@dataclass(frozen=True)
class Options:
    # Quick runs are a twentieth of the size.
    quick: bool
    rounds: int | None
    # Those that were named. They replace each row's own choice.
    rulebooks: tuple[str, ...]

    def size(self, full: int) -> int:
        return full // 20 if self.quick else full

    def repeats(self, usual: int) -> range:
        return range(self.rounds or (1 if self.quick else usual))


@dataclass(frozen=True)
class Figure:
    what: str
    # One for each round.
    samples: Sequence[float]
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def value(self) -> float:
        return median(self.samples)

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f">= {self.at_least:,g}"
        return "" if self.at_most is None else f"<= {self.at_most:,g}"

    @property
    def met(self) -> bool | None:
        if self.at_least is not None:
            return self.value >= self.at_least
        return None if self.at_most is None else self.value <= self.at_most

    def untargeted(self) -> "Figure":
        return replace(self, at_least=None, at_most=None)

    def line(self) -> str:
        low, high = min(self.samples), max(self.samples)
        spread = f"{number(low)}-{number(high)}" if len(self.samples) > 1 else ""
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        value = f"{number(self.value)} {self.unit}"
        return columns(f"  {self.what}", value, spread, self.target, verdict, self.detail)

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"median": self.value, "met": self.met}


def columns(what: str, value: str, spread: str, target: str, verdict: str, detail: str) -> str:
    return f"{what:<38} {value:>11}  {spread:<15} {target:<8} {verdict:<7} {detail}".rstrip()


def number(value: float) -> str:
    return f"{value:,.{0 if abs(value) >= 100 else 1 if abs(value) >= 20 else 2}f}"


def duration(samples: Sequence[float]) -> str:
    seconds = median(samples)
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{number(seconds * scale)} {unit}"


def ratios(above: Sequence[float], below: Sequence[float]) -> list[float]:
    """Round by round, so that the machine's mood weighs on both."""
    return [one / other for one, other in zip(above, below, strict=True)]


def growth(what: str, small: Sequence[float], large: Sequence[float], most: float) -> Figure:
    detail = f"{duration(small)}, then {duration(large)}"
    return Figure(what, ratios(large, small), "x", detail, at_most=most)
