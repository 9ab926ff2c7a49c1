"""Drones that hear nobody, or that nobody hears."""

from math import hypot

import pytest
from missions import assert_flawless, assert_safe, fly, times_of
from walks import out_and_back, polar, through

from lifeline_ros.core.messages.beacon import BASE_STATION, NOBODY, Job, Phase
from lifeline_ros.tracks import Track

OUT = Track(times=[0, 385, 985], points=[(0, 0), (500, 200), (500, 200)])


@pytest.mark.parametrize(
    "faults",
    [
        ("silence:3@371+2000", "silence:2@403+2000", "silence:0@446+2000"),
        tuple(f"silence:{who}@400+2000" for who in range(4)),
        ("silence:all@400+3000",),
    ],
)
def test_cut_off_drones_come_home_apart(faults):
    result = fly(OUT, *faults, relays=8)
    assert_safe(result)
    pads = result.world.rules.pads
    for airframe, beacon in result.world.latest.items():
        assert airframe < 0 or beacon.position[:2] == pytest.approx(pads[airframe], abs=3)


def test_cut_off_drones_keep_off_the_level_on_which_unknown_ones_may_wait():
    """Relay 2 is silent before it can tell of relay 3, which hovers on the others' way home."""
    levels = set()

    def note_crossings(world):
        for airframe in 0, 1:
            beacon = world.latest.get(airframe)
            if beacon and beacon.phase is Phase.HOMEBOUND and 120 < beacon.position[0] < 200:
                levels.add(beacon.claim.at[2])

    track = through([(400, 0)], 2, rest=450)
    faults = (f"silence:{who}@210+2000" for who in (2, 3, "base"))
    result = fly(track, *faults, each_tick=note_crossings, radio_range=100, relays=7)
    assert_safe(result)
    assert levels == {result.world.rules.lane_level}


@pytest.mark.parametrize("kind", ["silence", "takeover"])
def test_a_drone_that_stops_over_the_base_bars_no_launch(kind):
    track = through([(5, 0), (400, 0)], rest=60)
    result = fly(track, f"{kind}:0@30+280", relays=5)
    assert_safe(result)
    assert any(event.kind == "launch" and event.time < 310 for event in result.events[3:])


@pytest.mark.parametrize("who", [1, 2])
def test_a_gap_closes_at_transit_speed(who):
    track = out_and_back(2600, speed=2, rest=500)
    result = fly(track, f"crash:{who}@1350", radio_range=1000, relays=5)
    assert_safe(result)
    assert 70 < result.longest_outage_s <= 240


@pytest.mark.parametrize(
    "crash",
    ["1@960", "1@1456", "1@1460", "2@1456"],
    ids=["the only relay", "as a launch falls due", "with a relay over the gate", "the last relay"],
)
def test_one_rush_closes_it_and_keeps_the_first_link(crash):
    start, rushes, first_link = int(crash[2:]), set(), []

    def watch(world):
        rush = world.time > start and world.latest[BASE_STATION].order.assignment(NOBODY, Job.RUSH)
        if rush:
            rushes.add(rush.issued)
        if rushes:
            first_link.append(min(hypot(*row.position) for row in world.rows if row.alive))

    track = through([polar(4200, 0.4)])
    settings = {"radio_range": 1000, "relays": 8, "duration": start + 330}
    result = fly(track, f"crash:{crash}", each_tick=watch, **settings)
    assert 70 < result.longest_outage_s <= 240
    assert (len(rushes), result.withdrawals) == (1, 0)
    assert max(first_link) < 1000


def test_a_companion_that_a_crash_has_cut_off_takes_its_role_up_at_once():
    track = out_and_back(1960, speed=2, rest=600)
    result = fly(track, "crash:1@880", radio_range=1000, relays=7, duration=1200)
    assert 2 * 70 < result.longest_outage_s <= 240


@pytest.mark.parametrize("start", [385, 390, 395, 400])
def test_a_relay_that_falls_silent_in_a_rush_stops_where_it_was_last_heard(start):
    track = through([(600, 0)], 2, rest=450)
    assert_safe(fly(track, "crash:0@300", f"silence:1@{start}+600", relays=7))


def test_a_base_that_restarts_launches_nobody_through_a_drone_that_it_has_forgotten():
    faults = "restart:1@95+900", "crash:0@100", "no_take_off@90+200", "restart:base@200+5"
    assert_safe(fly(through([(400, 0)], 2, rest=600), *faults, relays=6))


def test_a_companion_whose_process_dies_unheard_is_no_rival_to_its_heir():
    faults = "silence:0@60+400", "restart:0@190+200"
    assert_safe(fly(through([(100, 0)], 2, rest=600), *faults, relays=3))


def test_a_restart_beyond_a_gap_does_not_prolong_the_companions_lease():
    """With no spare, no search comes near it, and only the lease tells the base that it is gone."""
    live = []

    def watch(world):
        live.extend(world.time for row in world.rows if row.airframe == row.identifier == 0)

    faults = "crash:3@450", "restart:0@540+10"
    result = fly(through([(800, 0)], 2, rest=900), *faults, each_tick=watch, relays=4)
    assert_safe(result)
    named = times_of(result, "becomes the companion")[0]
    assert 560 < max(time for time in live if time < named) <= 450 + 2 * 70


def test_a_gap_is_closed_although_the_base_still_hears_beyond_it():
    """The pilot's drone has left the line, but its radio goes on forwarding the telemetry."""
    walk = through([(1880, 0)], 2, rest=600)
    result = fly(walk, "takeover:1@1000+9000", radio_range=1000, relays=4, duration=1400)
    assert 0 < result.longest_outage_s < 170


def test_a_post_counts_as_searched_from_the_edge_of_the_room_that_its_drone_is_given():
    walk = through([(150, 0)], 2, rest=700)
    result = fly(walk, "gnss_loss:1@200+60", radio_range=100, relays=6, duration=700)
    assert 0 < result.longest_outage_s < 300


def test_a_relay_gets_its_identifier_back_from_a_base_that_has_restarted_meanwhile():
    faults = "restart:1@219+30", "restart:base@245+30"
    result = fly(through([(400, 0)], 2, rest=300), *faults, relays=4)
    assert_flawless(result)
    assert times_of(result, "relay 1 (airframe 1) withdraws")


def test_a_relay_beyond_the_gap_does_not_rush_when_the_order_reaches_it():
    rushed = set()

    def watch(world):
        roles = (beacon.live_role for beacon in world.latest.values())
        rushed.update(role.robot.identifier for role in roles if role and role.rushing)

    walk = through([(475, 0)], 2, rest=600)
    fly(walk, "restart:2@400+150", each_tick=watch, relays=3, strategy="paper", duration=600)
    assert rushed == {3}
