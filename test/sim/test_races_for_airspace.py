"""Races that the soak once found, in which drones came too near, or blocked each other for good."""

from math import hypot

import pytest
from races import Race, out_to
from walks import polar, through

from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.sim.radio import GROUND_STATION

SUCCESSION = "becomes the companion"
SHORT = {"radio_range": 100, "relays": 8}


def test_the_base_misses_the_last_beacons_of_a_lost_companion():
    """The relay that is sent there had newer word of it, and must not ignore the base's as old."""
    race = Race(out_to(230), **SHORT)
    race.settle()
    for _ in range(3):
        race.step()
        race.lose_beacons(0, at=GROUND_STATION)
    race.strike("silence:0+2000")
    race.wait(12)
    race.strike("silence:1+2000")
    race.until(lambda: set(race.near(0, 70)) - {1})
    race.judge(after=150)


def test_a_drone_flies_on_beyond_a_gap_before_it_falls_silent():
    """It hovers farther out than the base last heard it, in the way of its successor."""
    race = Race(out_to(675), radio_range=200, relays=8, strategy="paper")
    race.until(lambda: race.out(0) > 620)
    race.strike("silence:3+400")
    last_heard = race.out(0)
    race.wait(45)
    assert race.out(0) > last_heard + 15
    race.strike("silence:2+400")
    race.wait(12)
    race.strike("silence:0+400")
    race.until(lambda: set(race.near(0, 100)) - {1})
    race.judge(after=120)


def test_the_line_comes_back_to_a_drone_that_was_lost_long_ago():
    """Its process is down, the search is over, and those that heard it have left it behind."""
    track = through([polar(150, 0.4), polar(-150, 0.4), polar(260, 0.4)], 2, rest=300)
    race = Race(track, **SHORT)
    race.settle()
    race.strike("restart:0+3000")
    race.until(SUCCESSION)
    race.until(lambda: not race.near(0, 110))
    race.until(lambda: race.near(0, 30))
    race.judge(after=80)


@pytest.mark.parametrize("fault", ["silence:1+2000", "restart:1+2000"])
def test_a_relay_is_lost_as_it_yields_to_the_drone_beside_it(fault):
    """Its step down goes unheard, and the room that it is given must not fence the other in."""
    race = Race(through([polar(150, 0.4), (0, 0)], 2), **SHORT)
    race.until(lambda: race.time > 80 and 1 in race.line and race.near(race.holder(1), 35))
    lost = race.holder(1)
    race.until(lambda: 0 in race.near(lost, 30))
    race.strike(fault)
    race.until("mode dismiss", within=400)
    assert lost in race.aloft
    race.until("airframe 0 is on the ground", within=150)
    race.judge(after=0)


def test_drones_fly_home_past_a_silent_one_that_they_had_left_behind():
    """Their radios come back, but not the base's, and nobody is left to remind them of it."""
    race = Race(out_to(350), radio_range=100, relays=4)
    race.until("relay 4 .* is launched")
    race.strike("silence:3+400")
    race.wait(40)
    race.strike("silence:base+2000")
    race.wait(8)
    race.strike("silence:all+320", "silence:2+400")
    race.until(lambda: {0, 1, 2} <= set(race.those(Phase.HOMEBOUND)))
    race.until(lambda: 1 not in race.world.mishaps.victims("silence"))
    assert 2 in race.world.mishaps.victims("silence")
    assert race.out(2) < race.out(1)
    race.judge_when_down(within=400)


def test_cut_off_drones_fly_home_past_a_silent_one_that_they_never_heard_of():
    """The relay between them falls silent before it can pass the word on, and then the base."""
    race = Race(out_to(294, 1.43), radio_range=100, relays=4, strategy="paper")
    race.until("relay 4 .* is launched")
    race.until(lambda: race.out(4) > 8)
    race.strike("silence:4+600")
    race.wait(8)
    race.strike("silence:3+2000")
    race.wait(80)
    race.strike("silence:base+400")
    race.until(lambda: {2, 4} <= set(race.those(Phase.HOMEBOUND)))
    assert race.out(4) < race.out(2) - 100
    race.until("airframe 2 is on the ground")
    race.judge(after=0)


def test_a_silent_drone_has_outflown_all_that_it_knew():
    """It expects to hear nobody, but must not take its silence for having flown out of cover."""
    race = Race(out_to(410, -1.68), radio_range=200, relays=8, strategy="paper")
    race.until("relay 2 .* is launched")
    race.wait(8)
    race.strike("silence:0+600")
    race.until(lambda: race.out(1) > 210)
    assert race.beacon(1).role.rushing
    race.strike("silence:1+2000")
    race.wait(14)
    race.strike("silence:base+320")
    race.until(lambda: {1, 2} <= set(race.those(Phase.HOMEBOUND)))
    race.until("airframe 1 is on the ground")
    race.judge(after=0)


def relay_over_the_base(**settings):
    """It has just been launched, and has yet to fly off."""
    race = Race(out_to(330), **SHORT | settings)
    race.until("relay 2 .* is launched")
    race.wait(4)
    assert race.out(race.holder(2)) < 10
    return race, race.holder(2)


def test_a_standby_arrives_unheard_under_a_silent_relay():
    """Both fly home blind, and the relay must not sink through the place where the other waits."""
    race, relay = relay_over_the_base()
    race.strike("silence:2+2000")
    race.wait(9)
    race.strike("silence:all+2000")
    assert race.those(Phase.OUTBOUND) + race.those(Phase.TAKING_OFF)
    race.until(lambda: relay in race.those(Phase.HOMEBOUND))
    assert race.near(relay, 30)
    race.judge_when_down(within=500)


