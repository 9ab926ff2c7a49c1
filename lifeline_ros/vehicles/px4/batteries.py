"""All of a vehicle's batteries as one: the worst counts."""

import math
from collections import defaultdict

from lifeline_ros.vehicles.gauge import LANDS_AT, Gauge
from lifeline_ros.vehicles.px4.link import Telemetry
from lifeline_ros.vehicles.px4.parameters import LANDING_CHARGE

# Without a current sensor, PX4 divides the capacity by next to nothing.
_LONGEST_FLIGHT_S = 4 * 3600.0
_SETTLED_S = 150.0
"""PX4's time left starts from BAT_AVRG_CURRENT, which is a guess. Once armed, PX4 moves towards the
measured current with a time constant of 50 s, so after this long a twentieth of the guess is left.
"""


class Batteries:
    def __init__(self, endurance_s: float | None) -> None:
        self._endurance_s = endurance_s
        self._gauges: defaultdict[int, Gauge] = defaultdict(Gauge)
        self._armed_at = math.inf

    def time_left_s(self, telemetry: Telemetry, now: float) -> float | None:
        """Until PX4 lands the vehicle. Call in every cycle."""
        if telemetry.state and not telemetry.state.armed:
            self._gauges.clear()
            self._armed_at = math.inf
        elif telemetry.state:
            self._armed_at = min(self._armed_at, now)
        # Without `endurance`, even a guess is better than a battery that never runs out.
        believes_px4 = now - self._armed_at > _SETTLED_S or not self._endurance_s
        lands_at = (telemetry.parameters or {}).get(LANDING_CHARGE, LANDS_AT)
        estimates: list[float | None] = [0.0] if telemetry.other_battery_is_low else []
        for number, battery in telemetry.fresh_batteries(now).items():
            usable_share = 1.0
            if not math.isnan(charge := battery.fraction):
                usable = max(0.0, charge - lands_at)
                usable_share = usable / charge if usable else 0.0
                estimates.append(self._gauges[number].time_left_s(battery.time, charge, lands_at))
                if self._endurance_s:
                    estimates.append(self._endurance_s * usable / (1 - lands_at))
            if believes_px4 and 0 < battery.px4_time_left_s < _LONGEST_FLIGHT_S:
                # PX4 counts down to an empty battery, long after it has landed the vehicle.
                estimates.append(battery.px4_time_left_s * usable_share)
            if battery.critical:
                estimates.append(0.0)
        return min((float(round(s)) for s in estimates if s is not None), default=None)
