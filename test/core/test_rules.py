import re
from dataclasses import replace
from itertools import combinations
from math import dist

import pytest

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.paper import Paper


class Lazy(Paper):
    def choose_new_pos(self, obs, target):
        return obs.me.position


def test_the_defaults():
    rules = Rules(Settings())
    assert rules.zones.Dmax == pytest.approx((194**2 - 10**2) ** 0.5 - 10)
    assert rules.settings.step / rules.settings.tick >= 2
    assert Rules(Settings(redundancy=2)).zones.Dmax == rules.zones.Dmax / 2


@pytest.mark.parametrize(
    ("settings", "change"),
    [
        ({"radio_range": 70}, "radio_range"),
        ({"radio_range": 120, "redundancy": 2}, "radio_range"),
        ({"altitude": 190}, "radio_range"),
        ({"tick": 1}, "tick"),
        ({"max_speed": 2}, "tick"),
        ({"altitude": 20}, "altitude"),
        ({"geofence_radius": 25}, "geofence_radius"),
        ({"give_up": 10}, "give_up"),
        ({"abandon": 100}, "abandon"),
        ({"endurance": 200}, "endurance"),
    ],
)
def test_the_value_that_a_refusal_suggests_is_accepted(settings, change):
    refused = Settings(**settings)
    with pytest.raises(InputError, match=change) as error:
        Rules(refused)
    suggested = float(re.search(r"raise \w+ to ([\d.]+)", str(error.value))[1])
    assert getattr(Rules(replace(refused, **{change: suggested})).settings, change) == suggested


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"step": 30}, "Dmax > 7 D"),
        ({"step": 4}, "less than min_clearance"),
        ({"pad_spacing": 5}, "raise pad_spacing"),
        ({"relays": 1, "pads": [10, 0, 12, 0]}, "pad 0 is 2.0 m from pad 1"),
        ({"relays": 1, "pads": [10, 0]}, "needs 4 numbers"),
        ({"relays": 1000, "radio_range": 100}, "beyond the base's radio"),
        ({"base_latitude": 45}, "both"),
        ({"strategy": "homward"}, "nearest is 'homeward'"),
        ({"strategy": "no_such_module:Mine"}, "No module named"),
        ({"strategy": "core.test_rules:Lazy"}, "choose_new_pos_spec"),
    ],
)
def test_refusals_name_the_cause(settings, words):
    with pytest.raises(InputError, match=words):
        Rules(Settings(**settings))


def test_a_third_strategy_plugs_in():
    assert type(Rules(Settings(strategy="lifeline_ros.paper:Paper")).strategy) is Paper


@pytest.mark.parametrize("relays", [0, 7, 100])
def test_pads_keep_apart_and_leave_the_base_free(relays):
    pads = Rules(Settings(relays=relays)).pads
    assert len(pads) == relays + 1
    assert min(dist(a, b) for a, b in combinations([*pads, (0, 0)], 2)) == 10
