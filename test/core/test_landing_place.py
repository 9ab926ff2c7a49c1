"""Drones that must land away from their pads settle who lands where."""

from itertools import combinations
from math import dist

import pytest

from lifeline_ros.core.drone.landing_place import landing_place
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.messages.beacon import Beacon, Claim, Phase
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings

RULES, GENTLE = Rules(Settings()), (500.0, 0.0)


def choice(airframe, wanted, level, others):
    drone = Onboard(RULES, airframe, 100)
    drone.navigator.rest_at((480.0, 0.0, level))
    drone.neighbourhood.hear(101, [other for other in others if other.airframe != airframe])
    return landing_place(wanted, drone, [])


def beacon(airframe, place, point):
    return Beacon(airframe, 100, point, Phase.HOMEBOUND, Claim.resting(point), lands_at=place)


@pytest.mark.parametrize("count", [2, 5])
def test_those_that_want_one_place_settle_even_while_they_swap_heights(count):
    history = [dict.fromkeys(range(count), GENTLE)]
    for tick in range(count + 2):
        levels = {airframe: (25.0, 30.0)[(airframe + tick) % 2] for airframe in range(count)}
        said = [beacon(a, place, (480.0, 0.0, levels[a])) for a, place in history[-1].items()]
        history.append({a: choice(a, place, levels[a], said) for a, place in history[-1].items()})
    assert history[-1] == history[count - 1]
    assert history[-1][0] == GENTLE
    assert (
        min(dist(*pair) for pair in combinations(history[-1].values(), 2)) > RULES.separation - 0.01
    )


def test_nobody_lands_on_one_that_is_already_coming_down():
    down = beacon(5, GENTLE, (*GENTLE, RULES.hover_level))
    assert dist(choice(0, GENTLE, 25.0, [down]), GENTLE) > RULES.separation - 0.01
