import random

import pytest

from lifeline_ros.vehicles.gauge import LANDS_AT, Gauge


@pytest.mark.parametrize("life_s", [120, 200, 900, 3600])
def test_it_tells_the_time_left_from_noisy_whole_percents(life_s):
    gauge, noise = Gauge(), random.Random(life_s)
    for time in range(life_s):
        charge = 1 - (1 - LANDS_AT) * time / life_s
        left = gauge.time_left_s(time, charge + noise.uniform(-0.001, 0.001))
        if time > max(35, 0.15 * life_s):
            assert left == pytest.approx(life_s - time, rel=0.12, abs=0.02 * life_s)


def test_a_sag_under_load_is_not_taken_for_a_drain():
    gauge = Gauge()
    for time in range(600):
        sag = 0.12 * min(1, time / 4) + 0.08 * min(1, max(0, time - 300) / 4)
        charge = 1 - time / 1500 - sag
        left = gauge.time_left_s(time, charge)
        assert left is None or left > 0.85 * (charge - LANDS_AT) * 1500
    assert left
