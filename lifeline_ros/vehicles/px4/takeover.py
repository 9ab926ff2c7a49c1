"""Telling who took a vehicle, and whether a return to offboard mode was the pilot's doing."""

import math

from lifeline_ros.vehicles.px4.link import OFFBOARD, State

_SETTLE_AFTER_DISARMING_S = 2.0


def takeover_cause(state: State) -> str:
    """For a vehicle that should be in offboard mode. Empty if it is."""
    if state.failsafe:
        return f"a PX4 failsafe took over ({state.mode} mode)"
    return "" if state.mode == OFFBOARD else f"the pilot took over ({state.mode} mode)"


class HandBack:
    """PX4 also returns to offboard mode by itself: when a failsafe clears, and on disarming."""

    def __init__(self) -> None:
        self._last: State | None = None
        self._disarmed_at = -math.inf

    def seen_in(self, state: State) -> bool:
        """Call with every state, in order."""
        last, self._last = self._last, state
        if last is None:
            return False
        if last.armed and not state.armed:
            self._disarmed_at = state.time
        return (
            last.mode != OFFBOARD
            and state.mode == OFFBOARD
            and not (last.failsafe or state.failsafe)
            and state.time - self._disarmed_at > _SETTLE_AFTER_DISARMING_S
        )
