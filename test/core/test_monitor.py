"""The monitor catches what it is for: each invariant is broken on purpose."""

import pytest
from missions import mission
from walks import out_and_back

from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    Beacon,
    Claim,
    Mode,
    Order,
    Phase,
    Role,
    Trouble,
)
from lifeline_ros.core.monitor import advisories
from lifeline_ros.core.monitor.machine import Fix, Monitor
from lifeline_ros.core.monitor.verdict import (
    COMMITMENT_CHECKS,
    PAPER_CHECKS,
    SAFETY_CHECKS,
    Level,
    worst,
)
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Homeward, Robot

RULES = Rules(Settings())
DMAX = RULES.zones.Dmax
SOUND = {0: (400, 0), 1: (250, 0), 2: (100, 0)}


def telemetry(beat, places, lit=(), measured=None):
    order, station = Order(beat, Mode.FOLLOW), Robot(10**6, (0, 0))
    beacons = [
        Beacon(
            BASE_STATION,
            beat,
            (0, 0, 0),
            Phase.BASE,
            role=Role(0, station, station),
            order=order,
        )
    ]
    for identifier, place in places.items():
        robot = Robot(identifier, place, identifier in lit)
        at = (*place, RULES.yield_level if robot.light else RULES.cruise_level)
        position = (measured or {}).get(identifier, at)
        role = Role(beat // BEATS, robot, robot)
        beacons.append(
            Beacon(identifier, beat, position, Phase.IN_LINE, Claim.resting(at), role, order)
        )
    return beacons


def watching():
    monitor = Monitor(RULES)
    for beat in range(100, 110):
        monitor.hear(beat + 1, telemetry(beat, SOUND))
        monitor.check(beat + 1)
    return monitor


def checks(monitor, beat):
    return {check.name: check for check in monitor.check(beat).checks}


def test_a_sound_line_is_fine_with_its_margins():
    monitor = watching()
    monitor.team = Fix(110, (430, 0))
    found = checks(monitor, 110)
    assert {check.level for check in found.values()} == {Level.OK}
    assert found["chain"].margin == pytest.approx(50)
    assert found["path"].margin == pytest.approx(DMAX - 150)
    assert found["clearance"].margin == pytest.approx(148)
    assert found["team"].margin == pytest.approx(150)


@pytest.mark.parametrize(
    ("name", "changes", "lit", "measured", "cause"),
    [
        ("path", {0: (251 + DMAX, 0)}, (), None, "identifier 1"),
        ("no_collision", {0: (250, 0)}, (1,), None, "identifier 1 and 0"),
        ("executed_means_light_on", {0: (258, 0)}, (), None, "identifier 1 and 0"),
        ("executioner_means_light_off", {0: (270, 0), 1: (108, 0)}, (1, 2), None, "1 and 2"),
        ("exists_at_less_than_Dp", {1: (95 + DMAX, 0)}, (1,), None, "identifier 2 and 1"),
        ("base_link", {2: (190, 0)}, (), None, "190 m from the base"),
        ("chain", {}, (), {1: (301, 0, 40)}, "between relay 2 (airframe 2) and relay 1"),
        ("clearance", {}, (), {2: (250, 1, 41)}, "relay 1 (airframe 1) and relay 2"),
    ],
)
def test_each_broken_invariant_raises_its_alarm_on_the_next_beat(
    name, changes, lit, measured, cause
):
    monitor = watching()
    monitor.hear(111, telemetry(110, SOUND | changes, lit, measured))
    found = checks(monitor, 111)[name]
    assert found.level is Level.ERROR
    assert cause in found.message


@pytest.mark.parametrize("silent", [[1], [0, 1, 2], [BASE_STATION, 0, 1, 2]])
def test_stale_data_is_never_fine(silent):
    monitor = watching()
    for beat in range(110, 400):
        monitor.hear(beat + 1, [b for b in telemetry(beat, SOUND) if b.airframe not in silent])
        found = checks(monitor, beat + 1)
        if beat > 110 + BEATS:
            assert found["contact"].level is not Level.OK
            assert [name for name in SAFETY_CHECKS if found[name].level is Level.OK] == []


@pytest.mark.parametrize(("unheard", "name"), [(1, "identifier 1"), (2, "identifier 2")])
def test_a_monitor_that_starts_late_neither_clears_nor_condemns_a_line_with_a_stranger(
    unheard, name
):
    monitor = Monitor(RULES)
    for beat in range(100, 130):
        beacons = [
            b._replace(role=b.role._replace(target=2 if b.airframe < 0 else b.airframe - 1))
            for b in telemetry(beat, SOUND)
            if b.airframe != unheard or beat >= 112
        ]
        monitor.hear(beat + 1, beacons)
        found = checks(monitor, beat + 1)
        assert Level.ERROR not in {found[check].level for check in COMMITMENT_CHECKS}
        if beat < 112:
            assert found["contact"].message == f"no news of {name}"
            assert Level.OK not in {found[check].level for check in SAFETY_CHECKS}
    assert {found[check].level for check in (*SAFETY_CHECKS, "contact")} == {Level.OK}


def test_a_late_beacon_makes_no_round_of_its_own_for_a_monitor_that_starts_late():
    monitor = Monitor(RULES)
    late = telemetry(99, SOUND)[2]
    monitor.hear(101, [late, *telemetry(100, SOUND)])
    assert Level.ERROR not in {check.level for check in checks(monitor, 101).values()}


def test_a_companion_whose_lease_has_run_out_excuses_the_relay_that_it_leaves_without_a_target():
    monitor, (base, companion, *relays) = watching(), telemetry(110, SOUND)
    lapsed = companion.role._replace(robot=companion.role.robot._replace(alive=False))
    monitor.hear(111, [base, companion._replace(role=lapsed), *relays])
    assert checks(monitor, 111)["path"].level is Level.WARN


def test_what_applies_only_to_flat_ground_is_never_ok_over_terrain_and_raises_no_alarm():
    flight = mission(out_and_back(300), terrain="generated:slope", relays=3, duration=150)
    found = {check.name: check for check in flight.run().logbook.checks}
    unchecked = [name for name in COMMITMENT_CHECKS if found[name].level is not Level.OK]
    assert unchecked == [name for name in PAPER_CHECKS if name != "path"]
    assert worst([found[name] for name in COMMITMENT_CHECKS]).level is Level.OK


def test_no_telemetry_at_all_is_stale():
    found = checks(Monitor(RULES), 100)
    assert {found[name].level for name in SAFETY_CHECKS} == {Level.STALE}


def test_a_drone_that_ignores_danger_is_caught_in_flight(monkeypatch):
    monkeypatch.setattr("lifeline_ros.core.line.flat.check_move_to", lambda *_: None)

    class Reckless(Homeward):
        def move_to(self, obs, new_pos):
            return True

    flight = mission(out_and_back(500), relays=4)
    flight.world.rules.strategy = Reckless()
    assert flight.run().logbook.broken == {"executed_means_light_on", "no_collision"}


def test_a_strategy_that_raises_holds_its_drone_and_the_line():
    class Faulty(Homeward):
        def choose_new_pos(self, obs, target):
            raise ZeroDivisionError

    flight = mission(out_and_back(600), relays=3)
    flight.world.rules.strategy = Faulty()
    world = flight.run()
    assert world.judge.held
    assert any("its strategy failed" in alarm.text for alarm in world.logbook.alarms)


@pytest.mark.parametrize("arrival", [list, reversed])
def test_of_two_with_one_trouble_the_one_named_is_not_the_first_heard(arrival):
    def named(*phases):
        trouble = Trouble.OVERRIDDEN
        heard = [Beacon(n, 0, (0, 0, 0), phase, trouble=trouble) for n, phase in enumerate(phases)]
        check = advisories.vehicles(list(arrival(heard)), RULES)
        return check.level, check.message.split(" is ")[0]

    assert named(Phase.PARKED, Phase.PARKED) == (Level.WARN, "airframe 0")
    assert named(Phase.PARKED, Phase.IN_LINE) == (Level.ERROR, "airframe 1")
