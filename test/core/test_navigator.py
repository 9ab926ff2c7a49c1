"""Drones outside the line get past each other, whatever their courses."""

import random
from itertools import combinations
from math import dist, tau

import pytest
from walks import polar

from lifeline_ros.core.airspace.claims import segment_distance
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.navigator import Navigator
from lifeline_ros.core.messages.beacon import Beacon, Phase
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings

RULES = Rules(Settings())
Z_SCALE = RULES.separation / RULES.headroom


def ticks_to_arrive(starts, goals, most):
    drones = [Navigator(RULES, airframe, start) for airframe, start in enumerate(starts)]
    for tick in range(most):
        beat, before = tick * BEATS, [drone.claim.at for drone in drones]
        beacons = [
            Beacon(airframe, beat - 1, drone.claim.at, Phase.OUTBOUND, drone.claim)
            for airframe, drone in enumerate(drones)
        ]
        for airframe, drone in enumerate(drones):
            traffic = Traffic(
                [peer_at(beat, b, RULES) for b in beacons if b.airframe != airframe], beat, RULES
            )
            drone.fly(traffic, may_go=True)
            drone.plan(goals[airframe], traffic)
        legs = [(start, drone.claim.at) for start, drone in zip(before, drones, strict=True)]
        for a, b in combinations(legs, 2):
            assert segment_distance(a, b, Z_SCALE) > RULES.separation - 1
        if [drone.claim.at for drone in drones] == goals:
            return tick
    return None


@pytest.mark.parametrize(("count", "most"), [(2, 15), (3, 20), (6, 30)])
def test_courses_through_one_point(count, most):
    for seed in range(300 // count):
        rng, starts, goals = random.Random(seed), [], []
        while len(starts) < count:
            heading = rng.uniform(0, tau)
            start = (*polar(rng.uniform(5, 60), heading), rng.uniform(20, 30))
            goal = (*polar(-100, heading + rng.uniform(-0.2, 0.2)), rng.choice((20, 25, 30)))
            if all(dist(start[:2], other[:2]) > RULES.separation for other in starts) and all(
                dist(goal[:2], other[:2]) > RULES.separation for other in goals
            ):
                starts, goals = [*starts, start], [*goals, goal]
        assert ticks_to_arrive(starts, goals, most), f"seed {seed}"
