"""Missions over generated ground, judged from true positions against the bare heights."""

import json
from collections import defaultdict
from itertools import pairwise
from math import dist, hypot, sin

import numpy as np
import pytest
from missions import assert_flawless, fly, times_of
from walks import out_and_back, through

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.sim.judge import Judge
from lifeline_ros.sim.summary import summary_text
from lifeline_ros.sim.trace import Row
from lifeline_ros.terrain import generate
from lifeline_ros.terrain.airspace import rules_for, rules_in_hindsight

BASE = {"base_latitude": 47.0, "base_longitude": 11.0}
UP_THE_GORGE = through([(x, 180 * sin(x / 260) * min(x / 500, 1)) for x in range(50, 1300, 50)], 1)


def flown(track, *faults, **options):
    """The result, and the rows of each tick."""
    ticks = []
    return fly(track, *faults, each_tick=lambda world: ticks.append(world.rows), **options), ticks


def paths(ticks):
    found = defaultdict(list)
    for row in (row for rows in ticks for row in rows):
        found[row.airframe].append(row.position)
    return found.values()


def is_linked(rows, terrain, radio_range):
    reached, others = [(0, 0, 3)], [row for row in rows if row.alive and row.launched]
    for here in reached:
        near = [
            r
            for r in others
            if dist(here, r.position) <= radio_range and terrain.sees(here, r.position)
        ]
        reached += [row.position for row in near]
        others = [row for row in others if row not in near]
    return all(row.identifier for row in others)


def fence(folder, *boxes):
    def ring(west, south, east, north):
        corners = (west, south), (east, south), (east, north), (west, north), (west, south)
        return [MapFrame(47, 11).wgs84_from_map(*corner)[::-1] for corner in corners]

    path = folder / "fence.geojson"
    shapes = [[ring(*box)] for box in boxes]
    path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": shapes}))
    return {"geofence": str(path), **BASE}


@pytest.mark.parametrize(
    ("shape", "track", "radio_range"),
    [
        ("ridge", out_and_back(1000, speed=1), 1000),
        ("hill", through([(800, 220)], 1), 200),
        ("gorge", UP_THE_GORGE, 1000),
    ],
)
def test_the_line_follows_the_team_out_of_sight_of_the_base(shape, track, radio_range):
    result, ticks = flown(track, terrain=f"generated:{shape}", radio_range=radio_range, relays=7)
    terrain = generate(shape)
    assert_flawless(result)
    assert result.team_linked_share == 1
    farthest = max(max(paths(ticks), key=len), key=lambda at: hypot(*at[:2]))
    assert not terrain.sees((0, 0, 3), farthest)
    assert all(is_linked(rows, terrain, radio_range) for rows in ticks)
    for path in paths(ticks):
        away = [at for at in path if hypot(*at[:2]) > 100]
        assert all(at[2] - terrain.height(*at[:2]) >= 20 for at in away)
        assert all(terrain.distance(at) <= 120 for at in away[::5])
        assert max(abs(b[2] - a[2]) for a, b in pairwise(path)) <= 2.5 * 5


def test_one_drone_alone_stops_on_the_ridge_and_says_why():
    track = out_and_back(1200, speed=1.5)
    result = fly(track, terrain="generated:ridge", radio_range=2000, relays=0)
    assert (result.held, result.ended) == (True, "landed")
    assert 600 < result.reach_m < 1000
    assert times_of(result, "leashed: no relay is ready")
    assert "The ground was not checked" not in summary_text(vars(result))


def test_flat_ground_says_that_it_was_not_checked():
    verdict = summary_text(vars(fly(out_and_back(30), relays=0)))
    assert "No harm to a drone was found.\n  The ground was not checked" in verdict


def test_reliefs_come_in_time_while_the_team_climbs():
    settings = {"terrain": "generated:slope", "radio_range": 1000, "endurance": 900, "relays": 7}
    result = fly(through([(1500, 0)], 1.6), **settings)
    assert_flawless(result)
    assert result.hand_overs > 2
    assert result.longest_flight_s < 900 - 60


def test_a_team_that_climbs_out_of_the_batteries_reach_leaves_the_line_whole():
    settings = {"terrain": "generated:slope", "radio_range": 1000, "endurance": 900, "relays": 9}
    result = fly(through([(2600, 0)], 1.6, rest=600), wind=0, **settings)
    assert (result.held, result.ended) == (True, "landed")
    rules = rules_for(Settings(**settings))
    head = rules.space.at((result.reach_m, 0), rules.cruise_level)
    farthest = rules.prices.farthest(rules.prices.flight_at(head[2], 900))
    assert 0.8 < rules.prices.distance(head[:2]) / farthest < 1.02
    assert result.longest_flight_s < 900
    assert times_of(result, "the batteries allow no more")


def test_a_flight_between_two_far_places_does_not_go_by_way_of_the_base():
    space = rules_for(Settings(terrain="generated:slope")).space
    a, b = (1500, -600), (1500, 600)
    assert sum(dist(*leg) for leg in pairwise([a, *space.corners(a, b)])) < 1.1 * dist(a, b)


