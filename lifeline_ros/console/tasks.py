"""What the operator must do, with whatever restores the team's link soonest at the top."""

from collections.abc import Iterator
from enum import IntEnum
from math import inf
from typing import NamedTuple

from lifeline_ros.console.air_clear import Air
from lifeline_ros.console.orders import why_it_waits
from lifeline_ros.console.situation import Situation
from lifeline_ros.console.words import duration, length
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    CLEARING,
    ON_MISSION,
    Beacon,
    Mode,
    Phase,
    Trouble,
)
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.views.legend import State

SOON_S = 300.0
"""A battery that is due within this time is pressing."""
_FOLLOWING = Mode.FOLLOW, Mode.HOLD


class Rank(IntEnum):
    RESTORES_THE_LINK = 0
    KEEPS_THE_LINK = 1
    PRESSING = 2
    STAND_BY = 3
    """It asks for nothing, but says what the fleet is doing about a fault."""
    LATER = 4
    CHORE = 5


class Task(NamedTuple):
    rank: Rank
    text: str
    command: str = ""
    """The one that does it, or that reports it done."""
    airframe: int | None = None


def tasks(
    now: Situation, deadlines: dict[int, float], preflight_failures: int, *, has_no_link: bool
) -> list[Task]:
    if BASE_STATION in now.report.silent:
        return [Task(Rank.RESTORES_THE_LINK, "Check the base's computer: the base is silent")]
    found = [
        *_the_radio(now),
        *_the_vehicles(now),
        *_batteries(now, deadlines),
        *_the_team(now, has_no_link=has_no_link),
        *_the_break(now),
        *_the_mission(now, preflight_failures, has_no_link=has_no_link),
        *to_fetch(now),
    ]
    return sorted(found, key=lambda task: task.rank)


def _the_radio(now: Situation) -> Iterator[Task]:
    if now.base_is_deaf:
        text = "Check the base's radio: even the airframes on the pads are silent"
        yield Task(Rank.RESTORES_THE_LINK, text)
    elif now.suspects and not now.heard and now.order.mode in ON_MISSION:
        text = f"Check the base's radio. If it works, {now.suspects[0].name} has failed"
        yield Task(Rank.RESTORES_THE_LINK, text)


def _the_vehicles(now: Situation) -> Iterator[Task]:
    for drone in now.heard:
        if drone.phase is Phase.PARKED:
            continue
        if drone.cause is Cause.AWAITS_GIVE_BACK:
            rank = Rank.RESTORES_THE_LINK if drone.live_role else Rank.PRESSING
            text = f"Give back {drone.name}: its failsafe has cleared"
            yield Task(rank, text, "give_back", drone.airframe)
        elif drone.trouble & Trouble.OVERRIDDEN:
            why = drone.cause.words or "its pilot or a failsafe has it"
            yield Task(Rank.PRESSING, f"See to {drone.name}: {why}")
        elif now.waits_to_go_home(drone) and not now.relief_for(drone):
            text = f"Airframe {drone.airframe} was sent home, but {why_it_waits(drone, now)}"
            yield Task(Rank.LATER, text, "cancel_send_home", drone.airframe)


def _batteries(now: Situation, deadlines: dict[int, float]) -> Iterator[Task]:
    for index, (airframe, deadline) in enumerate(deadlines.items()):
        left = deadline - now.report.time
        if index == 0 and now.line_waits_for_a_battery:
            rank, when = Rank.RESTORES_THE_LINK, " now: the fleet waits for it"
        elif left < 1:
            rank, when = Rank.KEEPS_THE_LINK, f" now: it was due {duration(-left)} ago"
        elif left < inf:
            rank, when = Rank.PRESSING if left < SOON_S else Rank.LATER, f" within {duration(left)}"
        elif now.order.mode in CLEARING:
            rank, when = Rank.LATER, ", to have it ready when you resume"
        else:
            rank, when = Rank.CHORE, ""
        text = f"Change the battery of airframe {airframe}{when}"
        yield Task(rank, text, "battery_changed", airframe)


