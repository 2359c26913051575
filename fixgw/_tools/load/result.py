"""What a run found, as numbers, JSON and text."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from .plan import Plan

_PERCENTILES = {"min": 0, "p50": 500, "p90": 900, "p99": 990, "p99.9": 999, "max": 1000}
_REASONS_SHOWN = 5
# Beyond this share of a core, the generator may be what limits the rate.
_BUSY = 0.8


@dataclass
class Result:
    plan: Plan
    sent: int = 0
    # Execution reports, and those among them that completed an order.
    reports: int = 0
    filled: int = 0
    rejects: Counter[str] = field(default_factory=Counter)
    # Seconds from each order's intended send time: to its first answer, and to when it was sent.
    latencies: "array[float]" = field(default_factory=lambda: array("d"))
    lags: "array[float]" = field(default_factory=lambda: array("d"))
    # From the first order to the last report.
    seconds: float = 0.0
    # The generator's own CPU time over the time that it ran.
    cpu_share: float = 0.0
    # Why the run ended early.
    failure: str | None = None

    @property
    def answered(self) -> int:
        return len(self.latencies)

    @property
    def throughput(self) -> float:
        return self.answered / self.seconds if self.seconds else 0.0

    @property
    def problem(self) -> str | None:
        if self.failure or not self.rejects:
            return self.failure
        reason = self.rejects.most_common(1)[0][0]
        return f"{self.rejects.total():,} of {self.sent:,} orders were rejected; most for: {reason}"

    def as_json(self) -> dict[str, Any]:
        plan = self.plan
        return {
            "ok": self.problem is None,
            "problem": self.problem,
            "address": plan.address,
            "version": plan.version.begin_string,
            "clients": plan.clients,
            "window": None if plan.rate else plan.window,
            "rate": plan.rate,
            "orders": plan.orders,
            "sent": self.sent,
            "answered": self.answered,
            "rejected": self.rejects.total(),
            "reject_reasons": dict(self.rejects.most_common()),
            "reports": self.reports,
            "filled": self.filled,
            "seconds": round(self.seconds, 6),
            "orders_per_second": round(self.throughput, 1),
            "latency_ms": percentiles(self.latencies),
            "send_lag_ms": percentiles(self.lags),
            "generator_cpu_share": round(self.cpu_share, 3),
        }

    def as_text(self) -> str:
        plan = self.plan
        clients = "1 client" if plan.clients == 1 else f"{plan.clients:,} clients"
        generator = f"{self.cpu_share:.0%} of a core"
        if lags := percentiles(self.lags):
            generator += f"; behind its schedule by {lags['p50']:.3f} ms (p99 {lags['p99']:.3f})"
        if self.cpu_share > _BUSY:
            generator += ". It may be the limit: run several, each with its own --sender"
        latencies = percentiles(self.latencies) or {}
        latency = "  ".join(f"{name} {ms:,.3f}" for name, ms in latencies.items())
        counts = f"{self.sent:,} sent, {self.answered:,} answered"
        rows = [
            ("Load", f"{plan.address}, {plan.version.begin_string}, {clients}, {_rate_text(plan)}"),
            ("Orders", f"{counts}, {self.rejects.total():,} rejected"),
            ("Reports", f"{self.reports:,}; {self.filled:,} orders were filled"),
            ("Throughput", f"{self.throughput:,.0f} orders/s over {self.seconds:,.3f} s"),
            ("Latency, ms", latency or "none"),
            ("Generator", generator),
        ]
        reasons = self.rejects.most_common(_REASONS_SHOWN)
        rows += [("Rejected", f"{count:,} for: {reason}") for reason, count in reasons]
        return "\n".join(f"{name:<13}{text}" for name, text in rows)


def percentiles(seconds: Iterable[float]) -> dict[str, float] | None:
    """Milliseconds, by nearest rank: each is a time that some order really took."""
    ordered = sorted(seconds)
    if not ordered:
        return None
    ranks = {name: math.ceil(len(ordered) * mille / 1000) for name, mille in _PERCENTILES.items()}
    return {name: round(ordered[max(rank, 1) - 1] * 1000, 4) for name, rank in ranks.items()}


def _rate_text(plan: Plan) -> str:
    if plan.rate:
        return f"at {plan.rate:,.10g} orders/s"
    return "one order at a time" if plan.window == 1 else f"pipelined {plan.window:,} deep"
