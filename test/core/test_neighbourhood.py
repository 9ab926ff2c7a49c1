from math import inf, nan

import pytest

from lifeline_ros.core.messages.beacon import Beacon, Claim, Order, Phase, Role
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

RULES = Rules(Settings())
HERE, THERE = (0.0, 0.0, 40.0), (100.0, 0.0, 40.0)
ROBOT = Robot(3, THERE[:2])
ROLE = Role(7, ROBOT, ROBOT)
GOOD = Beacon(2, 100, THERE, Phase.IN_LINE, Claim.resting(THERE), ROLE, Order(99))


@pytest.mark.parametrize(
    "spoilt",
    [
        {"position": (nan, 0, 0)},
        {"position": (0, inf, 0)},
        {"fleet_id": 2},
        {"airframe": 13},
        {"beat": 500},
        {"flight_left": nan},
        {"phase": Phase.STATION},
        {"role": None},
        {"claim": Claim(THERE, THERE, (900.0, 0.0, 40.0))},
        {"role": ROLE._replace(before=Robot(3, (80.0, 0.0)))},
        {"role": ROLE._replace(robot=Robot(3, (nan, 0.0)))},
        {"role": ROLE._replace(leash=nan)},
        {"order": Order(10**9)},
        {"order": Order(100, radius=nan)},
        {"order": Order(100, search=(nan, 0))},
    ],
    ids=str,
)
@pytest.mark.parametrize("known", [False, True])
def test_a_bad_beacon_is_dropped_and_counted_and_shuts_no_good_one_out(spoilt, known):
    hood = Neighbourhood(RULES, 1, 90)
    if known:
        hood.hear(100, [GOOD._replace(beat=99)])
    hood.hear(101, [GOOD._replace(**spoilt), GOOD])
    assert (hood.dropped, hood.beacons, hood.order) == (1, {2: GOOD}, GOOD.order)


def test_late_and_doubled_beacons_change_nothing():
    hood = Neighbourhood(RULES, 1, 90)
    hood.hear(101, [GOOD, GOOD._replace(beat=95, position=HERE), GOOD])
    assert (hood.dropped, hood.beacons) == (0, {2: GOOD})


def test_a_beacon_of_the_present_beat_waits_for_the_next():
    hood = Neighbourhood(RULES, 1, 90)
    hood.hear(100, [GOOD])
    assert hood.beacons == {}
    hood.hear(101, [])
    assert hood.beacons == {2: GOOD}


def test_a_lost_drone_is_learnt_again_after_it_was_too_far_to_matter():
    hood = Neighbourhood(RULES, 1, 90)
    hood.hear(130, [GOOD])
    hood.forget_absent(130, (500.0, 0.0, 40.0), Phase.IN_LINE)
    assert hood.beacons == {}
    hood.hear(160, [GOOD, GOOD._replace(airframe=4, beat=159)])
    assert hood.hearsay(160, HERE) == [GOOD]
    assert hood.hearsay(160, (500.0, 0.0, 40.0)) == []


@pytest.mark.parametrize(("missing", "avoided"), [(0, []), (1 << GOOD.airframe, [GOOD])])
def test_a_drone_that_a_restarted_base_has_forgotten_is_remembered_on_the_pads(missing, avoided):
    hood, pad = Neighbourhood(RULES, 1, 90), (10.0, 0.0, 0.0)
    hood.hear(130, [GOOD])
    hood.forget_absent(130, pad, Phase.PARKED)
    hood.order = hood.order._replace(beat=160, missing=missing)
    hood.forget_absent(160, pad, Phase.PARKED)
    assert hood.traffic() == avoided
    hood.hear(170, [GOOD._replace(airframe=4, beat=169)])
    hood.forget_absent(170, HERE, Phase.OUTBOUND)
    assert hood.hearsay(170, HERE) == avoided


def test_a_parked_drone_keeps_no_memory_of_traffic():
    hood = Neighbourhood(RULES, 1, 90)
    hood.hear(101, [GOOD])
    hood.forget_absent(110, (10.0, 0.0, 0.0), Phase.PARKED)
    assert hood.beacons == {}
