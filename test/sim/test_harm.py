"""Harm to drones, from true positions and from the vehicles' true charge."""

import pytest
from missions import fly
from walks import out_and_back

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.fence_watch import FenceWatch
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.harm import HarmWatch
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.summary import summarise, summary_text
from lifeline_ros.sim.trace import Row
from lifeline_ros.sim.world import World
from lifeline_ros.terrain import Terrain
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.fence import Zone


def box(west, south, east, north):
    return (west, south), (east, south), (east, north), (west, north), (west, south)


def harm_of(path, *, profile=None, radius=None, zones=(), lost=()):
    """One airframe, sampled each second and then gone. `profile` is the ground from x = 0 on."""
    ground = Ground(Settings())
    if profile:
        ground.terrain = Terrain([profile] * 3, (0, -10))
    watch = HarmWatch(ground, FenceWatch(radius, zones))
    for time, position in enumerate(path):
        watch.sample(time, [Row(3, -1, position, False, True, False)], (), ())
    watch.sample(len(path), [], (), lost)
    return [(harm.time, harm.kind) for harm in watch.found]


@pytest.mark.parametrize(
    ("profile", "steep"),
    [([0, 4.5, 9, 13.5], False), ([0, 4.8, 9.6, 14.4], True), ([20, 0, 20, 0], True)],
    ids=["24 degrees", "26 degrees", "the side of a gully"],
)
def test_a_landing_is_judged_by_the_slope_under_the_airframe(profile, steep):
    z = (profile[1] + profile[2]) / 2
    path = [(15, 0, z + height) for height in (1.4, 0.9, 0.4)]
    assert harm_of(path, profile=profile) == [(2, "steep_landing")] * steep


def test_a_flight_into_a_hill_is_one_strike():
    path = [(x, 0, 5) for x in range(2, 30, 3)]
    assert harm_of(path, profile=[0, 0, 20, 20]) == [(4, "hit_ground")]


def test_a_fall_is_a_strike_unless_the_airframe_was_taken_out_of_the_flight():
    fall = [(0, 0, 30), (0, 0, 25), (0, 0, 10)]
    assert harm_of(fall) == [(2, "hit_ground")]
    assert harm_of(fall, lost={3}) == []


@pytest.mark.parametrize(
    ("fence", "time"),
    [
        ({"radius": 25}, 9),
        ({"radius": 60}, None),
        ({"zones": [Zone("", (box(-9, -9, 40, 9),), keep_out=False)]}, 14),
        ({"zones": [Zone("", (box(-9, -9, 99, 9), box(20, -1, 30, 1)), keep_out=False)]}, 7),
        ({"zones": [Zone("", (box(10, -9, 20, 9),), keep_out=True)]}, 4),
        ({"zones": [Zone("", (box(10, 0.1, 20, 9),), keep_out=True)]}, None),
        ({"zones": [Zone("", (box(10, -9, 10.5, 9),), keep_out=True)]}, 4),
    ],
    ids=["radius", "within", "leaves", "hole", "enters", "passes", "crosses between samples"],
)
def test_the_geofence(fence, time):
    path = [(3 * second, 0, 40) for second in range(20)]
    assert harm_of(path, **fence) == [(time, "geofence")] * (time is not None)


def test_a_battery_that_truly_runs_empty_fails_the_flight():
    result = fly(out_and_back(100), "drain:0@40=100", relays=0, endurance=1000)
    harm, fall = result.harm
    assert (fall["kind"], fall["time"] < harm["time"] + 5) == ("hit_ground", True)
    assert (harm["airframe"], harm["kind"], result.held) == (0, "empty_battery", False)
    # It had flown for about 80 s of its 1,000, and the rest goes a hundred times as fast.
    assert harm["time"] == pytest.approx(40 + 9.2, abs=2)
    assert "FAILED: 1 drone came to harm." in summary_text(vars(result))


def test_a_crash_is_told_but_is_no_harm_though_its_battery_runs_on():
    result = fly(out_and_back(100, rest=300), "crash:0@30", relays=2, endurance=400)
    assert (result.harm, [case["airframe"] for case in result.lost]) == ([], [0])
    assert "1 drone was lost." in summary_text(vars(result))


def test_vehicles_that_tell_no_charge_leave_the_batteries_unchecked():
    world = World(rules_for(Settings(endurance=900)), Scenario(track=None))
    world.exchange(100, {}, {0: (0.0, 0.0, 9.0)})
    summary = summarise(world, [])
    assert (summary["harm_unchecked"], summary["team_linked_share"]) == (["empty_battery"], None)
    assert "Not checked: empty batteries." in summary_text(summary)
