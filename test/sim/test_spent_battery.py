"""A drone's computer may restart at any time, and that changes no battery."""

import pytest
from missions import mission
from walks import out_and_back

from lifeline_ros.core.messages.beacon import Phase, Trouble


@pytest.mark.parametrize("down_from", [Phase.LANDING, Phase.PARKED])
def test_a_restart_does_not_make_a_spent_battery_fresh(down_from, monkeypatch):
    flight = mission(out_and_back(100), "restart:monitor@9999+1", relays=0, endurance=900)
    while flight.drones[0].phase is not Phase.LANDING:
        flight.step()
    while flight.drones[0].phase is not down_from:
        flight.step()
    before = flight.drones[0]
    with monkeypatch.context() as down:
        victims = {"restart": {0}}
        down.setattr(flight.world.mishaps, "victims", lambda *kinds: victims.get(kinds[-1], set()))
        for _ in range(90):
            flight.step()
    for _ in range(20):
        flight.step()
    drone = flight.drones[0]
    assert drone is not before
    assert (drone.phase, drone.health.trouble) == (Phase.PARKED, Trouble.SPENT)
