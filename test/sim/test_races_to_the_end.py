"""Missions that the simulator once called stuck, though the fleet had done all that it could."""

import pytest
from races import Race, out_to

from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.sim.world import PATIENCE_S


@pytest.mark.parametrize("command", ["recall", "land"])
def test_a_pilot_keeps_the_last_drone_aloft(command):
    """No companion can come home, so a recall never ends."""
    race = Race(out_to(60), relays=0)
    race.settle()
    race.strike("takeover:0+100000")
    race.until("the companion .* leaves the line")
    race.command(command)
    race.judge_to_the_end(within=300)
    assert (race.summary["ended"], list(race.aloft)) == ("taken_over", [0])


def test_the_operator_has_more_to_say_when_only_a_failsafe_holds_a_drone_aloft():
    """The base is idle by then. The mission must wait for that command, and end after it."""
    race = Race(out_to(60), commands=((1500, "send_home:1"),), relays=2)
    race.settle()
    race.strike("gnss_loss:0+20")
    race.until("becomes the companion")
    race.command("recall")
    race.until("mode idle")
    assert list(race.aloft) == [0]
    assert 1500 - race.time > PATIENCE_S + race.settings.abandon
    race.judge_to_the_end(within=1500)
    assert race.summary["ended"] == "taken_over"


def test_drones_are_still_flying_home_long_after_the_recall():
    """No companion gets any nearer in all that time, but each landing is progress."""
    race = Race(out_to(3400), radio_range=2000, relays=3, transit_speed=2.2)
    race.settle()
    race.strike("takeover:0+100", "takeover:1+100")
    race.until("the companion .* leaves the line")
    race.command("recall")
    race.wait(PATIENCE_S + race.settings.abandon)
    assert race.those(Phase.HOMEBOUND) == [0]
    race.judge_to_the_end(within=1500)
    assert race.summary["ended"] == "landed"