def test_an_altitude_that_would_break_max_height_over_a_hollow_is_refused_but_still_reported():
    settings = Settings(terrain="generated:slope", altitude=115)
    with pytest.raises(InputError, match="altitude between 51 and 109"):
        rules_for(settings)
    assert rules_in_hindsight(settings).cruise_level == 115


def test_a_climb_too_fast_for_the_levels_is_refused():
    with pytest.raises(InputError, match=r"raise level_height to 5\.9 "):
        rules_for(Settings(terrain="generated:slope", max_climb=4))
    assert rules_for(Settings(terrain="generated:slope", max_climb=4, level_height=5.9)).hills


def test_a_climb_counts_against_the_battery():
    rules = rules_for(Settings(terrain="generated:slope"))
    assert rules.prices.distance((-2000, 0)) == pytest.approx(2000, rel=0.02)
    assert (
        rules.prices.distance((2000, 0)) / rules.transit_speed
        > 0.3 * 1900 / rules.settings.max_climb
    )


def test_a_drone_that_hears_nobody_comes_home_over_the_ridge():
    settings = {"terrain": "generated:ridge", "radio_range": 1000, "relays": 1}
    result, ticks = flown(through([(950, 0)], 1.5, rest=300), "silence:0@700+9000", **settings)
    assert (result.broken_invariants, result.airborne_at_end) == ([], 0)
    assert result.least_height_m > 60
    assert all(hypot(*path[-1]) < 30 for path in paths(ticks))


def test_land_picks_gentle_ground():
    terrain = generate("ridge")
    settings = {"terrain": "generated:ridge", "radio_range": 1000, "relays": 0}
    result, ticks = flown(through([(500, 0)], rest=300), commands=["land@400"], **settings)
    [path] = paths(ticks)
    assert (result.ended, result.broken_invariants) == ("landed", [])
    assert terrain.slope(*path[-1][:2]) < 0.1 < 0.5 < terrain.slope(500, 0)


def test_the_line_and_its_reliefs_go_round_a_keep_out_zone(tmp_path):
    settings = fence(tmp_path, (200, -150, 320, 100)) | {"endurance": 900, "relays": 12}
    result, ticks = flown(through([(250, 200), (520, 0)], 1.2, rest=1), **settings)
    assert_flawless(result)
    assert result.reach_m > 500
    assert result.hand_overs
    places = [at for path in paths(ticks) for at in path]
    assert not [at for at in places if 200 < at[0] < 320 and -150 < at[1] < 100]


def test_a_team_that_leaves_the_geofence_is_not_followed(tmp_path):
    result, ticks = flown(out_and_back(400), **fence(tmp_path, (-150, -150, 300, 150)), relays=3)
    assert_flawless(result)
    assert 240 < max(at[0] for path in paths(ticks) for at in path) < 300
    assert times_of(result, "beyond the geofence")


@pytest.mark.parametrize(
    ("position", "broken_samples", "broken"),
    [
        ((600, 0, 295), 0, []),
        ((1000, 0, 110), 1, []),
        ((450, 0, 150), 0, ["ground_clearance"]),
        ((600, 0, 330), 0, ["max_height"]),
    ],
)
def test_the_judge_minds_the_ground(position, broken_samples, broken):
    judge = Judge(Settings(terrain="generated:ridge", radio_range=2000))
    judge.sample(0, [Row(0, 0, position, False, True, True)], on_mission=True)
    assert (judge.broken_samples, judge.broken) == (broken_samples, broken)


def test_a_low_pass_counts_and_a_landing_does_not():
    def broken(*heights):
        judge = Judge(Settings(terrain="generated:slope"))
        for time, z in enumerate(heights):
            judge.sample(time, [Row(0, -1, (-500, 0, z), False, True, False)], on_mission=False)
        judge.sample(9, [], on_mission=False)
        return judge.broken

    assert (broken(80, 10, 80), broken(80, 10, 1)) == (["ground_clearance"], [])


@pytest.mark.parametrize("terrain", ["generated:gorge", "generated:gorge:3", "generated:hill:5"])
def test_a_sound_link_outlasts_any_step_of_its_target(terrain):
    """What the proof assumes of the ground, with the vehicles off their places too."""
    rules, draw = rules_for(Settings(terrain=terrain, radio_range=600)), np.random.default_rng(1)
    space, tight = rules.space, 0
    for x, y, east, north, *aside in draw.uniform(-1, 1, (4000, 12)).tolist():
        follower, target = (900 * x, 900 * y), (900 * x + 500 * east, 900 * y + 500 * north)
        if 10 <= min(space.margins(follower, target)[:2]) < 30:
            tight += 1
            moved = space.step(target, (target[0] + 99 * aside[0], target[1] + 99 * aside[1]), 10)
            ends = [space.at(place, rules.cruise_level) for place in (follower, moved)]
            off = np.reshape(aside[2:], (2, 3)) * 3 / 3**0.5
            assert space.link(*map(tuple, (ends + off).tolist())) >= 0
    assert tight > 100
