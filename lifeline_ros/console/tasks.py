"""What the operator must do, most urgent first."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from lifeline_ros.console.situation import Situation, duration, length
from lifeline_ros.core.batteries.schedule import needs
from lifeline_ros.core.messages.beacon import BASE_STATION, ON_MISSION, Mode, Phase, Trouble
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.views.legend import State

SOON_S = 300.0
"""A task that is due within this time is shown as pressing."""
NEAR_STEPS = 3


class Task(NamedTuple):
    due_s: float
    text: str
    command: str = ""
    """The one that does it, or that reports it done."""
    airframe: int | None = None


def tasks(now: Situation, preflight_failures: int) -> list[Task]:
    if BASE_STATION in now.report.silent:
        return [Task(0, "Check the base's computer and radio: the base is silent")]
    found = [*_batteries(now), *_for_the_team(now), *_for_the_drones(now)]
    if now.order.mode is Mode.IDLE:
        mend = Task(inf, f"Mend what preflight lists: {preflight_failures} failed", "preflight")
        go = Task(inf, "Read the preflight list, clear the pads, then start", "preflight")
        found.append(mend if preflight_failures else go)
    elif now.order.mode is Mode.HOLD:
        found.append(Task(inf, "The companion is held: resume, or recall", "resume"))
    return sorted(found, key=lambda task: task.due_s)


def _for_the_team(now: Situation) -> Iterator[Task]:
    if now.order.mode not in (Mode.FOLLOW, Mode.HOLD) or COMPANION not in now.line:
        return
    team, reach, s = now.check("team"), now.check("reach"), now.rules.settings
    if not now.team_is_fresh:
        # The fix comes along the chain, so a break explains it.
        if not any(link.margin is None for link in now.links):
            yield Task(0, "Ask the team where it is, and to check its tracker")
    elif team.level is Level.ERROR:
        yield Task(0, "Reach the team by other means: it must go back towards the companion")
    elif team.level is Level.WARN:
        yield Task(0, "Tell the team to wait for the companion")
    if now.order.drawing_in:
        yield Task(0, "Tell the team that the line is coming in, for want of batteries")
    elif reach.level is Level.WARN and reach.margin is not None:
        text = f"Tell the team that the line can follow only {length(reach.margin)} farther"
        # It may stand for hours, and until the end is near must not bury the batteries.
        yield Task(0 if reach.margin < NEAR_STEPS * s.step else inf, text)


def _for_the_drones(now: Situation) -> Iterator[Task]:
    chain = now.check("chain")
    silent = [drone for drone in now.aloft if now.states[drone.airframe] is State.SILENT]
    if cut := next((drone for drone in silent if drone.live_role), None):
        left = now.rules.settings.give_up - (now.report.time - cut.beat * now.rules.beat)
        text = f"Stand by: {cut.name} is given up in {duration(left)}"
        yield Task(-1, text)
    elif chain.level in (Level.ERROR, Level.STALE) and now.order.mode in ON_MISSION:
        yield Task(-1, "Stand by: the team may have no link until the line is whole again")
    for airframe, drone in now.drones.items():
        if now.is_afield(drone):
            yield Task(inf, f"Have airframe {airframe} fetched: the table has its last position")
        elif drone.trouble & Trouble.OVERRIDDEN and drone in now.heard:
            why = drone.cause.words or "its pilot or a failsafe has it"
            command = "give_back" if drone.cause is Cause.AWAITS_GIVE_BACK else ""
            yield Task(0, f"See to {drone.name}: {why}", command, airframe)


def _batteries(now: Situation) -> Iterator[Task]:
    """Each call for an airframe takes a ready one. The calls that are left over wait for these."""
    rules, s = now.rules, now.rules.settings
    parked = [
        drone for drone in now.heard if drone.phase is Phase.PARKED and not now.is_afield(drone)
    ]
    spent = sorted(drone.airframe for drone in parked if drone.trouble & Trouble.SPENT)
    if s.battery_swap is not None or not spent:
        return
    beat = round(now.report.time / rules.beat)
    wanted = needs(now.line, [peer_at(beat, drone, rules) for drone in now.aloft], rules.prices)
    calls = [need.due for need in wanted][sum(not drone.trouble for drone in parked) :]
    if now.order.drawing_in or now.order.mode is Mode.WAIT:
        calls = [0.0] * len(spent)
    elif now.order.mode not in ON_MISSION:
        calls = []
    for airframe, due in zip(spent, [*calls, *[inf] * len(spent)], strict=False):
        when = "" if due == inf else " now" if due < 1 else f" within {duration(due)}"
        text = f"Change the battery of airframe {airframe}{when}"
        yield Task(max(due, 0), text, "battery_changed", airframe)
