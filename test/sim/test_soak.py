"""A few of the soak's missions, and those that once failed."""

from random import Random

import pytest
import soak_pinned
from soak_cases import Case, draw_case
from soak_flight import Flight


def problems(pinned):
    """Its outages are judged by the bound that it was drawn with."""
    flight = Flight(Case(pinned.settings, pinned.scenario)).run()
    assert flight.summary["longest_outage_s"] <= pinned.longest_outage
    return [problem for problem in flight.problems() if "past its bound" not in problem]


EMPTY = pytest.mark.xfail(strict=True, reason="at 60% loss the way home outlasts the reserve")


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[EMPTY] * (n == 8)) for n in range(12)])
def test_a_short_soak(seed):
    assert Flight(draw_case(seed)).run().problems() == []


ONCE_FAILED = (
    "5396 6816 21139 21592 21787 24283 24471 25048 25074 25088 40243 40331 40955 41269 41734 "
    "42054 42926 43120 43251 43278 43624 44128 46144 46179 46588 50898 51008 63508 "
    "80203 81507 93747 101932 102979 111030 112955 120424 122814 125891 148276 165000 181557 "
    "203653 314530"
)


@pytest.mark.parametrize("seed", map(int, ONCE_FAILED.split()))
def test_missions_that_once_failed(seed):
    assert problems(soak_pinned.draw_case(seed)) == []


@pytest.mark.parametrize("seed", [1, 3, 7, 5092, 11570, 11742, 20100, 30354, 41446])
def test_missions_over_mountains(seed):
    assert problems(soak_pinned.draw_case(seed, mountains=True)) == []


@pytest.mark.parametrize("seed", [465, 809, 1027, 1419, 10295])
def test_a_line_that_is_pulled_over_lost_drones(seed):
    assert problems(soak_pinned.lost_drones(Random(seed), seed)) == []
