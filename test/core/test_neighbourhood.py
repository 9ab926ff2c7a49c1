"""What one radio makes of the beacons that it hears directly."""

from math import inf, nan

import pytest

from lifeline_ros.core.messages.beacon import (
    Assignment,
    Beacon,
    Claim,
    Grant,
    Holding,
    Job,
    Order,
    Phase,
    Role,
    Tenure,
)
from lifeline_ros.core.protocols.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

RULES = Rules(Settings())
HERE, THERE = (0.0, 0.0, 40.0), (100.0, 0.0, 40.0)
ROBOT = Robot(3, THERE[:2])
ROLE = Role(7, ROBOT, ROBOT)
GOOD = Beacon(2, 100, THERE, Phase.IN_LINE, Claim.resting(THERE), ROLE, Order(99))


def neighbours(radio):
    return {peer.beacon.airframe: peer.beacon for peer in radio.neighbours()}


def review(radio, beat, position, phase):
    radio.hear(beat, [])
    radio.review(position, phase)


@pytest.mark.parametrize(
    "spoilt",
    [
        {"position": (nan, 0, 0)},
        {"position": (0, inf, 0)},
        {"fleet_id": 2},
        {"airframe": 13},
        {"beat": 500},
        {"flight_left": nan},
        {"phase": Phase.BASE},
        {"role": None},
        {"claim": Claim(THERE, THERE, (900.0, 0.0, 40.0))},
        {"role": ROLE._replace(before=Robot(3, (80.0, 0.0)))},
        {"role": ROLE._replace(robot=Robot(3, (nan, 0.0)))},
        {"role": ROLE._replace(leash=nan)},
        {"tenure": Tenure(Holding.HELD, 90, Grant(3, 5, 80))},
        {"tenure": Tenure(Holding.HELD, 90)},
        {"lands_at": (nan, 0.0)},
        {"order": Order(100, assignments=(Assignment(1, Job.LAUNCH, 100, 1),))},
        {"order": Order(100, assignments=(Assignment(1, Job.GO_HOME, 500),))},
        {"order": Order(10**9)},
        {"order": Order(100, radius=nan)},
        {"order": Order(100, search=(nan, 0))},
    ],
    ids=str,
)
@pytest.mark.parametrize("known", [False, True])
def test_a_bad_beacon_is_dropped_and_counted_and_shuts_no_good_one_out(spoilt, known):
    radio = Neighbourhood(RULES, 1, 90)
    if known:
        radio.hear(100, [GOOD._replace(beat=99)])
    radio.hear(101, [GOOD._replace(**spoilt), GOOD])
    assert (radio.peers.dropped, neighbours(radio), radio.order) == (1, {2: GOOD}, GOOD.order)


def test_late_and_doubled_beacons_change_nothing():
    radio = Neighbourhood(RULES, 1, 90)
    radio.hear(101, [GOOD, GOOD._replace(beat=95, position=HERE), GOOD])
    assert (radio.peers.dropped, neighbours(radio)) == (0, {2: GOOD})


def test_a_beacon_of_the_present_beat_waits_for_the_next():
    radio = Neighbourhood(RULES, 1, 90)
    radio.hear(100, [GOOD])
    assert neighbours(radio) == {}
    radio.hear(101, [])
    assert neighbours(radio) == {2: GOOD}


def test_a_lost_drone_is_learnt_again_after_it_was_too_far_to_matter():
    radio = Neighbourhood(RULES, 1, 90)
    radio.hear(130, [GOOD])
    review(radio, 130, (500.0, 0.0, 40.0), Phase.IN_LINE)
    assert neighbours(radio) == {}
    radio.hear(160, [GOOD, GOOD._replace(airframe=4, beat=159)])
    assert radio.hearsay(HERE) == [GOOD]
    assert radio.hearsay((500.0, 0.0, 40.0)) == []


@pytest.mark.parametrize(("missing", "avoided"), [(0, []), (1 << GOOD.airframe, [GOOD])])
def test_a_drone_that_a_restarted_base_has_forgotten_is_remembered_on_the_pads(missing, avoided):
    radio, pad = Neighbourhood(RULES, 1, 90), (10.0, 0.0, 0.0)
    radio.hear(130, [GOOD])
    review(radio, 130, pad, Phase.PARKED)
    radio.order = radio.order._replace(beat=160, missing=missing)
    review(radio, 160, pad, Phase.PARKED)
    assert [peer.beacon for peer in radio.traffic()] == avoided
    radio.hear(170, [GOOD._replace(airframe=4, beat=169)])
    review(radio, 170, HERE, Phase.OUTBOUND)
    assert radio.hearsay(HERE) == avoided


def test_a_parked_drone_keeps_no_memory_of_traffic():
    radio = Neighbourhood(RULES, 1, 90)
    radio.hear(101, [GOOD])
    review(radio, 110, (10.0, 0.0, 0.0), Phase.PARKED)
    assert neighbours(radio) == {}


def test_a_drone_that_hears_hearsay_of_itself_knows_that_it_goes_unheard():
    radio = Neighbourhood(RULES, GOOD.airframe, 90)
    for beat in range(101, 120):
        neighbour = GOOD._replace(airframe=4, beat=beat - 1)
        radio.hear(beat, [neighbour, *[GOOD] * (beat > 107)])
        assert (radio.silence >= BEATS) == (beat > 107)
    assert radio.hearsay_of_me == GOOD


def test_only_the_line_and_the_base_keep_a_drone_from_being_cut_off():
    radio = Neighbourhood(RULES, 1, 90)
    passing = GOOD._replace(phase=Phase.HOMEBOUND, role=None, beat=119, order=Order(118))
    radio.hear(120, [passing])
    assert (radio.order.beat, radio.is_cut_off) == (118, True)
    radio.hear(121, [GOOD._replace(airframe=4, beat=120, order=Order(118))])
    assert not radio.is_cut_off


def test_neighbours_that_miss_a_drone_one_after_another_make_no_long_silence():
    radio = Neighbourhood(RULES, GOOD.airframe, 90)
    for beat in range(110, 200):
        radio.hear(beat, [GOOD._replace(airframe=4, beat=beat - 1), GOOD._replace(beat=beat - 8)])
    assert radio.silence == 8