def _the_team(now: Situation, *, has_no_link: bool) -> Iterator[Task]:
    if now.order.mode not in _FOLLOWING or now.is_broken:
        return
    if COMPANION not in now.line:
        if has_no_link:
            yield Task(Rank.STAND_BY, "Stand by: the companion is being launched")
        return
    team, reach = now.check("team"), now.check("reach")
    if has_no_link and now.order.mode is Mode.FOLLOW:
        can_follow = reach.level is Level.OK and "geofence" not in team.message
        what = (
            "wait, for the companion is on its way"
            if can_follow
            else "go back towards the companion"
        )
        text = f"Reach the team by other means: it must {what}"
        if not now.team_is_fresh:
            text += ". If it says where it is, click that place on the map"
        yield Task(Rank.RESTORES_THE_LINK, text)
    elif not has_no_link and not now.team_is_fresh:
        yield Task(
            Rank.KEEPS_THE_LINK,
            "Ask the team where it is, click that place on the map, and have it check its tracker",
        )
    elif team.level is Level.WARN and now.order.mode is Mode.FOLLOW:
        yield Task(Rank.KEEPS_THE_LINK, "Tell the team to wait for the companion")
    if now.order.drawing_in:
        yield Task(Rank.PRESSING, "Tell the team that the line is coming in, for want of batteries")
    elif reach.level is Level.WARN:
        how_far = f"only {length(reach.margin)}" if reach.margin else "no"
        why = reach.message.rpartition(": ")[2]
        yield Task(
            Rank.PRESSING, f"Tell the team that the line can follow {how_far} farther: {why}"
        )


def _the_break(now: Situation) -> Iterator[Task]:
    if now.base_is_deaf:
        return
    waited_for = (d for d in now.suspects if d.live_role and now.states[d.airframe] is State.SILENT)
    if now.order.mode in ON_MISSION and (silent := next(waited_for, None)):
        left = now.rules.settings.give_up - now.unheard_s[silent.airframe]
        yield Task(Rank.STAND_BY, f"Stand by: {silent.name} is given up in {duration(left)}")
    elif now.order.mode in ON_MISSION and now.suspects and now.is_broken:
        if now.ready or now.spares_aloft:
            yield Task(Rank.STAND_BY, "Stand by: the fleet is closing the gap in the line")
        else:
            text = "Reach the team by other means: no spare is ready to close the gap in the line"
            yield Task(Rank.KEEPS_THE_LINK, text)
    if now.order.mode in CLEARING:
        return  # The line dissolves on purpose, and the countdown names whoever is in doubt.
    if cut_off := [str(drone.airframe) for drone in now.flying_unheard]:
        who = (
            f"airframe {cut_off[0]} is"
            if len(cut_off) == 1
            else f"airframes {', '.join(cut_off)} are"
        )
        yield Task(Rank.STAND_BY, f"Stand by: {who} only cut off, and should still be flying")


def _the_mission(now: Situation, preflight_failures: int, *, has_no_link: bool) -> Iterator[Task]:
    mode = now.order.mode
    if mode is Mode.HOLD:
        rank = Rank.RESTORES_THE_LINK if has_no_link and not now.is_broken else Rank.LATER
        yield Task(rank, "The companion is held: resume, or recall", "resume")
    elif mode in CLEARING:
        until = "every aircraft has left" if mode is Mode.CLEAR else "the wind has dropped"
        yield Task(Rank.LATER, f"Resume when {until}", "resume")
    elif mode is Mode.IDLE and not now.has_flown:
        mend = f"Mend what preflight lists: {preflight_failures} failed"
        go = "Read the preflight list, clear the pads, then start"
        yield Task(Rank.LATER, mend if preflight_failures else go, "preflight")
    if has_no_link and mode not in (*_FOLLOWING, Mode.DIRECT) and now.has_flown:
        yield Task(Rank.KEEPS_THE_LINK, "Reach the team by other means: it has no link")


def for_the_air(now: Situation, air: Air) -> Iterator[Task]:
    for doubt in air.doubts:
        is_flying = doubt.is_heard and now.drones[doubt.airframe].phase is not Phase.PARKED
        yield Task(Rank.PRESSING, doubt.words, "" if is_flying else "seen_down", doubt.airframe)
    if now.order.mode is Mode.CLEAR and not air.doubts:
        state = "clear" if air.is_clear else "not clear yet"
        yield Task(Rank.STAND_BY, f"Tell the helicopter that the air is {state}")


def to_fetch(now: Situation) -> Iterator[Task]:
    for drone in now.report.drones:
        if now.is_afield(drone) and drone.airframe not in now.fetched:
            yield Task(Rank.CHORE, _fetch(drone, now), "fetched", drone.airframe)
        elif drone.trouble & Trouble.OFF_PAD and not now.is_afield(drone):
            yield Task(Rank.LATER, f"Put airframe {drone.airframe} on its pad")


def _fetch(drone: Beacon, now: Situation) -> str:
    text = f"Have airframe {drone.airframe} fetched from {now.where(drone)}"
    if now.comes_down_afield(drone):
        return text
    if now.is_overdue(drone):
        return f"{text}, where it was last heard. Its battery must be empty by now"
    return f"{text}. It is down, unless only its radio has failed"
