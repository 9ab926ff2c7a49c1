from functools import cache
from itertools import pairwise
from math import cos, dist, hypot, sin

import pytest

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Claim, Mode, Order, Phase, Role
from lifeline_ros.core.monitor.machine import Fix, Monitor
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Robot
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.scenario import Request, load_scenario
from lifeline_ros.views import scene_shapes as colours
from lifeline_ros.views.legend import State
from lifeline_ros.views.scene import Scenery
from lifeline_ros.views.scene_ground import MOST_TRAIL_POINTS, Extent, Trail

RULES = Rules(Settings(relays=40, geofence_radius=6000))


@cache
def mission(*faults):
    """Each tick's report and scene, on the demo walk."""
    rules = Rules(Settings(relays=4))
    flight = Mission(rules, load_scenario(Request(faults=faults, duration=900), rules.settings))
    scenery, seen = Scenery(rules), []

    def look(_):
        report = flight.monitor.check(flight.beat - 1)
        scenery.hear(report, 0.0)
        seen.append((report, scenery.scene(0.0)))

    flight.run(look)
    return seen


def line_report(*easts, lit=()):
    """Of a line due east, the companion first."""
    monitor = Monitor(RULES)
    order = Order(beat=100, mode=Mode.FOLLOW, next_identifier=99)
    base = Robot(99, (0.0, 0.0), launched=False)
    beacons = [Beacon(BASE_STATION, 100, (0, 0, 0), Phase.BASE, role=Role(20, base, base))]
    for number, east in enumerate(easts):
        robot, at = Robot(number, (east, 0.0), light=number in lit), (east, 0.0, 40.0)
        role = Role(20, robot, robot)
        beacons.append(Beacon(number, 100, at, Phase.IN_LINE, Claim.resting(at), role, order))
    monitor.hear(100, beacons)
    monitor.team = Fix(100.0, (easts[0], 0.0))
    return monitor.check(100)


def scene_of(report):
    scenery = Scenery(RULES)
    scenery.hear(report, 0.0)
    return scenery.scene(0.0)


def layer(scene, name):
    return [shape for shape in scene.shapes if shape.layer == name]


def texts(scene, name):
    return sorted(shape.text for shape in layer(scene, name) if shape.text)


def test_every_scene_of_a_mission_shows_its_drones_and_no_others():
    states = set()
    for report, scene in mission():
        dots = [point for s in scene.shapes if s.kind == "dots" for point in s.points]
        assert sorted(dots) == sorted(drone.position for drone in report.drones)
        roles = [drone.live_role for drone in report.drones if drone.live_role]
        assert texts(scene, "identifiers") == sorted(str(r.robot.identifier) for r in roles)
        assert len({(s.layer, s.name) for s in scene.shapes}) == len(scene.shapes)
        states |= scene.fleet.keys()
    assert states >= {State.COMPANION, State.RELAY, State.OUTBOUND, State.HOMEBOUND}
    assert any("home" in texts(scene, "states") for _, scene in mission())
    assert not layer(mission()[-1][1], "chain")


def test_a_lit_relay_is_marked():
    scene = scene_of(line_report(300, 160, 20, lit={1}))
    (dot,) = (s for s in scene.shapes if s.kind == "dots" and s.colour == colours.YELLOW)
    assert dot.points == ((160, 0, 40),)
    assert texts(scene, "states") == ["lit"]


@pytest.mark.parametrize(
    ("length", "colour", "label", "weakest"),
    [
        (170, colours.GREEN, "weakest: 30 m", "30.0 m to spare"),
        (190, colours.LIME, "weakest: 10 m", "10.0 m to spare"),
        (198, colours.ORANGE, "weakest: 2 m", "2.0 m to spare"),
        (230, colours.RED, "BROKEN by 30 m", "30.0 m too long"),
    ],
)
def test_the_weakest_link_has_the_colour_of_its_margin(length, colour, label, weakest):
    scene = scene_of(line_report(100 + length, 100))
    (band,) = (s for s in layer(scene, "chain") if (100 + length, 0, 40) in s.points)
    assert (band.colour, texts(scene, "weakest"), scene.weakest) == (colour, [label], weakest)
    assert layer(scene, "weakest")[0].points[0] == (100 + length / 2, 0, 40)


def test_a_crash_shows_as_a_cut_and_later_as_a_cross():
    seen = [scene for _, scene in mission("crash:1@200")]
    cut = next(scene for scene in seen if State.SILENT in scene.fleet)
    assert (cut.level, cut.weakest) == (Level.ERROR, "unknown")
    assert "relay 1" in cut.cause
    assert "relay 1" in cut.banner().text
    assert "1?" in texts(cut, "identifiers")
    assert colours.RED in {shape.colour for shape in layer(cut, "chain")}
    lost = next(scene for scene in seen if State.LOST in scene.fleet)
    assert "lost" in texts(lost, "states")
    assert "1?" not in texts(lost, "identifiers")


def test_nothing_is_fine_before_the_first_report_or_after_the_last():
    report = next(r for r, scene in mission() if len(r.links) > 1 and scene.level is Level.OK)
    scenery = Scenery(Rules(Settings(relays=4)))
    assert scenery.scene(0.0).level is Level.STALE
    scenery.hear(report, 10.0)
    assert scenery.scene(12.0).level is Level.OK
    stale = scenery.scene(14.0)
    assert (stale.level, stale.weakest, stale.fleet) == (Level.STALE, "unknown", {State.SILENT: 5})
    assert {shape.colour for shape in layer(stale, "chain")} == {colours.GREY}
    assert texts(stale, "team") == ["team?"]


@pytest.mark.parametrize(("times", "stale"), [((0, 10, 20), False), ((0, 1, 20), True)])
def test_a_slow_clock_earns_patience_but_a_pause_does_not(times, stale):
    scenery = Scenery(RULES)
    for now in times:
        scenery.hear(line_report(100), now)
    assert ("no report" in scenery.scene(29.0).cause) is stale


@pytest.mark.parametrize("reach", [100, 5000])
def test_the_line_fits_and_its_identifiers_do_not_touch(reach):
    scene = scene_of(line_report(*range(reach, 0, -165)))
    (x, _), span = scene.extent
    assert x - span / 2 < 0 < reach < x + span / 2
    labels = layer(scene, "identifiers")
    assert min(label.size for label in labels) > 1.9
    for a, b in pairwise(labels):
        assert dist(a.points[0], b.points[0]) > 1.2 * a.size * scene.extent.unit
    fence = layer(scene, "geofence")[0].points
    assert [hypot(*point) for point in fence] == pytest.approx([6000] * len(fence))


def test_the_extent_ignores_small_moves():
    extent = Extent().fitted([(0, 0), (1000, 0)])
    assert extent.fitted([(0, 0), (1020, 30)]) == extent
    assert extent.fitted([(0, 0), (1500, 0)]).span > extent.span
    assert extent.fitted([(0, 0), (500, 0)]).span < extent.span


def test_the_trail_is_bounded_and_keeps_the_whole_walk():
    trail = Trail()
    walk = [(3000 * cos(n / 10_000), 3000 * sin(n / 10_000)) for n in range(60_000)]
    for point in walk:
        trail.extend(point)
        assert len(trail.points) <= MOST_TRAIL_POINTS
    assert all(min(dist(point, kept) for kept in trail.points) < 100 for point in walk[::1000])
