"""Races that the soak once found, in which a repair broke an invariant of the line.

Some were the monitor's, which took the work of a fault for an error of the protocol.
"""

import pytest
from races import Race, out_to
from walks import polar, through

from lifeline_ros.sim.radio import GROUND_STATION


def rushing(race):
    """The identifiers that are flying up to close a gap."""
    roles = (race.beacon(race.holder(identifier)).role for identifier in race.line)
    return [role.robot.identifier for role in roles if role.rushing]


def gap(fault, relays_out):
    """Opens one in a line that is at full stretch, and flies until relays rush to close it."""
    race = Race(out_to(650), radio_range=200, relays=7)
    race.until(f"relay {relays_out} .* is launched")
    race.wait(18)
    race.strike(fault)
    race.until(lambda: rushing(race))
    return race


@pytest.mark.parametrize("after", [0, 10, 15])
def test_a_relay_restarts_in_a_rush(after):
    """It does not rush on with the others, and its target must stop within its reach."""
    race = gap("crash:1", relays_out=3)
    race.wait(after)
    assert 3 in rushing(race)
    race.strike("restart:3+20")
    race.until(lambda: 2 in rushing(race), within=5)
    race.judge(after=200)


@pytest.mark.parametrize("after", [4, 8])
def test_the_first_relay_falls_silent_in_a_rush(after):
    """It must stop where it was last heard, since the next one is sent there."""
    race = gap("silence:0+2000", relays_out=2)
    race.until(lambda: 1 in rushing(race), within=10)
    race.wait(after)
    race.strike("silence:1+2000")
    race.until(lambda: race.near(1, 100))
    race.judge(after=180)


def test_a_launch_falls_due_while_a_way_round_overdraws_the_first_link():
    """The relay that goes round a lost one must wait until the new relay has its link."""
    race = Race(out_to(475, 1.88), radio_range=200, relays=7)
    for launched, lost in (2, 1), (3, 2):
        race.until(f"relay {launched} .* is launched")
        race.wait(24)
        race.strike(f"silence:{lost}+2000")
    race.until(lambda: race.near(2, 30) and race.out(race.holder(race.line[-1])) > 150)
    race.until("is launched")
    race.judge(after=120)


@pytest.mark.parametrize("after", range(6))
def test_a_relay_falls_silent_as_it_is_launched(after):
    """The monitor must miss it, and excuse the base's link until that is mended."""
    race = Race(out_to(300), radio_range=100, relays=6, radio_loss=0.3)
    race.until("relay 2 .* is launched")
    race.wait(after)
    assert race.out(race.holder(2)) < 15
    race.strike("silence:2+2000")
    race.until("relay 3 .* is launched")
    race.judge(after=60)


@pytest.mark.parametrize("seconds", range(30, 35))
def test_a_restarted_monitor_hears_a_relay_before_the_companion(seconds):
    """It must keep that relay's round, or it checks the round without it and finds a gap."""
    race = Race(out_to(400), radio_range=300, relays=3)
    race.settle()
    race.strike(f"restart:monitor+{seconds}")
    race.until(lambda: race.mission.monitor)
    for airframe in [0] * 3 + [race.holder(1)] * 4:
        race.lose_beacons(airframe, at=GROUND_STATION)
        race.step()
    race.judge(after=20)


def test_a_relay_makes_way_for_a_drone_that_drifts():
    """It moves outside the rounds, away from a follower that has already taken its step."""
    race = Race(through([polar(200, 0.4), (0, 0)], 2), radio_range=100, relays=4, strategy="paper")
    light = race.until("turns its light on")
    yielding = int(light.text.split()[1])
    airframe = race.holder(yielding)
    race.strike(f"gnss_loss:{yielding}+60")
    race.until(lambda: race.beacon(airframe).trouble and race.near(airframe, 40), within=15)
    race.judge(after=120)


HILLS = {"terrain": "generated:ridge:737696", "radio_range": 200, "relays": 8}


@pytest.mark.parametrize("lost", [1, 2])
def test_over_terrain_a_rush_is_followed_by_a_recall(lost):
    """The base's link must pass to the relay that is launched into the rush. A search that ends
    at a poor link must mend it, or the line never comes home."""
    race = Race(out_to(520, 2.03), **HILLS)
    race.until("relay 3 .* is launched")
    race.wait(20)
    race.strike(f"crash:{lost}")
    race.until(lambda: rushing(race))
    race.until(lambda: race.bounds.windows[0].last_broken < race.time and 0 in race.line)
    race.command("recall")
    race.judge_to_the_end(within=700)


@pytest.mark.parametrize("seconds", [73, 75, 77])
def test_a_leashed_companion_comes_back_just_after_it_was_given_up(seconds):
    """The base is still looking for it, and has let go of the leash. It must not fly on."""
    race = Race(out_to(400), **HILLS | {"radio_range": 150, "relays": 0})
    race.until("the companion is leashed")
    race.wait(30)
    race.strike(f"silence:all+{seconds}")
    race.judge(after=seconds + 40)
    assert race.line == [0]
