"""All of a vehicle's batteries as one: the worst counts."""

import math
from collections import defaultdict

from lifeline_ros.vehicles.gauge import LANDS_AT, Gauge
from lifeline_ros.vehicles.px4.link import Telemetry
from lifeline_ros.vehicles.px4.parameters import LANDING_CHARGE

# Without a current sensor, PX4 divides the capacity by next to nothing.
_LONGEST_FLIGHT_S = 4 * 3600.0


class Batteries:
    def __init__(self, endurance_s: float | None) -> None:
        self._endurance_s = endurance_s
        self._gauges: defaultdict[int, Gauge] = defaultdict(Gauge)

    def time_left_s(self, telemetry: Telemetry, now: float) -> float | None:
        """Until PX4 lands the vehicle. Call in every cycle."""
        if telemetry.state and not telemetry.state.armed:
            self._gauges.clear()
        lands_at = (telemetry.parameters or {}).get(LANDING_CHARGE, LANDS_AT)
        estimates: list[float | None] = []
        for number, battery in telemetry.fresh_batteries(now).items():
            usable_share = 1.0
            if not math.isnan(charge := battery.fraction):
                usable = max(0.0, charge - lands_at)
                usable_share = usable / charge if usable else 0.0
                estimates.append(self._gauges[number].time_left_s(battery.time, charge, lands_at))
                if self._endurance_s:
                    estimates.append(self._endurance_s * usable / (1 - lands_at))
            if 0 < battery.px4_time_left_s < _LONGEST_FLIGHT_S:
                # PX4 counts down to an empty battery, long after it has landed the vehicle.
                estimates.append(battery.px4_time_left_s * usable_share)
            if battery.critical:
                estimates.append(0.0)
        return min((float(round(s)) for s in estimates if s is not None), default=None)
