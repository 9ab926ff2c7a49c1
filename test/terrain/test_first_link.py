"""Whom the base follows over terrain, while relays rush to close a gap."""

import pytest

from lifeline_ros.core.line.terrain import TerrainLine
from lifeline_ros.core.messages.beacon import BASE_IDENTIFIER, Order, Role
from lifeline_ros.core.protocols.rounds import Look
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot
from lifeline_ros.terrain.airspace import rules_for


@pytest.mark.parametrize(
    ("had", "rushing", "follows"), [(4, None, 3), (4, 3, 4), (3, None, 3), (3, 4, 4)]
)
def test_it_takes_up_a_new_relay_and_passes_over_to_none_that_rushes(had, rushing, follows):
    rules = rules_for(Settings(terrain="generated:slope", radio_range=1000))
    robots, station = (
        [Robot(3, (100.0, 0.0)), Robot(4, (50.0, 0.0))],
        Robot(BASE_IDENTIFIER, (0, 0)),
    )
    targets = {3: -1, 4: -1 if rushing == 4 else 3}
    roles = [
        Role(0, r, r, target=targets[r.identifier], rushing=r.identifier == rushing) for r in robots
    ]
    base, seen = Role(0, station, station, target=had), Look(True, None, robots, [], roles)
    assert TerrainLine(rules, rules.hills).base(base, seen, Order())[0].identifier == follows
