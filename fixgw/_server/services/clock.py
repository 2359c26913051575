"""The exchange's clock."""

from datetime import datetime, time
from time import monotonic_ns, time_ns

from fixgw_config._schema import Clock as ClockConfig
from fixgw_core.internal import to_instant, to_local


class Clock:
    def __init__(self, config: ClockConfig) -> None:
        self.mode = config.mode
        self.speed = config.speed if config.mode == "real" else 0
        now = time_ns() // 1000 * 1000
        self._start = instant_of(config.start, now) if config.start else now
        self._follows_wall = follows_wall(config)
        self.restart()

    def now(self) -> int:
        # Monotonic, since the core's time must never go back when the machine's does.
        passed = monotonic_ns() - self._read_at
        return self._reading + (passed if self.speed == 1 else int(passed * self.speed))

    def set(self, instant: int) -> None:
        self._reading, self._read_at = instant, monotonic_ns()

    def resume(self, stopped: int) -> None:
        """After a restart. Only a clock that follows the wall has gone on meanwhile."""
        self.set(max(stopped, time_ns()) if self._follows_wall else stopped)

    def restart(self) -> None:
        self.set(time_ns() if self._follows_wall else self._start)


def follows_wall(config: ClockConfig) -> bool:
    return config.mode == "real" and config.start is None


def instant_of(moment: datetime | time, now: int) -> int:
    """A time of day is on the day that `now` is."""
    if isinstance(moment, time):
        moment = datetime.combine(to_local(now).date(), moment)
    return to_instant(moment)
