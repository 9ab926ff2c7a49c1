"""Races that the soak once found, between a tired airframe's battery and its relief."""

import pytest
from races import Race, out_to

from lifeline_ros.core.messages.beacon import Phase

HAND_OVER = "takes over from a tired airframe"
TIRING = {"radio_range": 300, "relays": 6, "endurance": 700}


def relief_for(race, identifier):
    """Flies until one is on its way."""
    return race.until(lambda: [a for a in race.aloft if race.beacon(a).relieves == identifier])[0]


def test_the_operator_sends_a_relief_home_on_its_way_out():
    """The tired airframe cannot wait for another, so this one must take over first."""
    race = Race(out_to(500), **TIRING)
    relief = relief_for(race, 0)
    race.until(lambda: race.out(relief) > 300)
    race.command(f"send_home:{relief}")
    race.until(rf"the companion \(airframe {relief}\) {HAND_OVER}", within=90)
    race.until(f"the companion .* {HAND_OVER}")
    race.judge(after=30)


@pytest.mark.parametrize("seed", range(2))
def test_a_second_relief_is_there_as_the_first_takes_over(seed):
    """The new holder must climb to the line before another can get under it."""
    race = Race(out_to(250), seed, radio_loss=0.3, wind=0, **TIRING)
    first = relief_for(race, 0)
    race.command(f"send_home:{first}")
    race.until(rf"\(airframe {first}\) {HAND_OVER}")
    assert any(race.beacon(a).relieves == 0 for a in race.near(first, 150))
    race.until(f"the companion .* {HAND_OVER}", within=90)
    race.judge(after=30)


def test_a_relief_reaches_an_airframe_whose_process_is_down():
    """It must wait beside it, since there is no time to call another."""
    race = Race(out_to(250), radio_range=100, relays=9, endurance=800)
    relief, tired = relief_for(race, 1), race.holder(1)
    race.until(lambda: relief in race.near(tired, 60))
    race.strike("restart:1+30")
    race.until(lambda: relief in race.near(tired, 40), within=28)
    race.until(rf"relay 1 \(airframe {relief}\) {HAND_OVER}", within=90)
    race.judge(after=30)
    assert race.summary["broken_samples"] == 0


def test_a_relief_takes_over_unheard_while_the_line_moves_out():
    """The companion hears nobody hold that identifier, and must not fly on without it."""
    race = Race(out_to(2000), radio_range=200, relays=8, strategy="paper")
    race.until("relay 2 .* is launched")
    race.command(f"send_home:{race.holder(1)}")
    race.until(HAND_OVER)
    assert race.out(0) < 1000
    for _ in range(12):
        race.lose_beacons(race.holder(1), at=0)
        race.step()
    race.judge(after=40)


def test_the_standby_waits_where_a_relief_must_go():
    """The tired relay is over the launch point, which has to move for the relief to get under."""
    race = Race(out_to(80), radio_range=100, relays=5)
    race.until("relay 1 .* is launched")
    tired = race.holder(1)
    assert race.out(tired) < 15
    race.command(f"send_home:{tired}")
    relief = relief_for(race, 1)
    race.until(lambda: set(race.near(tired, 15)) - {relief})
    race.until(HAND_OVER, within=120)
    race.judge(after=20)


def test_a_post_moves_out_as_fast_as_the_line_can_while_its_relief_chases_it():
    """Far out, the relief gains too slowly, unless the post waits for it."""
    race = Race(out_to(4000), radio_range=2000, relays=6, endurance=1500)
    race.until(f"the companion .* {HAND_OVER}", within=1500)
    relief_for(race, 0)
    assert 2000 < race.out(race.holder(0)) < 3500
    race.until(f"the companion .* {HAND_OVER}")
    race.judge(after=30)


def test_a_tired_companion_is_cut_off_with_its_relief_at_hand():
    """Without the base there may be no hand-over, and waiting for one must not empty it."""
    race = Race(out_to(1000), radio_range=500, relays=8, endurance=900)
    race.settle()
    relief, tired = relief_for(race, 0), race.holder(0)
    race.until(lambda: relief in race.near(tired, 250))
    race.strike("silence:1+600")
    race.until(lambda: relief in race.near(tired, 100), within=60)
    race.until(f"airframe {tired} is on the ground")
    race.judge(after=0)


def companion_without_relief():
    race = Race(out_to(600), radio_range=400, relays=2, endurance=900, wind=0)
    race.until(lambda: race.beacon(0).flight_left < 400)
    race.strike("silence:base+2000")
    return race


def test_a_drone_falls_silent_with_no_battery_to_spare():
    """It cannot wait out `give_up`, as a silent drone otherwise does, before it flies home."""
    last_call = companion_without_relief().until("the companion .* leaves").time
    race = companion_without_relief()
    race.wait_until(last_call - 3)
    assert len(race.those(Phase.IN_LINE)) == 2
    assert race.beacon(0).flight_left < 2 * race.settings.reserve
    race.strike("silence:all+2000")
    race.until("airframe 0 is on the ground")
    race.judge(after=0)
