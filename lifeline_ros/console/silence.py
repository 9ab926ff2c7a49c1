"""Tells an airframe that is only cut off from one that may be down.

A silent airframe whose last place is in range of a radio that the base still hears ought to be
heard too, so the fault is its own. One that is out of everybody's range has given no sign of a
fault: the break is nearer to the base, and it is most likely still flying.
"""

from math import inf

from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3

ANSWER_TICKS = 2
"""A radio that has come into range is heard at the base within this time."""


class Silences:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._is_cut_off: dict[int, bool] = {}
        self._out_of_range_at: dict[int, float] = {}

    def cut_off(self, report: Report, radios: list[Vec3]) -> frozenset[int]:
        """Call it with each report. `radios` are the places of those that the base hears."""
        rules, known = self._rules, {}
        for drone in report.drones:
            airframe = drone.airframe
            if airframe not in report.silent or drone.phase is Phase.PARKED:
                continue
            margin = max((rules.space.link(at, drone.position) for at in radios), default=-inf)
            known[airframe] = self._is_cut_off.get(airframe, margin < 0)
            # It may have flown on a little before it stopped, and after `abandon` it has left.
            has_left = report.time / rules.beat - drone.beat > rules.abandon
            if margin < rules.overrun or has_left or airframe not in self._is_cut_off:
                self._out_of_range_at[airframe] = report.time
            if report.time - self._out_of_range_at[airframe] > ANSWER_TICKS * rules.settings.tick:
                known[airframe] = False
        self._is_cut_off = known
        return frozenset(airframe for airframe, is_cut_off in known.items() if is_cut_off)
