"""Races that the soak once found, in which an identifier was held twice, or by nobody for good."""

from functools import cache

import pytest
from races import Race, out_to

from lifeline_ros.core.messages.beacon import BASE_STATION, Phase

SUCCESSION = "becomes the companion"


def standing_line(distance=150, **settings):
    race = Race(out_to(distance), **{"radio_range": 100, "relays": 5} | settings)
    race.settle()
    return race


@cache
def time_to_succession():
    race = standing_line()
    race.strike("restart:0+2000")
    start = race.time
    return race.until(SUCCESSION).time - start


@pytest.mark.parametrize("distance", [20, 150])
def test_a_successor_falls_silent_as_it_takes_over(distance):
    """It is the companion before it can say so, and the base must not name another at once."""
    race = standing_line(distance)
    race.strike("takeover:0+2000")
    race.until(SUCCESSION)
    first = race.holder(0)
    race.lose_beacons(first)
    race.strike("silence:0+2000")
    race.until(SUCCESSION)
    assert first in race.aloft
    race.judge(after=20)


@pytest.mark.parametrize("early", [12, 7, 2, -1, -100])
def test_a_companion_wakes_from_a_restart_as_its_successor_is_named(early):
    """It learns from old hearsay that it is the companion, and the successor may be one by then."""
    seconds = time_to_succession() - early
    race = standing_line()
    race.strike(f"restart:0+{seconds:.0f}")
    race.until(lambda: 0 in race.mission.drones)
    assert 0 in race.aloft
    assert bool(race.times_of(SUCCESSION)) == (early < 0)
    race.judge(after=60)
    assert 0 in race.line


def test_a_companion_that_was_replaced_wakes_and_hears_only_hearsay():
    """Its own old beacon is still repeated, and the beacons that would tell it better are lost."""
    race = standing_line(40)
    race.strike("restart:0+260")
    race.until(SUCCESSION, within=250)
    race.until(lambda: 0 in race.mission.drones)
    heard = set()
    for _ in range(12):
        race.lose_beacons(BASE_STATION, *range(1, 6), at=0)
        heard |= {beacon.airframe for beacon in race.mission.inboxes[0]}
        race.step()
    assert heard == {0}
    race.judge(after=30)


def test_the_base_restarts_as_a_relay_crashes():
    """The new base has never heard the companion, which flies on beyond the gap. The fleet's last
    order sends it to look in the wrong place: that of another relay, which was missing then."""
    race = standing_line(400, relays=8)
    race.strike("restart:4+30")
    race.wait(25)
    race.strike("crash:3", "restart:base+30")
    race.until(lambda: race.mission.base)
    assert race.holder(0) == 0
    assert race.bounds.windows[0].last_broken == race.time
    race.judge(after=480)
    assert 0 in race.line


@pytest.mark.parametrize(("distance", "seconds"), [(200, 65), (230, 90)])
def test_a_companion_has_company_beyond_a_gap_before_it_falls_silent(distance, seconds):
    """The base has missed it for far longer than it has been alone."""
    race = standing_line(distance, relays=8)
    race.strike("silence:2+600")
    race.wait(seconds)
    assert race.line[:2] == [0, 1]
    race.strike("silence:0+600", "silence:1+600")
    race.until(SUCCESSION)
    race.judge(after=20)


def test_an_old_order_reaches_a_companion_that_is_cut_off():
    """Its lease must count from when the base gave the order, and not from when it came."""
    race = standing_line(230, relays=3)
    race.strike("silence:0+90")
    race.wait(60)
    race.strike("crash:2")
    known = race.beacon(0).order.beat
    race.until(lambda: race.beacon(0).order.beat > known, within=40)
    assert race.mission.beat - race.beacon(0).order.beat > 20
    race.until(SUCCESSION)
    race.judge(after=60)


def test_an_airframe_is_named_successor_on_two_flights():
    """A pilot takes it before it can take over. The base must name it again when it is back."""

    def lost_companion():
        race = standing_line(90, relays=1)
        race.strike("crash:0")
        return race

    succession = lost_companion().until(SUCCESSION).time
    race = lost_companion()
    race.wait_until(succession - 20)
    race.strike("takeover:1+80")
    race.until(lambda: race.beacon(BASE_STATION).order.companion.holder == 1, within=30)
    race.until("airframe 1 is on the ground")
    race.until(rf"\(airframe 1\) {SUCCESSION}")
    race.judge(after=20)


@pytest.mark.parametrize(("distance", "who", "seconds"), [(60, 0, 5), (400, 1, 30)])
def test_only_the_base_can_tell_a_restarted_drone_its_post(distance, who, seconds):
    """No standby is in the air to repeat its last beacon, so the base has to."""
    race = Race(out_to(distance), radio_range=300, relays=3)
    race.settle()
    race.until(lambda: len(race.aloft) == len(race.line) == who + 1)
    airframe = race.holder(who)
    race.strike("no_take_off+2000", f"restart:{who}+{seconds}")
    race.judge(after=seconds + 60)
    assert race.beacon(airframe).phase is Phase.IN_LINE
    assert race.holder(who) == airframe
