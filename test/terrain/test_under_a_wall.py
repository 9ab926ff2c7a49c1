"""Missions that once went wrong at a base in the Inn valley, under a wall of rock."""

import pytest
from missions import assert_flawless, fly, times_of
from soak_cases import REAL_GROUND

from lifeline_ros.tracks import Track

pytest.importorskip("rasterio", reason="needs the extra [terrain]")
pytestmark = pytest.mark.skipif(
    not (REAL_GROUND / "N47E011.hgt.zip").exists(), reason="needs the SRTM tile N47E011"
)
WALL = {"terrain": str(REAL_GROUND), "base_latitude": 47.266, "base_longitude": 11.27, "relays": 8}


def walk(arrival, place):
    return Track(times=[0, arrival, arrival + 350], points=[(0, 0), place, place])


def test_two_drones_that_want_the_same_gentle_ground_are_both_down_within_minutes():
    faults = "takeover:0@620+30", "silence:all@673+120"
    settings = WALL | {"radio_range": 300, "endurance": 1100}
    result = fly(walk(552, (184, 636)), *faults, commands=["land@721"], **settings)
    assert (result.ended, result.harm) == ("landed", [])
    assert times_of(result, "is on the ground")[-1] < 673 + 120 + 300


def test_a_relief_does_not_give_up_while_it_is_getting_nearer():
    result = fly(walk(642, (221, 738)), radio_range=1000, endurance=1100, **WALL)
    assert_flawless(result)


def test_a_gully_is_not_taken_for_gentle_ground():
    result = fly(
        walk(414, (-136, 478)), commands=["land@566"], radio_range=500, endurance=900, **WALL
    )
    assert (result.ended, result.harm) == ("landed", [])


def test_a_blind_drone_looks_for_gentle_ground_too():
    track = Track(times=[0, 900, 1200], points=[(0, 0), (0, 900), (0, 900)])
    settings = WALL | {"radio_range": 500, "endurance": 1200, "relays": 10}
    result = fly(track, "silence:0@700+2000", **settings)
    assert (result.ended, result.harm) == ("landed", [])
