"""The companion's aim, with the team heard and lost."""

import random
from math import dist, hypot

import pytest

from lifeline_ros.core.drone.team import TeamTracker
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import settings_from
from lifeline_ros.paper.geometry import towards

RULES = Rules(settings_from({}))
HOME = (0.0, 0.0)


def after(walk, seconds, every=1, rules=RULES):
    pursuit = TeamTracker(rules)
    for now in range(0, seconds + 1, every):
        pursuit.hear(now, (now, walk(now)))
    return pursuit


def flown(pursuit, start, here, rules=RULES):
    path = []
    for now in range(start, start + 3000, 5):
        pursuit.hear(now, None)
        path.append(here := towards(here, pursuit.aim(now, here), rules.settings.step))
    return path


def test_a_team_never_heard_gives_no_aim():
    pursuit = TeamTracker(RULES)
    pursuit.hear(5, None)
    assert pursuit.is_lost(5)
    assert pursuit.aim(5, HOME) is None


@pytest.mark.parametrize("stamp", [100, 99, 110 - 600, 110 + 600])
def test_a_repeated_overtaken_stale_or_future_fix_is_not_followed(stamp):
    pursuit = after(lambda t: (t, 0), 100)
    pursuit.hear(110, (stamp, (-500, 0)))
    assert pursuit.aim(110, HOME) == (100, 0)


def test_fixes_are_followed_after_the_clock_is_set_back():
    pursuit = after(lambda t: (t, 0), 100)
    pursuit.hear(50, (50, (7, 7)))
    assert pursuit.aim(50, HOME) == (7, 7)


@pytest.mark.parametrize("every", [1, 5, 60])
def test_a_lost_team_is_sought_at_its_pace_along_its_last_leg(every):
    pursuit = after(lambda t: (min(t, 60), max(t - 60, 0)), 120, every)
    assert (pursuit.is_lost(135), pursuit.aim(135, HOME)) == (False, (60, 60))
    assert (pursuit.is_lost(160), pursuit.aim(160, HOME)) == (True, pytest.approx((60, 100)))


def test_a_team_that_stood_still_is_awaited_there_whatever_its_noise():
    noise = random.Random(1)
    pursuit = after(lambda t: (min(t, 100) + noise.gauss(0, 2), noise.gauss(0, 2)), 200)
    assert pursuit.aim(900, HOME) == pursuit.aim(200, HOME)


@pytest.mark.parametrize("radio_range", [100, 200, 1000])
@pytest.mark.parametrize("pace", [0.5, 2, 25])
def test_the_search_stays_in_range_of_the_last_fix_and_ends_over_it(radio_range, pace):
    rules = Rules(settings_from({"radio_range": radio_range}))
    last = (100 * pace, 0)
    path = flown(after(lambda t: (pace * t, 0), 100, rules=rules), 100, last, rules)
    farthest = max(dist(place, last) for place in path)
    assert 0.6 * radio_range < farthest
    assert hypot(farthest, rules.cruise_level) < radio_range - rules.settings.position_error
    assert path[-1] == last


def test_a_companion_far_behind_still_searches_to_the_end_and_each_loss_has_its_search():
    pursuit = after(lambda t: (3 * t, 0), 100)
    assert max(flown(pursuit, 100, HOME))[0] >= 300 + pursuit.search_limit - RULES.settings.step
    for now in range(4000, 4031):
        pursuit.hear(now, (now, (0, now - 4000)))
    assert pursuit.aim(4060, HOME) == pytest.approx((0, 60))
