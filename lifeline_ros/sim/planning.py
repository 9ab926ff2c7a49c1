"""How large a fleet a mission needs: an estimate, then simulation until one is known to do."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, dist, hypot, inf

from lifeline_ros.core.base import logistics
from lifeline_ros.core.messages.beacon import BASE_STATION, Mode
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.world import World
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.tracks import Track

CLOSE_ENOUGH = 0.1
"""The search ends when a fleet that fails is within this share of one that does not."""
BUNCHING = 1.2
"""Batteries do not run out evenly, so spares are needed beyond the average number in use."""
WAITING = 2
"""The standby and its backup."""


def farthest_allowed(rules: Rules) -> float:
    """What the batteries and the geofence allow, however large the fleet."""
    return min(logistics.farthest(rules.settings.endurance or inf, rules), rules.fence)


def team_speed(rules: Rules) -> float:
    s = rules.settings
    return s.step / s.tick * (logistics.DRAW_IN_PACE if s.endurance else 1.0)


def estimated_relays(distance: float, rules: Rules) -> int:
    """To keep a straight line of this length up for good."""
    flight, zones = rules.settings.endurance, rules.zones
    # With spares at hand the base launches on time, a step before the leash would hold the line.
    first = rules.base_leash if flight is None else zones.launch
    in_line = max(0, ceil((distance - first) / zones.Dp))
    if flight is None:
        return in_line
    # Each identifier is held, and has reliefs flying out, flying home and changing batteries.
    posts = [max(0.0, distance - rank * zones.Dp) for rank in range(in_line + 1)]
    spares = sum(
        logistics.turnaround(post, rules)
        / max(logistics.stay(post, flight, rules), logistics.SHORTEST_STAY_S)
        for post in posts
    )
    return in_line + ceil(BUNCHING * spares) + (WAITING if in_line else 0)


def estimated_reach(rules: Rules) -> float:
    """The inverse of `estimated_relays`, for the fleet in the settings."""
    low, high = 0.0, min(farthest_allowed(rules), (rules.airframes + 1) * rules.zones.Dp)
    for _ in range(30):
        middle = (low + high) / 2
        enough = estimated_relays(middle, rules) <= rules.settings.relays
        low, high = (middle, high) if enough else (low, middle)
    return low


def fly(track: Track, rules: Rules) -> World | None:
    """The mission, or None if the line broke or the companion was held back from the team."""
    mission = Mission(rules, Scenario(track=track))
    world = mission.world
    while not world.ended:
        mission.step()
        if mission.beat % BEATS == 0 and (not world.judge.held or _is_held_back(world, track)):
            return None
    return world if world.judge.held and world.ended == "landed" else None


def _is_held_back(world: World, track: Track) -> bool:
    if world.mode is not Mode.FOLLOW:
        return False
    if world.latest[BASE_STATION].order.radius == 0:
        return True
    team = track.position_at(world.time)
    return any(
        role.robot.identifier == COMPANION
        and role.leash
        and dist(role.robot.position, team) > 2 * world.rules.zones.D
        for beacon in world.latest.values()
        if (role := beacon.live_role)
    )


def smallest_fleet(track: Track, rules: Rules, on_trial: Callable[[int, bool], None]) -> World:
    """The mission as the smallest fleet found flew it. `on_trial` gets each size and its result."""
    distance = max(hypot(*point) for point in track.points)
    if distance > farthest_allowed(rules):
        limit = "the geofence" if distance > rules.fence else "one battery's flight out and back"
        raise InputError(
            f"no fleet can follow the team {distance:.0f} m out: {limit} allows "
            f"{farthest_allowed(rules):.0f} m"
        )
    straight = ceil((distance - rules.base_leash - 2 * rules.zones.D) / rules.zones.Dp)
    fails, best = max(straight, 0) - 1, None
    relays = max(estimated_relays(distance, rules), fails + 1)
    while True:
        if relays > MOST_RELAYS:
            raise InputError(f"this mission needs more than the limit of {MOST_RELAYS} relays")
        world = fly(track, rules_for(replace(rules.settings, relays=relays, pads=())))
        on_trial(relays, world is not None)
        if world:
            best = world
        else:
            fails = relays
        stride = max(1, int(CLOSE_ENOUGH * relays))
        if best is None:
            if relays > 4 * estimated_relays(distance, rules) + 20:
                raise InputError(f"even {relays} relays do not keep the line on this mission")
            relays += stride
        elif (enough := best.rules.settings.relays) - fails <= max(1, CLOSE_ENOUGH * enough):
            return best
        else:
            relays = max(enough - stride, fails + 1)
