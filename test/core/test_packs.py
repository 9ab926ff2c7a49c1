"""The base never counts on a pack that will not be ready."""

from math import inf

import pytest
from missions import assert_flawless, fly, times_of
from walks import through

from lifeline_ros.core.batteries.packs import Outlook, Shelf
from lifeline_ros.core.messages.beacon import Packs
from lifeline_ros.core.settings.schema import Settings


def shelf(**settings):
    return Shelf(Settings(relays=1, endurance=900, **settings))


def test_landings_take_the_full_packs_and_then_wait_for_the_charger():
    packs = shelf(batteries=4, chargers=1, charge_time=1000)
    assert [packs.exchange(time) for time in (0, 100, 200, 300)] == [0, 100, 1000, 2000]
    assert packs.count(500) == Packs(full=0, charging=1, spent=3)
    assert packs.count(2500) == Packs(full=0, charging=1, spent=1)


def test_without_a_charger_they_run_out():
    packs = shelf(batteries=3)
    assert [packs.exchange(time) for time in (0, 100)] == [0, inf]


def test_a_plan_uses_up_no_pack():
    packs = shelf(batteries=3)
    assert Outlook(packs, 50).exchange(10) == 10
    assert packs.count(100) == Packs(1, 0, 0)


def test_a_restarted_base_takes_charging_to_have_just_begun():
    packs = shelf(batteries=5, charge_time=600)
    packs.take_up(Packs(1, 2, 0), 1000)
    assert (packs.count(1599), packs.count(1600)) == (Packs(1, 2, 0), Packs(3, 0, 0))


@pytest.mark.parametrize("follow", ["overhead", "cover"])
@pytest.mark.parametrize("charging", [{}, {"chargers": 1, "charge_time": 3000}])
def test_the_line_comes_in_whole_before_the_packs_run_out(follow, charging):
    walk = through([(1100, 0)], speed=1.9, rest=3500)
    fleet = {"radio_range": 500, "endurance": 900, "relays": 6, "batteries": 10, **charging}
    result = fly(walk, follow=follow, **fleet)
    assert_flawless(result)
    assert result.harm == []
    assert 500 < times_of(result, "drawing the line in")[0] < times_of(result, "mode wait")[0]
