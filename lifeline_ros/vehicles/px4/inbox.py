"""Which of the setpoints that have arrived is in force, and whether it is still fresh."""

import math

from lifeline_ros.core.vehicle import Action, Setpoint

_OVERDUE_TICKS = 1.5


class Inbox:
    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._waiting: Setpoint | None = None
        self._received_at = -math.inf
        self._forgotten_at = -math.inf
        self.current: Setpoint | None = None
        self.refusal = ""

    def receive(self, setpoint: Setpoint, now: float) -> None:
        ahead_s = setpoint.knots[0].time - now
        if ahead_s > self._tick_s:
            self.refusal = f"a setpoint starts {ahead_s:.0f} s in the future: check the clocks"
            return
        self.advance(now)
        self._waiting, self._received_at, self.refusal = setpoint, now, ""

    def advance(self, now: float) -> None:
        # Before its first knot a trajectory stands still, so an early one waits for its time.
        waiting = self._waiting
        if waiting and (waiting.action is not Action.FLY or waiting.knots[0].time <= now):
            self.current, self._waiting = waiting, None

    def forget(self, now: float) -> None:
        """Nothing that was sent before now may arm the vehicle."""
        self.current = self._waiting = None
        self._forgotten_at = now

    def says(self, *actions: Action) -> bool:
        return self.current is not None and self.current.action in actions

    def wants_take_off(self, now: float) -> bool:
        if self.current is None or self.current.action is not Action.TAKE_OFF:
            return False
        start = self.current.knots[0].time
        return start >= self._forgotten_at and now - start < _OVERDUE_TICKS * self._tick_s

    def overdue(self, now: float) -> bool:
        return now - self._received_at > _OVERDUE_TICKS * self._tick_s
