"""How long a drone's battery will last, by its own count and by its autopilot's.

The drone counts down from `endurance`, at the power that its setpoints must have taken. That is
right for a sound pack. The autopilot measures the pack, and so notices a weak one, but it gives the
time left at the drain of the last minutes. After a long climb that is far too short for a hover, so
it is scaled back by the power of those minutes. The lower of the two answers counts.
"""

from collections import deque

from lifeline_ros.core.settings.rules import Rules

SMOOTHING_S, GAUGE_S = 30.0, 180.0
"""An autopilot's answer may rest on any half minute of the last three minutes."""


class Charge:
    """One battery in one flight. All amounts are seconds of hover at the base."""

    def __init__(self, rules: Rules, now: float, amount: float) -> None:
        self._counted, self._time, self._mean_power = amount, now, 1.0
        self._recent_powers = deque([1.0], maxlen=rules.beats(GAUGE_S))

    def use(self, now: float, power: float) -> None:
        """Once a beat."""
        elapsed, self._time = max(now - self._time, 0.0), now
        self._counted -= power * elapsed
        self._mean_power += (power - self._mean_power) * min(elapsed / SMOOTHING_S, 1.0)
        self._recent_powers.append(self._mean_power)

    def left(self, autopilot_s: float | None) -> float:
        if autopilot_s is None or autopilot_s >= self._counted:
            return self._counted
        return min(self._counted, autopilot_s * max(self._recent_powers))
