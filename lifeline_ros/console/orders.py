"""The operator's commands: which there are, which may be given, and how far each has come."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lifeline_ros.console.situation import Situation
from lifeline_ros.core.base.commands import COMMANDS
from lifeline_ros.core.messages.beacon import Beacon, Mode, Phase, Trouble
from lifeline_ros.core.vehicle import Cause


class Kind(NamedTuple):
    label: str
    warning: str = ""
    """If it cannot be undone: what the operator confirms."""


FLEET = {
    "start": Kind("Start", "Any vehicle on a pad may arm without warning. Are the pads clear?"),
    "hold": Kind("Hold"),
    "resume": Kind("Resume"),
    "recall": Kind("Recall", "The companion leaves the team, and the whole fleet comes home."),
    "land": Kind("Land", "Every drone lands where it is, whatever is below. This ends the line."),
}
AIRFRAME = {
    "battery_changed": Kind(
        "Battery changed", "It may take off at once. Is the battery fresh, and the pad clear?"
    ),
    "send_home": Kind(
        "Send home", "If it is in the line, a relief takes over first. It then lands on its pad."
    ),
    "give_back": Kind("Give back", "It flies on by itself. Has its pilot let go of it?"),
}
MODES = {
    Mode.IDLE: "on the ground",
    Mode.FOLLOW: "following the team",
    Mode.HOLD: "holding",
    Mode.RECALL: "coming home",
    Mode.DISMISS: "landing at the base",
    Mode.LAND: "landing where they are",
    Mode.WAIT: "waiting for a fresh battery",
    Mode.CLEAR: "clearing the air",
    Mode.GROUNDED: "grounded by the wind",
    Mode.DIRECT: "down, since the base reaches the team",
}
_DONE = {
    "battery_changed": "back in the queue",
    "send_home": "it has left for its pad",
    "give_back": "it flies on",
}


@dataclass
class Command:
    name: str
    airframe: int | None
    given_at: float
    """Wall time."""
    accepted: bool | None = None
    """None until the fleet has answered."""
    words: str = "sent; no answer yet"
    done: bool = False

    @property
    def title(self) -> str:
        if self.airframe is None:
            return FLEET[self.name].label
        return f"{AIRFRAME[self.name].label}, airframe {self.airframe}"

    def follow(self, now: Situation) -> None:
        """An answer says only that the base has it. The fleet's own beacons say the rest."""
        if not self.accepted or self.done:
            return
        if self.airframe is None:
            self.done = now.order.mode is COMMANDS[self.name][0]
        elif drone := now.drones.get(self.airframe):
            self.done = self.name not in offered(drone)
            self.words = _DONE[self.name] if self.done else self._stage(drone, now)

    def _stage(self, drone: Beacon, now: Situation) -> str:
        if self.name != "send_home" or not (role := drone.live_role):
            return "accepted; it has yet to say so"
        relief = next((d for d in now.aloft if d.relieves == role.robot.identifier), None)
        return f"{relief.name} flies out to relieve it" if relief else "it waits for a relief"


def allowed(mode: Mode) -> list[str]:
    """Those that would change something."""
    return [n for n in FLEET if mode in COMMANDS[n][1] and mode is not COMMANDS[n][0]]


def offered(drone: Beacon) -> list[str]:
    applies = {
        "battery_changed": drone.phase is Phase.PARKED and drone.trouble & Trouble.SPENT,
        "send_home": Phase.TAKING_OFF <= drone.phase <= Phase.IN_LINE,
        "give_back": drone.cause is Cause.AWAITS_GIVE_BACK,
    }
    return [name for name in AIRFRAME if applies[name]]


def progress(now: Situation, since_beat: int) -> dict[str, Any]:
    """Who repeats the order that the base has given since that beat, outward along the line."""
    mode = now.order.mode
    has = [(d, d.order.mode is mode and d.order.beat >= since_beat) for d in now.aloft]
    waiting = [drone for drone, has_it in has if not has_it]
    words = f"has reached {len(has) - len(waiting)} of {len(has)} aloft" if has else "nobody aloft"
    return {
        "mode": MODES[mode],
        "words": words + (f"; next is {waiting[0].name}" if waiting else ""),
        "hops": [[d.airframe, has_it, d.airframe in now.unheard_s] for d, has_it in has],
    }
