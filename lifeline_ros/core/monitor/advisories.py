"""The monitor's checks that name a cause or warn ahead. They do not decide the verdict."""

from math import dist

from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Phase, Trouble
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.protocols.peers import Peers
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.paper.model import Point

COVER_STEPS = 4
"""With `follow=cover`, a warning comes when the team is this near to the end of the range."""
BASE_IS_DEAF = "no airframe is heard, not even on the pads: check the base's radio"
_TROUBLES = {
    Trouble.OVERRIDDEN: "is flown by its pilot or a failsafe",
    Trouble.NO_ODOMETRY: "has no odometry",
    Trouble.POOR_POSITION: "is in doubt of its position, so it is given room and relieved",
    Trouble.OFF_COURSE: "is off its waypoint by more than the error budget, so the line waits",
    Trouble.UNHEARD: "hears nobody or goes unheard",
    Trouble.STRATEGY: "holds, because its strategy failed",
    Trouble.FAILED_TAKE_OFF: "failed to take off",
    Trouble.OFF_PAD: "is not on its pad",
    Trouble.NOT_READY: "is not ready to fly",
}


def contact(
    peers: Peers,
    unheard: list[Beacon],
    lately: list[Beacon],
    stranger: str,
    *,
    linked: bool,
) -> Check:
    """`lately` are those of the `unheard` that are not lost yet. A `stranger` was never heard."""
    base = peers.get(BASE_STATION)
    if base is None or not base.is_fresh:
        return Check("contact", Level.STALE, "the base is silent")
    if _all_fell_silent(peers):
        return Check("contact", Level.ERROR, BASE_IS_DEAF)
    if not unheard:
        if stranger:
            return Check("contact", Level.STALE, f"no news of {stranger}")
        return Check("contact", Level.OK, "every flying drone is heard")
    others = f", and {len(unheard) - 1} more" if len(unheard) > 1 else ""
    if lately:
        first = next((b for b in lately if b.phase is Phase.IN_LINE), lately[0])
        level = Level.ERROR if first.phase is Phase.IN_LINE else Level.WARN
        return Check("contact", level, f"{first.name} is silent{others}")
    x, y, _ = unheard[0].position
    message = f"{unheard[0].name} was given up at east {round(x)} m, north {round(y)} m{others}"
    return Check("contact", Level.WARN if linked else Level.ERROR, message)


def _all_fell_silent(peers: Peers) -> bool:
    """A parked airframe talks to the base directly, so no break in the line can silence it."""
    drones = peers.drones()
    if len(drones) < 2 or any(peer.is_fresh for peer in drones):
        return False
    # One that was switched off earlier, to have its battery changed, says nothing of the base.
    last = [peer.beacon for peer in drones if peer.age <= min(p.age for p in drones) + BEATS]
    return len(last) > 1 and any(beacon.phase is Phase.PARKED for beacon in last)


def troubles(beacon: Beacon) -> list[str]:
    """What is wrong with an airframe, in words that follow its name. The gravest comes first."""
    words = [words for trouble, words in _TROUBLES.items() if beacon.trouble & trouble.value]
    if beacon.phase is Phase.PARKED and beacon.trouble & Trouble.OFF_PAD:
        x, y, _ = beacon.position
        words.remove(_TROUBLES[Trouble.OFF_PAD])
        words.insert(0, f"is not on its pad, but down at east {round(x)} m, north {round(y)} m")
    if words and beacon.cause:
        words[0] += f": {beacon.cause.words}"
    return words


def vehicles(heard: list[Beacon], rules: Rules) -> Check:
    if not heard:
        return Check("vehicles", Level.STALE, "no telemetry")
    if troubled := [beacon for beacon in heard if beacon.trouble]:
        # Who is named must not depend on who was heard first.
        troubled.sort(key=lambda beacon: (beacon.phase is not Phase.IN_LINE, beacon.airframe))
        for trouble in _TROUBLES:
            for beacon in troubled:
                if beacon.trouble & trouble.value:
                    level = Level.ERROR if beacon.phase is Phase.IN_LINE else Level.WARN
                    return Check("vehicles", level, f"{beacon.name} {troubles(beacon)[0]}")
        if rules.settings.battery_swap is None:
            return Check("vehicles", Level.WARN, f"{troubled[0].name} needs a fresh battery")
    return Check("vehicles", Level.OK, "no trouble reported")


def team(companion: Beacon, position: Point, rules: Rules) -> Check:
    radio_range = rules.settings.radio_range
    antenna = rules.team_antenna(position)
    margin = radio_range - dist(companion.position, antenna)
    # With cover, the companion stands off on purpose, and is not needed near the base.
    covers = rules.settings.follow == "cover"
    thin = min(radio_range / 4, COVER_STEPS * rules.zones.D) if covers else radio_range / 4
    if covers and (direct := rules.space.link(rules.space.antenna, antenna)) >= 0:
        return Check("team", Level.OK, "the base reaches the team", max(direct, margin))
    if line_rule(rules).is_out_of_bounds(position):
        level = Level.ERROR if rules.space.link(companion.position, antenna) < 0 else Level.WARN
        return Check("team", level, "the team is beyond the geofence or the known ground")
    if margin < 0:
        return Check("team", Level.ERROR, "the team is out of the companion's range", margin)
    if (sight := rules.space.link(companion.position, antenna)) < 0:
        return Check("team", Level.ERROR, "the ground hides the team from the companion", sight)
    if companion.role and companion.role.rushing:
        return Check("team", Level.OK, "the companion is catching up with the team", margin)
    if margin < thin:
        return Check("team", Level.WARN, "the team is leaving the companion behind", margin)
    return Check("team", Level.OK, "the companion is with the team", margin)


def beacons(peers: Peers) -> Check:
    if dropped := peers.dropped + sum(beacon.dropped for beacon in peers.beacons.values()):
        return Check(
            "beacons",
            Level.WARN,
            f"{dropped} dropped as malformed or foreign, or from another release",
        )
    return Check("beacons", Level.OK, "none dropped")
