"""What PX4's position controller has to be told, beyond the motion itself, to keep up."""

from collections import deque

from lifeline_ros.vehicles.px4.approach import Motion
from lifeline_ros.vehicles.px4.link import Estimate

_WINDOW_S = 2.0
_SLOWEST = 0.6


class ClockRate:
    """PX4's seconds in one of ours. A simulated PX4 runs slow, the more so on a busy machine."""

    def __init__(self) -> None:
        self._estimates: deque[Estimate] = deque()

    def update(self, estimate: Estimate) -> float:
        self._estimates.append(estimate)
        while not 0 <= estimate.time - self._estimates[0].time <= _WINDOW_S:
            self._estimates.popleft()
        oldest = self._estimates[0]
        if estimate.time - oldest.time < _WINDOW_S / 2:
            return 1.0
        rate = (estimate.px4_time_s - oldest.px4_time_s) / (estimate.time - oldest.time)
        return min(max(rate, _SLOWEST), 1.0)


def feed_forward(motion: Motion, drag_per_s: float, clock_rate: float) -> Motion:
    """PX4 has no model of drag: left alone, it trails until its integrator has found the force."""
    vx, vy, vz = (v / clock_rate for v in motion.velocity_mps)
    ax, ay, az = (a / clock_rate**2 for a in motion.acceleration_mps2)
    acceleration = (ax + drag_per_s * vx, ay + drag_per_s * vy, az + drag_per_s * vz)
    return Motion(motion.position_m, (vx, vy, vz), acceleration)
