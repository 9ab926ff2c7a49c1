"""A few of the soak's missions, and those that once failed."""

from random import Random

import pytest
import soak
import soak_cases


@pytest.mark.parametrize("seed", range(12))
def test_a_short_soak(seed):
    assert soak.fly(soak_cases.draw_case(seed))[1] == []


ONCE_FAILED = (
    "5396 6816 21139 21592 21787 24283 24471 25048 25074 25088 40243 40331 40955 41269 41734 "
    "42054 42926 43120 43251 43278 43624 44128 46144 46179 46588 50898 51008 63508 "
    "80203 81507 93747 101932 102979 111030 112955 120424 122814 125891 148276 165000 181557 "
    "203653 314530"
)


@pytest.mark.parametrize("seed", map(int, ONCE_FAILED.split()))
def test_missions_that_once_failed(seed):
    assert soak.fly(soak_cases.draw_case(seed))[1] == []


@pytest.mark.parametrize("seed", [1, 3, 7, 5092, 11570, 11742, 20100, 30354, 41446])
def test_missions_over_mountains(seed):
    assert soak.fly(soak_cases.draw_case(seed, mountains=True))[1] == []


@pytest.mark.parametrize("seed", [465, 809, 1027, 1419, 10295])
def test_a_line_that_is_pulled_over_lost_drones(seed):
    assert soak.fly(soak_cases.lost_drones(Random(seed), seed))[1] == []
