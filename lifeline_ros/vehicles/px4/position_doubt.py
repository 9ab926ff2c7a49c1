"""What PX4's estimator gives away about its own error: its accuracy, its jumps and its silence."""

import math

import numpy as np

from lifeline_ros.core.vehicle import Cause
from lifeline_ros.vehicles.doubt import doubt_m
from lifeline_ros.vehicles.px4.frames import Fix
from lifeline_ros.vehicles.px4.link import Estimate

_LONGEST_GAP_S = 4.0
"""PX4 refuses a jump for some seconds, may go without a position meanwhile, and then gives in.
After a longer gap it was lost, and a reset is its way back to the truth."""


class PositionDoubt:
    """For one flight. Jumps are measured in `map`, where a new origin moves nothing."""

    def __init__(self, budget_m: float) -> None:
        self._budget_m = budget_m
        self._last: tuple[Estimate, Fix] | None = None
        self._jumped_m = np.zeros(3)

    def see(self, estimate: Estimate, fix: Fix) -> None:
        if self._last:
            before, was = self._last
            gap_s = estimate.px4_time_s - before.px4_time_s
            if estimate.resets != before.resets and 0 <= gap_s < _LONGEST_GAP_S:
                flown_m = np.add(was.velocity_mps, fix.velocity_mps) / 2 * gap_s
                # As vectors, so that a jump back ends the doubt.
                self._jumped_m += np.subtract(fix.position_m, was.position_m) - flown_m
        self._last = estimate, fix

    def judge(self, now: float, *, lost: bool) -> tuple[float, Cause]:
        """The error, and why. `lost` is that PX4 is heard, and has no position."""
        if self._last is None:
            return 0.0, Cause.NONE
        estimate, _ = self._last
        jump_m = math.hypot(*self._jumped_m)
        error_m = doubt_m(
            self._budget_m,
            sigma_m=estimate.sigma_m,
            jump_m=jump_m,
            # A new origin takes a moment to arrive, and PX4 flies on meanwhile.
            blind_s=max(0.0, now - estimate.time - 1.0) if lost else 0.0,
        )
        if not error_m:
            return 0.0, Cause.NONE
        return error_m, Cause.POSITION_JUMPED if jump_m > self._budget_m else Cause.POSITION_POOR
