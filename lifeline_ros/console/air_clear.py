"""The countdown to "air clear", which the operator passes on to a helicopter.

The air is clear only when every airframe of the fleet is accounted for. Either its own beacon says
that it is on the ground and has the order, or the operator has seen it down. Nothing is concluded
from the time that has passed, so the countdown alone never ends in "clear".
"""

from math import ceil, dist
from typing import NamedTuple

from lifeline_ros.console.situation import Situation
from lifeline_ros.console.words import duration
from lifeline_ros.core.messages.beacon import CLEARING, UNSTEERED, Beacon, Mode, Phase
from lifeline_ros.core.monitor.advisories import troubles
from lifeline_ros.core.settings.prices import LANDING_S

STAYING_DOWN = *CLEARING, Mode.DISMISS, Mode.LAND, Mode.IDLE
"""The modes in which nobody takes off until the operator says so."""
STEP_S = 10
"""The countdown is rounded up to this."""
OVERDUE_S = 30.0
"""By this time after it should have landed, a drone that is out of contact is unaccounted for."""


class Doubt(NamedTuple):
    airframe: int
    words: str
    is_heard: bool


class Air(NamedTuple):
    is_clear: bool
    text: str
    doubts: list[Doubt]
    """The airframes that have not confirmed, or that cannot be counted on to come down."""


def air(now: Situation, since_beat: int, seen_down: set[int]) -> Air:
    """`since_beat` is the first at which the base may have given the order."""
    doubts, seconds = [], []
    for airframe in sorted(set(range(now.rules.airframes)) - now.fetched - seen_down):
        if (drone := now.drones.get(airframe)) is None:
            words = f"Airframe {airframe} has not confirmed, and was never heard"
            doubts.append(Doubt(airframe, words, is_heard=False))
        elif why := _doubt(drone, now, since_beat):
            words = f"Airframe {airframe} {why}. {_last_seen(drone, now)}"
            doubts.append(Doubt(airframe, words, is_heard=drone in now.heard))
        elif drone.phase is not Phase.PARKED:
            seconds.append(_seconds_left(drone, now))
    if not (doubts or seconds):
        return Air(True, "Every airframe is on the ground", [])
    left = max(STEP_S * ceil(max(seconds, default=0) / STEP_S), STEP_S)
    countdown = f"about {left // 60} min {left % 60} s" if left >= 60 else f"about {left} s"
    if not doubts:
        return Air(False, f"{len(seconds)} aloft, and down in {countdown}", [])
    who = ", ".join(str(doubt.airframe) for doubt in doubts)
    others = f". The others are down in {countdown}" if seconds else ""
    doubts.sort(key=lambda doubt: doubt.is_heard)
    return Air(False, f"Unaccounted for: airframe{'s' * (len(doubts) > 1)} {who}{others}", doubts)


def _doubt(drone: Beacon, now: Situation, since_beat: int) -> str:
    if drone.order.beat < since_beat or drone.order.mode not in STAYING_DOWN:
        return "has not confirmed"
    if drone.phase is Phase.PARKED:
        is_up = _height(drone, now) > now.rules.hover_level
        return "has confirmed, but is not on the ground" if is_up else ""
    if drone.trouble & UNSTEERED:
        return troubles(drone)[0]
    if drone not in now.heard and _seconds_left(drone, now) < -OVERDUE_S:
        return "has confirmed, but was not heard to land"
    return ""


def _seconds_left(drone: Beacon, now: Situation) -> float:
    rules, place = now.rules, drone.position[:2]
    prices = rules.prices.slowed(drone.slowdown).in_wind(now.order.wind)
    whole = prices.time_home_from(place)
    if drone.phase is Phase.LANDING:
        whole = LANDING_S
    elif dist(place, rules.pads[drone.airframe]) < rules.leg:
        # The price of the way home includes the whole descent, of which a part is done.
        whole = LANDING_S + (whole - LANDING_S) * min(_height(drone, now) / rules.cruise_level, 1)
    if (role := drone.live_role) and any(
        other.live_role and other.live_role.robot.identifier == role.target
        for other in now.suspects
    ):
        whole += rules.settings.give_up  # It stays that long to pass the order on.
    return whole - now.unheard_s.get(drone.airframe, 0.0)


def _height(drone: Beacon, now: Situation) -> float:
    return drone.position[2] - now.rules.space.ground(drone.position[:2])[2]


def _last_seen(drone: Beacon, now: Situation) -> str:
    age, base = now.unheard_s.get(drone.airframe), now.rules.settings.base_altitude
    when = "It is" if age is None else f"{duration(age)} ago it was"
    height = _height(drone, now)
    if drone.phase is Phase.PARKED and height <= now.rules.hover_level:
        return f"{when} on the ground, at {now.where(drone)}"
    # Without terrain, nothing is known of the ground under it.
    datum = "the ground" if now.rules.settings.terrain else "the base"
    sea = "" if base is None else f" ({base + drone.position[2]:.0f} m above sea level)"
    return f"{when} at {now.where(drone)}, {max(height, 0):.0f} m above {datum}{sea}"
