"""The operator's commands, and when the base refuses each."""

from lifeline_ros.core.messages.beacon import CLEARING, NOBODY, ON_MISSION, Beacon, Job, Mode, Phase
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.vehicle import Cause

_STARTED = (*ON_MISSION, *CLEARING, Mode.WAIT, Mode.DIRECT)
COMMANDS: dict[str, tuple[Mode, tuple[Mode, ...]]] = {
    "start": (Mode.FOLLOW, (Mode.IDLE,)),
    "hold": (Mode.HOLD, ON_MISSION),
    "resume": (Mode.FOLLOW, (*ON_MISSION, *CLEARING)),
    "recall": (Mode.RECALL, _STARTED),
    "clear": (Mode.CLEAR, (*_STARTED, Mode.DISMISS, Mode.LAND)),
    "land": (Mode.LAND, tuple(Mode)),
}
"""For each command to the fleet, the mode that it sets and the modes in which it is accepted."""
TEAM_AT = "team_at"
"""The one command that comes with a place, and so has its own method in `Base`."""
CANCEL_SEND_HOME = "cancel_send_home"
AIRFRAME_COMMANDS = {
    "send_home": Job.GO_HOME,
    CANCEL_SEND_HOME: Job.GO_HOME,
    "give_back": Job.GIVE_BACK,
}
"""For each command to one airframe, the job that it assigns, or cancels."""


def mode_after(wanted: Mode, now: Mode) -> Mode:
    """A line that is dissolving is not taken up again, since some of its drones have left.

    The fleet waits until they all have, and then starts a new one or ends the mission.
    """
    if now in ON_MISSION or now is Mode.IDLE:
        return wanted
    return {Mode.FOLLOW: Mode.WAIT, Mode.RECALL: Mode.DISMISS}.get(wanted, wanted)


def answer(job: Job, peer: Peer) -> tuple[bool, str]:
    """Whether a command to this airframe is accepted, and what the operator should know.

    It is judged by the airframe's last beacon, however old. An assignment waits for a silent one.
    """
    beacon = peer.beacon
    # A drone often sinks out of contact in its failsafe, which may have cleared since.
    may_wait = peer.is_silent and beacon.cause in (Cause.NO_POSITION, Cause.FAILSAFE)
    if job is Job.GIVE_BACK and not (may_wait or beacon.cause is Cause.AWAITS_GIVE_BACK):
        why = beacon.cause.words or "no failsafe has taken it"
        return False, f"{beacon.name}: {why}" + ", when it was last heard" * peer.is_silent
    if job is Job.GO_HOME and not Phase.TAKING_OFF <= beacon.phase <= Phase.IN_LINE:
        return False, f"{beacon.name} is on its way down, or on the ground"
    if peer.is_silent:
        return True, f"{beacon.name} is silent, and will have the order when it is heard again"
    needed = beacon.phase is Phase.IN_LINE or beacon.relieves != NOBODY
    return True, "it leaves when a relief has taken over" * (job is Job.GO_HOME and needed)


def why_not_cancelled(beacon: Beacon, fleet: list[Beacon], *, is_sent_home: bool) -> str:
    """Why the order to go home cannot be taken back from this airframe. Empty if it can."""
    if not is_sent_home:
        return f"{beacon.name} is not waiting to go home"
    if beacon.extra_error:
        return f"{beacon.name} must go home, because its position is in doubt"
    post = beacon.live_role.robot.identifier if beacon.live_role else beacon.relieves
    if post == NOBODY:
        return f"{beacon.name} has no post, so it leaves as soon as it has the order"
    for other in fleet:
        if other.relieves == post and other.airframe != beacon.airframe:
            return f"it is too late, for {other.name} has set out to relieve it"
    return ""
