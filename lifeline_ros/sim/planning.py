"""How large a fleet a mission needs: from a sketch, or by simulation until one does."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby, pairwise
from math import ceil, dist, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.base import logistics
from lifeline_ros.core.messages.beacon import BASE_STATION, Mode
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import BASE, COMPANION, Point
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.sketch import Stage, sketch
from lifeline_ros.sim.world import World
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.tracks import Track

CLOSE_ENOUGH = 0.1
"""The search ends when a fleet that fails is within this share of one that does not."""
BUNCHING = 1.2
"""Batteries do not run out evenly, so spares are needed beyond the average number in use."""
FEW = 0.25
"""Of an airframe. The fewer the spares, the more that matters."""
WAITING = 2
"""The standby and its backup."""
SHORTFALL = 0.005
"""Of the time, by which a fleet may link the team less than the sketch does."""
_TOO_MANY = f"this mission needs more than the limit of {MOST_RELAYS} relays"


def farthest_allowed(rules: Rules) -> float:
    """What the batteries and the geofence allow, however large the fleet."""
    return min(logistics.farthest(rules.settings.endurance or inf, rules), rules.fence)


def team_speed(rules: Rules) -> float:
    s = rules.settings
    return s.step / s.tick * (logistics.DRAW_IN_PACE if s.endurance else 1.0)


def estimated_relays(distance: float, rules: Rules) -> int:
    """To keep a straight line of this length up for good, over flat ground."""
    zones = rules.zones
    # With spares at hand the base launches on time, a step before the leash would hold the line.
    first = rules.base_leash if rules.settings.endurance is None else zones.launch
    in_line = max(0, ceil((distance - first) / zones.Dp))
    return relays_for([max(0.0, distance - rank * zones.Dp) for rank in range(in_line + 1)], rules)


def relays_for(posts: list[float], rules: Rules) -> int:
    """To keep the companion and its relays this far out for good, as `Rules.far` counts."""
    flight, in_line = rules.settings.endurance, len(posts) - 1
    if flight is None:
        return in_line
    # Each identifier is held, and has reliefs flying out, flying home and changing batteries.
    spares = sum(
        logistics.turnaround(post, rules)
        / max(logistics.stay(post, flight, rules), logistics.SHORTEST_STAY_S)
        for post in posts
    )
    return in_line + ceil(BUNCHING * spares + FEW) + (WAITING if in_line else 0)


class Survey(NamedTuple):
    """What a sketch of the line says of a route."""

    relays: int
    flights: int
    gaps: list[list[Stage]]
    """The stretches on which the team has no link."""
    linked_share: float
    longest: list[Point]
    """The posts when there are most."""
    lag: float
    """The farthest that the team gets from under the companion."""


def survey(track: Track, rules: Rules, most_relays: float = inf) -> Survey:
    flight = rules.settings.endurance or inf

    def need(posts: list[Point]) -> int:
        return relays_for([rules.far(post) if flight < inf else 0.0 for post in posts], rules)

    def may_launch(posts: list[Point]) -> bool:
        return most_relays == inf or need([*posts, BASE]) <= most_relays

    stages = list(sketch(track, rules, logistics.farthest(flight, rules), may_launch))
    ends = [*(stage.time for stage in stages[1:]), track.duration]
    spans = [(stage, end - stage.time) for stage, end in zip(stages, ends, strict=True)]
    reliefs = sum(
        span / max(logistics.stay(rules.far(post), flight, rules), logistics.SHORTEST_STAY_S)
        for stage, span in spans
        for post in stage.posts * (flight < inf)
    )
    launches = sum(len(b.posts) > len(a.posts) for a, b in pairwise(stages))
    runs = groupby(stages, key=lambda stage: stage.linked)
    return Survey(
        relays=max(need(stage.posts) + stage.homebound for stage in stages),
        flights=1 + launches + ceil(BUNCHING * reliefs),
        gaps=[list(run) for linked, run in runs if not linked],
        linked_share=1 - sum(t for stage, t in spans if not stage.linked) / (track.duration or 1),
        longest=max((stage.posts for stage in stages), key=lambda p: (len(p), hypot(*p[0]))),
        lag=max(dist(stage.posts[0], stage.team) for stage in stages),
    )


def estimated_reach(rules: Rules) -> float:
    """The inverse of `estimated_relays`, for the fleet in the settings."""
    low, high = 0.0, min(farthest_allowed(rules), (rules.airframes + 1) * rules.zones.Dp)
    for _ in range(30):
        middle = (low + high) / 2
        enough = estimated_relays(middle, rules) <= rules.settings.relays
        low, high = (middle, high) if enough else (low, middle)
    return low


def fly(track: Track, rules: Rules, linked_share: float) -> World | None:
    """The mission, or None if the line broke or the fleet fell short.

    On flat ground that is when the companion is held back. Over hills it often is for a moment,
    so there it is when the team is linked for less than `linked_share` of the time.
    """
    mission = Mission(rules, Scenario(track=track))
    world = mission.world
    while not world.ended:
        mission.step()
        if mission.beat % BEATS == 0 and (not world.judge.held or _is_held_back(world, track)):
            return None
    short = rules.hills and (world.judge.team_linked_share or 1) < linked_share
    return world if world.judge.held and world.ended == "landed" and not short else None


def _is_held_back(world: World, track: Track) -> bool:
    if world.mode is not Mode.FOLLOW or world.rules.hills:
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


def check_possible(distance: float, rules: Rules) -> None:
    """Over hills a team out of bounds may still be in sight, and the survey says where not."""
    if distance > farthest_allowed(rules) and not rules.hills:
        limit = "the geofence" if distance > rules.fence else "one battery's flight out and back"
        raise InputError(
            f"no fleet can follow the team {distance:.0f} m out: {limit} allows "
            f"{farthest_allowed(rules):.0f} m"
        )
    if estimated_relays(distance, rules) > MOST_RELAYS:
        raise InputError(_TOO_MANY)


def smallest_fleet(
    track: Track, rules: Rules, found: Survey, on_trial: Callable[[int, bool], None]
) -> World:
    """The mission as the smallest fleet found flew it. `on_trial` gets each size and its result."""
    distance = max(hypot(*point) for point in track.points)
    straight = ceil((distance - rules.base_leash - 2 * rules.zones.D) / rules.zones.Dp)
    fails, best = max(straight, 0) - 1, None
    relays = max(estimated_relays(distance, rules), fails + 1)
    if rules.hills:
        relays, fails = found.relays, max(len(found.longest) - 3, -1)
    while True:
        if relays > MOST_RELAYS:
            raise InputError(_TOO_MANY)
        fleet = rules_for(replace(rules.settings, relays=relays, pads=()))
        world = fly(track, fleet, found.linked_share - SHORTFALL)
        on_trial(relays, world is not None)
        if world:
            best = world
        else:
            fails = relays
        stride = max(1, int(CLOSE_ENOUGH * relays))
        if best is None:
            if relays > 2 * found.relays + 20:
                raise InputError(f"even {relays} relays do not keep the line on this mission")
            relays += stride
        elif (enough := best.rules.settings.relays) - fails <= max(1, CLOSE_ENOUGH * enough):
            return best
        else:
            relays = max(enough - stride, fails + 1)
