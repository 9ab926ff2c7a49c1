"""What is learnt on the built-in vehicle holds for PX4 only if that vehicle is no kinder."""

from types import SimpleNamespace

import numpy as np
import pytest
from px4.legs import STEPS, TRANSITS, figures, fly_legs

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.vehicles.builtin import BuiltinVehicle

STEP_S = Rules(Settings()).beat
"""As in a simulated mission."""
START = (0.0, 0.0, 25.0)
COLUMNS = "horizontal max", "horizontal rms", "vertical max", "vertical rms"
LEGS = *STEPS, *TRANSITS
ON_PX4 = {
    "10 m across": (0.91, 0.46, 0.38, 0.20),
    "5 m up or down": (0.76, 0.34, 0.42, 0.24),
    "Both at once": (0.85, 0.45, 0.49, 0.23),
    "Hover, 30 s": (0.58, 0.25, 0.57, 0.24),
    "Transit, 0 to 10 m/s and back": (0.96, 0.36, 0.58, 0.23),
    "Vertical transit, 2 m/s": (0.53, 0.26, 1.04, 0.39),
}
"""Metres from SIH's truth to the trajectory: the worst of five runs of `px4.legs` on PX4 1.18."""


class BuiltinRig:
    """As much of `Rig` as `fly_legs` uses."""

    def __init__(self, seed):
        self.vehicle = BuiltinVehicle(Settings(), START[:2], seed, 0)
        self.vehicle.position, self.vehicle.airborne = START, True
        self.bridge = SimpleNamespace(now=0.0, send=lambda s: setattr(self.vehicle, "setpoint", s))
        self.track = []

    def run(self, duration_s):
        for _ in range(round(duration_s / STEP_S)):
            self.bridge.now += STEP_S
            self.vehicle.step(self.bridge.now, STEP_S)
            self.track.append((self.bridge.now, self.vehicle.position))

    def since(self, start_time):
        return [(stamp, place) for stamp, place in self.track if stamp >= start_time]


@pytest.fixture(scope="module")
def builtin():
    """Like PX4's figures, the worst of five flights; the median of six such."""
    flights = [fly_legs(BuiltinRig(seed), START) for seed in range(30)]
    table = {leg: np.array([figures(flight[leg]) for flight in flights]) for leg in LEGS}
    return {leg: np.median(rows.reshape(6, 5, 4).max(1), axis=0) for leg, rows in table.items()}


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize("leg", LEGS)
def test_the_built_in_vehicle_strays_at_least_as_far_as_px4(builtin, leg, column):
    index = COLUMNS.index(column)
    assert builtin[leg][index] >= ON_PX4[leg][index]


@pytest.mark.parametrize("leg", LEGS)
def test_px4_stays_within_the_default_error_budget(leg):
    horizontal, _, vertical, _ = ON_PX4[leg]
    assert np.hypot(horizontal, vertical) < Settings().position_error
