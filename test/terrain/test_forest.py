"""Trees raise the ground and cost range, for the fleet and in truth."""

import random
from math import dist, exp

import pytest
from missions import assert_flawless, fly

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.sightlines import Sightlines
from lifeline_ros.sim.site import site_notes
from lifeline_ros.sim.verdict import verdict
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.forest import reach_under_trees
from lifeline_ros.tracks import Track

FOREST = {"tree_height": 25, "radio_range": 600, "relays": 2}
TEAM = (700, 0, 1.5)


def links(**settings):
    """The fleet's own, and the true one."""
    settings = Settings(**FOREST | settings)
    return rules_for(settings).space.link, Ground(settings, seed=0).link


@pytest.mark.parametrize("aside", [0, 40, 300])
def test_a_ray_through_trees_loses_what_the_formula_says(aside):
    drone = (700, aside, 95)
    depth = dist(TEAM, drone) * (25 - 1.5) / (95 - 1.5)
    loss_db = 34 * (1 - exp(-0.34 * depth / 34))
    for link in links():
        expected = 600 * 10 ** (-loss_db / 20) - dist(TEAM, drone)
        assert link(TEAM, drone) == link(drone, TEAM)
        assert link(TEAM, drone) <= expected + 0.01
        if not aside or expected < 0:
            assert link(TEAM, drone) == pytest.approx(expected, abs=0.01)


def test_the_note_gives_the_distance_at_which_the_link_ends():
    reach = reach_under_trees(settings := Settings(**FOREST))
    for link in links():
        assert link(TEAM, (700, reach - 1, 95)) >= 0 > link(TEAM, (700, reach + 1, 95))
    assert f"within {reach:.0f} m of straight overhead" in site_notes(settings)[0]
    assert "cannot reach the team" in site_notes(Settings(tree_height=25))[0]


def test_trees_cost_nothing_above_them_or_in_the_clearing():
    for link in links():
        assert link((200, 0, 95), (790, 0, 95)) == pytest.approx(10)
        assert link((0, 0, 3), (80, 0, 1.5)) > 0 > link((0, 0, 3), (300, 0, 1.5))


def test_remembered_sightlines_are_those_of_the_moment():
    ground = Ground(Settings(**FOREST, terrain="generated:hill"))
    sightlines, draw, drone, answers = Sightlines(ground.radios), random.Random(0), [-200, 0], set()
    for step in range(600):
        drone = [drone[0] - 0.6, drone[1] + draw.uniform(-1, 1)]
        at = (*drone, 60 + 30 * (step // 40 % 2) + draw.uniform(-1, 1))
        answers.add(linked := sightlines.linked((0, 1), ground.antenna, at))
        assert linked == ground.has_link(ground.antenna, at)
    assert answers == {True, False}


def test_a_lookout_is_near_enough_to_reach_the_team_through_the_trees():
    rules = rules_for(Settings(**FOREST))
    post = rules.hills.lookout((500, 0), TEAM[:2], radius=660)
    assert post != TEAM[:2]
    assert rules.space.link(rules.space.at(post, rules.cruise_level), TEAM) > 0
    xs, ys = rules.space.sight.view_of(TEAM, 500, 15)
    assert 50 < max(map(dist, zip(xs, ys, strict=True), [TEAM[:2]] * len(xs))) < 160


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"altitude": 60}, "altitude between 76 and 109"), ({"tree_height": 60}, "need 2 m more")],
)
def test_levels_that_would_come_near_the_trees_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        rules_for(Settings(**FOREST | settings))


def test_on_flat_ground_a_forest_takes_a_relay_and_the_line_keeps_over_it():
    result = fly(Track(times=(0, 380), points=((0, 0), (500, 0))), **FOREST)
    assert_flawless(result)
    assert (result.team_linked_share, result.harm, result.launches) == (1, [], 1)
    assert 20 < result.least_height_m < 95 - 25
    assert not result.ground_checked


def test_a_landing_among_trees_is_harm_and_the_clearing_is_chosen_if_it_is_near():
    walk = Track(times=(0, 220, 400), points=((0, 0), (330, 0), (330, 0)))
    result = fly(walk, commands=["land@230"], **FOREST | {"relays": 0, "mast": 20})
    assert [harm["kind"] for harm in result.harm] == ["hit_ground"]
    assert result.broken_invariants == []
    assert "struck the trees" in verdict(vars(result))
    assert dist(result.world.rules.space.landing_ground((250, 0)), (0, 0)) < 100
