"""The operator's commands: which there are, which may be given, and how far each has come."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lifeline_ros.console.situation import Situation
from lifeline_ros.core.base.commands import COMMANDS, mode_after
from lifeline_ros.core.messages.beacon import Beacon, Job, Mode, Phase, Trouble
from lifeline_ros.core.monitor.advisories import troubles
from lifeline_ros.core.monitor.reach import why_no_spare
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import Point


class Kind(NamedTuple):
    label: str
    warning: str = ""
    """If it cannot be undone: what the operator confirms."""


FLEET = {
    "start": Kind("Start", "Any vehicle on a pad may arm without warning. Are the pads clear?"),
    "hold": Kind("Hold"),
    "resume": Kind("Resume"),
    "recall": Kind("Recall", "The companion leaves the team, and the whole fleet comes home."),
    "clear": Kind("Clear the air", "Every drone flies home at once, and the team loses its link."),
    "land": Kind("Land", "Every drone lands where it is, whatever is below. This ends the line."),
}
AIRFRAME = {
    "battery_changed": Kind(
        "Battery changed", "It may take off at once. Is the battery fresh, and the pad clear?"
    ),
    "send_home": Kind(
        "Send home", "If it is in the line, a relief takes over first. It then lands on its pad."
    ),
    "cancel_send_home": Kind("Cancel send home"),
    "give_back": Kind("Give back", "It flies on by itself. Has its pilot let go of it?"),
    "fetched": Kind("Fetched", "The console stops asking for it. Does somebody have it in hand?"),
    "seen_down": Kind(
        "Seen down",
        "It no longer keeps the air from being clear. Has somebody seen it on the ground?",
    ),
}
TEAM_IS_HERE = Kind("The team is here", "The fleet flies there, until the team's own fix arrives.")
NOTES = "fetched", "seen_down"
"""These tell the console something, and do not go to the fleet."""
RESUME_AFTER_CLEAR = (
    "Drones take off again at once. Has every aircraft left, and can they fly in this wind?"
)
EXPIRES_S = 5.0
"""A command that has not left by this time after the press is dropped. It may be wrong by then."""
MODES = {
    Mode.IDLE: "on the ground",
    Mode.FOLLOW: "following the team",
    Mode.HOLD: "holding",
    Mode.RECALL: "coming home",
    Mode.DISMISS: "landing at the base",
    Mode.LAND: "landing where they are",
    Mode.WAIT: "waiting to take off again",
    Mode.CLEAR: "clearing the air",
    Mode.GROUNDED: "grounded by the wind",
    Mode.DIRECT: "down, since the base reaches the team",
}


@dataclass
class Command:
    name: str
    airframe: int | None
    given_at: float
    """The wall time of the press."""
    accepted: bool | None = None
    """None until the fleet has answered."""
    words: str = "sent; no answer yet"
    done: bool = False
    place: Point | None = None
    """Where the team is said to be."""

    @property
    def title(self) -> str:
        if self.place:
            return TEAM_IS_HERE.label
        if self.airframe is None:
            return FLEET[self.name].label
        return f"{AIRFRAME[self.name].label}, airframe {self.airframe}"

    def follow(self, now: Situation) -> None:
        """An answer says only that the base has it. The fleet's own beacons say the rest."""
        if not self.accepted or self.done:
            return
        if self.place:
            self.done = True  # It is for the base alone.
        elif self.airframe is None:
            wanted = COMMANDS[self.name][0]
            direct = wanted is Mode.FOLLOW and now.order.mode is Mode.DIRECT
            self.done = direct or now.order.mode in (wanted, mode_after(wanted, Mode.CLEAR))
        elif drone := now.drones.get(self.airframe):
            outcome, self.words = _FOLLOWERS[self.name](drone, now)
            self.done, self.accepted = outcome is True, outcome is not False


Outcome = tuple[bool | None, str]
"""True if a command has had its effect, False if it never will, and None so far. Then the words."""


