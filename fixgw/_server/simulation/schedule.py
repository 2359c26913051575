"""The instants at which the simulation steps."""

from collections.abc import Iterable

from fixgw_core.internal import HOUR, MINUTE, SECOND, next_at

# A move of the clock that would take more turns is sampled, except for its last steps.
_MOST_TURNS = 7200
_LAST_STEPS = 30
# One sample skips at most 1/48 of the whole move, and 1/4 of what is left of it.
_PARTS_OF_ALL, _PARTS_OF_REST = 48, 4
_STEPS_A_WALL_SECOND = 4
_DAY = 24 * HOUR

ON_CLOSE_FROM = 15 * MINUTE
ON_CLOSE_UNTIL = 10 * MINUTE


class Schedule:
    """Steps are counted from `origin`, so they do not depend on how the clock gets to them."""

    def __init__(self, origin: int, speed: float, fixed_times: Iterable[int]) -> None:
        """`fixed_times` are times of day that are never stepped over."""
        self.origin = origin
        self.period = max(int(speed / _STEPS_A_WALL_SECOND), 1) * SECOND
        self._fixed_times = sorted(set(fixed_times))
        self._next_fixed = 0
        # The stretch that is being sampled.
        self._sampled = origin, origin

    def number(self, instant: int) -> int:
        return (instant - self.origin) // self.period

    def after(self, instant: int, target: int, turns: int = 1) -> int:
        """The next step, when the clock is on its way to `target` and each step has `turns`."""
        start, end = self._sampled
        if instant >= end and (target - instant) * turns > _MOST_TURNS * self.period:
            start, end = self._sampled = instant, target - _LAST_STEPS * self.period
        stride = max(min((end - start) // _PARTS_OF_ALL, (end - instant) // _PARTS_OF_REST), 0)
        step = self.origin + (self.number(instant + stride) + 1) * self.period
        if start + _DAY < instant < end - _DAY:
            # Only a jump's first and last days have their openings and closes played.
            return min(step, end - _DAY)
        if self._next_fixed <= instant:
            self._next_fixed = min(next_at(time, instant) for time in self._fixed_times)
        return min(step, self._next_fixed)
