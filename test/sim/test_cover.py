"""`follow=cover` holds the cheapest chain that reaches the team, and no drone that it can spare."""

from math import dist

import pytest
from missions import assert_flawless, fly, times_of
from walks import out_and_back, through

from lifeline_ros.tracks import Track

UNIT = {"radio_range": 1000, "endurance": 1200, "relays": 5, "wind": 0}
COVER = {"follow": "cover", **UNIT}


def flights(result):
    return result.world.logbook.counts["take_off"]


def gaps(track, *faults, **settings):
    """The flight, and the distance from the companion to the team at each tick."""
    found = {}

    def note(world):
        for row in world.rows:
            if row.identifier == 0:
                found[round(world.time / 5) * 5] = dist(row.position[:2], world.team)

    return fly(track, *faults, each_tick=note, **settings), found


def test_it_takes_far_fewer_flights_than_a_drone_overhead():
    stay = through([(1500, 0)], speed=1.9, rest=2400)
    cover, overhead = fly(stay, **COVER), fly(stay, **UNIT)
    assert_flawless(cover)
    assert cover.team_outages == overhead.team_outages == []
    assert (cover.launches, overhead.launches) == (0, 1)
    assert flights(cover) <= 0.6 * flights(overhead)


def test_a_relay_is_launched_only_for_as_long_as_it_is_needed():
    result = fly(out_and_back(2200, speed=1.9, rest=100), **COVER)
    assert_flawless(result)
    assert (result.team_outages, result.launches) == ([], 1)
    assert times_of(result, "withdraws")[0] < 1900


def test_nobody_flies_while_the_base_reaches_the_team():
    result = fly(through([(300, 0)], rest=4000), **COVER)
    assert_flawless(result)
    assert (result.team_outages, flights(result)) == ([], 1)
    assert times_of(result, "airframe 0 is on the ground")[0] < 500


def test_a_drone_is_up_again_before_the_team_leaves_the_base():
    result = fly(Track([0, 900, 1700], [(0, 0), (0, 0), (1500, 0)]), **COVER)
    assert_flawless(result)
    assert times_of(result, "mode direct")[0] < 900
    assert result.team_outages == []


def test_when_the_fix_stops_the_companion_flies_over_the_team_and_stays():
    """The team has stood still for long enough that there is no heading to look along."""
    walk = through([(1300, 0)], speed=1.9, rest=1000)
    result, gap = gaps(walk, "fix_stop@800+800", **COVER)
    assert_flawless(result)
    assert gap[795] > 400
    assert max(gap[time] for time in range(1150, 1600, 5)) < 100
    assert result.team_outages == []


def test_where_the_link_fades_it_closes_in():
    walk = through([(1500, 0)], speed=1.9, rest=600)
    (_, sound), (result, fading) = gaps(walk, **COVER), gaps(walk, radio_fade=0.7, **COVER)
    assert result.harm == []
    assert fading[1300] < 0.85 * sound[1300]


@pytest.mark.parametrize(
    "ground",
    [{}, {"map_error": 8, "altitude": 85}, {"tree_height": 20}],
    ids=["as mapped", "map error", "trees"],
)
def test_behind_a_ridge(ground):
    walk = through([(1400, 0)], speed=1.2, rest=200)
    result = fly(
        walk, terrain="generated:ridge", **COVER | {"radio_range": 1500, "endurance": 1500} | ground
    )
    assert_flawless(result)
    assert (result.harm, result.team_linked_share > 0.97) == ([], True)


def test_with_too_few_airframes_it_reaches_as_far_as_they_allow():
    result = fly(through([(2400, 0)], speed=1.9), **COVER | {"relays": 1})
    assert_flawless(result)
    (lost, _), *_ = result.team_outages
    assert lost * 1.9 > 1800
