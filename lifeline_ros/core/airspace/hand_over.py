"""The airspace of a hand-over, which the tired airframe, the standbys and the base all respect."""

from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.messages.beacon import Beacon, Phase, Role
from lifeline_ros.core.settings.rules import MISSED, Rules


def arriving_relief(role: Role, traffic: Traffic, rules: Rules) -> Beacon | None:
    """The fresh airframe, within a leg, for which the holder of `role` now stands still."""
    place = role.robot.position
    arriving = [
        other
        for other in traffic.beacons
        if other.errand == role.robot.identifier
        and other.phase is Phase.OUTBOUND
        and traffic.beat - other.beat <= MISSED
        and other.claim.wish[2] > rules.inbound_level
        and dist(other.claim.stop[:2], place) <= rules.leg
    ]
    return min(arriving, key=lambda other: dist(other.claim.stop[:2], place)) if arriving else None


def hand_over_columns(traffic: Traffic, rules: Rules) -> list[Obstacle]:
    """Where a relief is about to need the room under its tired airframe."""
    errands = {other.errand for other in traffic.beacons}
    roles = (role for other in traffic.beacons if (role := other.live_role))
    tired = (role for role in roles if role.robot.identifier in errands)
    return [
        Obstacle(
            column(role.robot.position, rules.outbound_level, rules.cruise_level), rules.zones.D
        )
        for role in tired
        if arriving_relief(role, traffic, rules)
    ]