def test_a_standby_waits_under_a_silent_relay_while_the_base_is_silent():
    """Nobody can move the launch point, so the standby must get out from under it by itself."""
    race = Race(out_to(210), strategy="paper", **SHORT)
    race.settle()
    race.until(lambda: race.near(3, 3))
    race.wait(10)
    race.strike("silence:3+600")
    race.wait(12)
    race.strike("silence:base+320")
    race.until("airframe 3 is on the ground")
    race.judge(after=0)


def test_drones_that_went_home_unheard_block_the_launch_point_no_longer():
    """The base was silent while they left. A new line must rise where it last heard them."""
    race = Race(out_to(226, 2.01), radio_range=100, relays=12, strategy="paper", endurance=1500)
    race.settle()
    race.wait(100)
    assert any(race.out(airframe) < 25 for airframe in race.aloft)
    race.strike("silence:base+400", "silence:1+400")
    race.until(lambda: not race.line)
    race.until(lambda: 0 in race.line)
    race.judge(after=20)


def test_drones_that_went_home_unheard_block_the_pads_no_longer():
    """Some were last heard over the pads, and do not fly again. Others must land there."""
    race = Race(out_to(297, 1.84), strategy="paper", **SHORT)
    race.until("relay 3 .* is launched")
    race.wait(1)
    race.strike("silence:1+600")
    race.wait(23)
    assert sum(race.out(airframe) < 25 for airframe in race.aloft) >= 2
    race.strike("silence:all+600")
    race.until(lambda: not race.aloft)
    race.until(lambda: race.those(Phase.TAKING_OFF))
    race.command("recall")
    race.judge_to_the_end(within=600)


def test_two_crashes_over_the_base_bar_no_launch():
    """The places where they were last heard stay claimed, and a standby waits among them."""
    race, _ = relay_over_the_base(relays=6)
    race.strike("crash:2")
    race.until("relay 3 .* is launched")
    assert race.out(race.holder(3)) < 50
    race.strike("crash:3")
    race.until("relay 4 .* is launched")
    race.until(lambda: 0 in race.line)
    race.command("recall")
    race.judge_to_the_end(within=600)


def test_a_relay_must_go_round_a_waiting_standby():
    """A crash over the base has moved the launch point, and the way out leads past the standby."""
    race = Race(out_to(215, 1.9), radio_range=100, relays=5)
    race.until("relay 3 .* is launched")
    race.wait(30)
    assert race.out(race.holder(3)) < 15
    race.strike("crash:3")
    race.wait(45)
    race.command("recall")
    race.until("relay 4 .* is launched")
    race.strike("crash:0")
    race.until(lambda: set(race.near(race.holder(4), 30)) & set(race.those(Phase.OUTBOUND)))
    race.judge_to_the_end(within=600)


def test_a_way_round_two_lost_drones_keeps_to_one_side():
    """Turning now left and now right, a relay would stay in the pocket between them."""
    race = Race(out_to(340, -2.13), **SHORT)
    race.until("relay 3 .* is launched")
    race.wait(4)
    race.strike("silence:1+600")
    race.wait(40)
    race.strike("silence:2+600")
    race.until(lambda: set(race.near(2, 30)) - {1})
    race.until("airframe 2 is on the ground")
    race.command("recall")
    race.judge_to_the_end(within=600)


def test_two_drones_come_home_together_beside_one_that_a_pilot_holds():
    """They hem each other in, and must not repeat the same sidesteps for ever."""
    race = Race(out_to(270, -2.84), radio_range=300, relays=2)
    race.until("relay 1 .* is launched")
    race.wait(10)
    assert race.out(1) < 10
    race.strike("takeover:1+100000")
    race.until("relay 2 .* is launched")
    race.command("recall")
    race.until(lambda: len(set(race.those(Phase.HOMEBOUND)) & set(race.near(1, 45))) == 2)
    race.until(lambda: list(race.aloft) == [1], within=200)
    race.judge(after=0)


def test_a_companion_whose_gnss_has_jumped_flies_back_past_a_relay():
    """It is 20 m nearer to the relay than it believes, and must keep that much farther away."""
    moment = 69  # In radians, this is also the direction of the jump.
    track = through([polar(130, moment), (0, 0)])
    race = Race(track, radio_range=100, relays=1, strategy="paper")
    race.wait_until(moment - 1)
    race.strike("gnss_jump:0=20")
    race.until(lambda: race.near(0, 45))
    assert hypot(*race.beacon(0).position[:2]) > race.out(0) + 15
    race.judge(after=90)


def test_a_link_fades_while_its_target_comes_nearer():
    """The relay closes up, and must still turn its light on and sink before the two meet."""
    race = Race(through([polar(130, 0.4), (0, 0)]), radio_range=100, relays=1, strategy="paper")
    race.wait_until(65)

    def yields_on_a_poor_link():
        if race.mission.beat % 5 < 3:
            race.lose_beacons(0, at=1)
        return race.times_of("turns its light on|withdraws")

    race.until(yields_on_a_poor_link)
    assert race.near(1, 45) == [0]
    race.judge(after=40)


@pytest.mark.parametrize("later", [0, 5])
def test_over_terrain_the_line_steps_unheard_over_a_drone_that_is_leaving(later):
    """On a slope the levels are near each other, and it must wait until it hears that step."""
    track = through([(44, 600), (0, 0)])
    race = Race(track, terrain="generated:hill:169136", radio_range=200, relays=6)
    race.wait_until(280)
    tired = race.holder(0)
    race.command(f"send_home:{tired}")
    race.until("takes over from a tired airframe")
    race.wait(later)
    relief, start = race.holder(0), race.out(race.holder(0))
    assert relief in race.near(tired, 30)
    for _ in range(14):
        race.lose_beacons(relief, at=tired)
        race.step()
    assert race.out(relief) < start - 5
    race.judge(after=40)