def _sent_home(drone: Beacon, now: Situation) -> Outcome:
    if drone.order.mode is Mode.LAND:
        return False, "Land came first, so it lands where it is"
    if now.is_afield(drone):
        return False, "it has not come home, and must be fetched"
    if drone.airframe in now.report.silent:
        return None, "it is silent, and will have the order when it is heard again"
    if drone.trouble & Trouble.OVERRIDDEN:
        return None, "it cannot obey while its pilot or a failsafe has it"
    if drone.phase is Phase.PARKED:
        return True, "it is on the ground"
    if drone.phase >= Phase.HOMEBOUND:
        return (
            True,
            "it has left, to land short of its pad"
            if drone.lands_at
            else "it has left for its pad",
        )
    if relief := now.relief_for(drone):
        return None, f"{relief.name} flies out to relieve it"
    return None, why_it_waits(drone, now)


def why_it_waits(drone: Beacon, now: Situation) -> str:
    if not drone.live_role:
        return "it has yet to turn back"
    if now.ready or now.spares_aloft:
        return "it waits for a relief to be called"
    return f"it waits for a relief, and {why_no_spare(now.heard)}"


def _kept(drone: Beacon, now: Situation) -> Outcome:
    """A relief may have been called just before, so this waits until the base's calls are gone."""
    if now.relief_for(drone) or not drone.live_role:
        return False, "it was too late, and it goes home"
    called = any(each.job == Job.RELIEVE for each in drone.order.assignments)
    if called or drone.order.assignment(drone.airframe, Job.GO_HOME):
        return None, _UNCONFIRMED
    return True, "it stays at its post"


def _given_back(drone: Beacon, now: Situation) -> Outcome:
    if drone.cause is Cause.AWAITS_GIVE_BACK:
        return None, _UNCONFIRMED
    if drone.phase is Phase.PARKED:
        return False, "it is on the ground"
    if drone.trouble & Trouble.OVERRIDDEN:
        return False, f"it {troubles(drone)[0]}"
    return True, "it flies on"


def _battery_changed(drone: Beacon, now: Situation) -> Outcome:
    if drone.trouble & Trouble.SPENT:
        return None, _UNCONFIRMED
    if drone.trouble:
        return None, f"it {troubles(drone)[0]}"
    return True, "back in the queue"


_UNCONFIRMED = "accepted; it has yet to say so"
_FOLLOWERS = {
    "send_home": _sent_home,
    "cancel_send_home": _kept,
    "give_back": _given_back,
    "battery_changed": _battery_changed,
}


def allowed(now: Situation) -> list[str]:
    """Those that would change something."""
    mode = now.order.mode
    names = [n for n in FLEET if mode in COMMANDS[n][1] and mode is not COMMANDS[n][0]]
    nothing_flies = mode is Mode.IDLE and not now.aloft
    return [name for name in names if not (name == "land" and nothing_flies)]


def offered(drone: Beacon, now: Situation) -> list[str]:
    if now.is_afield(drone) and drone.airframe not in now.fetched:
        return ["fetched"]
    waits = now.waits_to_go_home(drone)
    applies = {
        "battery_changed": drone.phase is Phase.PARKED and drone.trouble & Trouble.SPENT,
        "send_home": Phase.TAKING_OFF <= drone.phase <= Phase.IN_LINE and not waits,
        "cancel_send_home": waits and not now.relief_for(drone),
        "give_back": drone.cause is Cause.AWAITS_GIVE_BACK,
    }
    return [name for name in applies if applies[name] and drone.airframe not in now.unheard_s]


def progress(now: Situation, since_beat: int) -> dict[str, Any]:
    """Who repeats the order that the base has given since that beat, outward along the line.

    A silent drone is counted among those aloft, but never as reached: it may have changed its mind.
    """
    mode, silent = now.order.mode, now.report.silent
    landing = [d for d in now.not_known_down if d.airframe in silent and now.comes_down_afield(d)]
    has = [
        (d, d.order.mode is mode and d.order.beat >= since_beat and d.airframe not in silent)
        for d in now.not_known_down
        if d not in landing
    ]
    heard = [drone for drone, has_it in has if not has_it and drone.airframe not in silent]
    reached = sum(has_it for _, has_it in has)
    words = [f"has reached {reached} of {len(has)} aloft"] if has else []
    if landing:
        words.append(f"{len(landing)} went silent while landing")
    if unheard := sum(drone.airframe in silent for drone, _ in has):
        words.append(f"{unheard} silent")
    if heard:
        words.append(f"next is {heard[0].name}")
    return {
        "mode": MODES[mode],
        "words": "; ".join(words) or "nobody aloft",
        "hops": [[d.airframe, has_it, d.airframe in now.unheard_s] for d, has_it in has],
    }
