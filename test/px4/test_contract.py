"""What the bridge promises, on the stand-in and on real PX4 over each link."""

import math
from functools import partial

import pytest
from px4.legs import fly_legs, table
from px4.rig import BASE, BASE_ALTITUDE_M

from lifeline_ros.core.messages.vehicle import Action, Knot, Setpoint
from lifeline_ros.vehicles.px4.preflight import Verdict


@pytest.fixture(params=["stand-in", "px4-mavlink", "px4-dds"])
def build(request, make_rig):
    return partial(make_rig, request.param)


def test_takes_off_lands_and_takes_off_again_with_an_odd_system_id(build):
    rig = build(system_id=213)
    for _ in range(2):
        rig.take_off()
        assert rig.status.airborne
        assert rig.status.problem == ""
        rig.land()
        rig.until(lambda: not rig.pilot.armed, 5)
        assert math.dist(rig.truth, rig.above_pad(0)) < 1
        assert not rig.status.overridden


def test_follows_every_kind_of_leg_within_the_budget(build):
    rig = build()
    rig.take_off()
    rig.reach(Action.FLY, rig.above_pad(25))
    rig.run(3)
    errors = fly_legs(rig, rig.above_pad(25))
    print(table(errors))
    for name, (horizontal, vertical) in errors.items():
        assert horizontal.max() < 2.5, name
        assert vertical.max() < 1.2, name
    assert errors["Hover, 30 s"].max() < 1


def test_nothing_but_a_fresh_take_off_arms(build):
    rig = build()
    rig.wait_until_ready()
    for action in (Action.PARK, Action.FLY, Action.LAND):
        rig.send(action, rig.above_pad(6))
        rig.run(2)
    for age_s in (60, -60):
        rig.bridge.send(Setpoint(Action.TAKE_OFF, (Knot(rig.bridge.now - age_s, (0, 0, 6)),)))
        rig.run(3)
    assert not rig.pilot.ever_armed
    assert "check the clocks" in rig.status.problem


@pytest.mark.parametrize("action", [Action.PARK, Action.LAND])
def test_a_take_off_called_off_ends_disarmed(build, action):
    rig = build()
    rig.wait_until_ready()
    began = rig.bridge.now
    rig.send(Action.TAKE_OFF, rig.above_pad(6))
    rig.until(lambda: rig.pilot.armed, 7)
    rig.send(action, rig.above_pad(0))
    rig.until(lambda: not rig.pilot.armed, 7)
    rig.run(4)
    assert max(place[2] for _, place in rig.since(began)) < 0.5
    assert rig.status.ready
    assert not rig.pilot.armed


def test_refused_arming_is_named_and_tried_again(build):
    rig = build()
    rig.wait_until_ready()
    rig.pilot.set_integer("COM_ARMABLE", 0)
    rig.until(lambda: not rig.status.ready, 10)
    if rig.kind != "px4-dds":
        rig.until(lambda: "Vehicle is in safety configuration" in rig.status.problem, 10)
    take_off = partial(rig.send, Action.TAKE_OFF, rig.above_pad(6))
    rig.until(lambda: "arming refused" in rig.status.problem, 10, take_off)
    rig.until(lambda: rig.check("arming").verdict is Verdict.FAILED, 5)
    assert not rig.pilot.ever_armed
    rig.pilot.set_integer("COM_ARMABLE", 1)
    rig.until(lambda: rig.status.airborne, 20, take_off)


def test_the_pilot_keeps_the_vehicle_until_they_give_it_back(build):
    rig = build()
    rig.take_off()
    rig.pilot.select("Hold")
    rig.until(lambda: rig.status.overridden, 3)
    assert "pilot took over (Hold mode)" in rig.status.problem
    held_at, elsewhere = rig.truth, rig.above_pad(8, east_m=15)
    for action in (Action.TAKE_OFF, Action.LAND, Action.FLY):
        rig.send(action, elsewhere)
        rig.run(2)
    assert rig.pilot.mode == "Hold"
    assert math.dist(rig.truth, held_at) < 1.5
    began = rig.bridge.now
    rig.pilot.select("Offboard")
    rig.reach(Action.FLY, elsewhere)
    assert not rig.status.overridden
    assert rig.top_speed_since(began) < 3.5


def test_stale_setpoints_end_in_a_hover_and_a_far_one_is_approached_gently(build):
    rig = build()
    rig.take_off()
    end = rig.above_pad(11, east_m=10)
    rig.send(Action.FLY, rig.above_pad(6), end)
    rig.until(lambda: "stale" in rig.status.problem, 10)
    rig.run(5)
    assert math.dist(rig.truth, end) < 1
    assert rig.pilot.mode == "Offboard"
    began = rig.bridge.now
    rig.reach(Action.FLY, rig.above_pad(6, east_m=10, north_m=25))
    assert rig.top_speed_since(began) < 3.5
    assert rig.status.problem == ""


def test_a_failsafe_is_not_undone_when_the_bridge_comes_back(build):
    rig = build()
    rig.take_off()
    held_at = rig.truth
    rig.bridge.freeze(True)
    rig.run(0.3)
    rig.bridge.freeze(False)
    rig.run(2)
    assert not rig.status.overridden
    rig.bridge.freeze(True)
    rig.run(5)
    rig.bridge.freeze(False)
    rig.until(lambda: rig.status.overridden, 5)
    rig.send(Action.FLY, rig.above_pad(6, east_m=20))
    rig.run(6)
    assert rig.status.overridden
    assert "failsafe" in rig.status.problem
    assert rig.pilot.mode == "Hold"
    assert "Return" not in rig.pilot.modes_seen
    assert math.dist(rig.truth, held_at) < 1.5
    rig.pilot.select("Offboard")
    rig.until(lambda: not rig.status.overridden, 5)


def test_the_frame_holds_10_km_out_and_across_an_estimator_reset(build):
    rig = build(pad=(8000, -6000))
    rig.take_off()
    assert math.dist(rig.bridge.position, rig.truth) < 0.7
    began = rig.bridge.now
    # The local position jumps by 10 km, and is from now on as far from its origin.
    rig.pilot.move_origin(*BASE.wgs84_from_map(0, 0), BASE_ALTITUDE_M + 30)
    rig.run(5)
    rig.pilot.ask_for_origin()
    rig.run(1)
    assert rig.pilot.origin_latitude_deg == pytest.approx(BASE.latitude_deg)
    assert max(math.dist(place, rig.above_pad(6)) for _, place in rig.since(began)) < 2
    rig.send(Action.FLY, rig.above_pad(6), rig.above_pad(6, north_m=10))
    rig.run(7)
    assert math.dist(rig.truth, rig.above_pad(6, north_m=10)) < 1
    assert math.dist(rig.bridge.position, rig.truth) < 0.7


def test_a_wrong_system_id_is_named_and_nothing_is_armed(build):
    rig = build(system_id=9, bridge={"system_id": 4})
    rig.until(lambda: "system id 9, not 4" in rig.status.problem, 60)
    rig.send(Action.TAKE_OFF, rig.above_pad(6))
    rig.run(4)
    assert not rig.status.ready
    assert rig.check("link").verdict is Verdict.FAILED
    assert not rig.pilot.ever_armed


def test_preflight_passes_and_then_finds_a_failsafe_that_returns_home(build):
    rig = build()
    rig.wait_until_ready()
    rig.run(5)
    verdicts = {check.name: check.verdict for check in rig.bridge.checks}
    if rig.kind == "px4-dds":
        unread = {name for name, verdict in verdicts.items() if verdict is not Verdict.PASSED}
        assert unread == {name for name in verdicts if name.isupper()}
        assert {verdicts[name] for name in unread} == {Verdict.NOT_CHECKED}
        return
    assert set(verdicts.values()) == {Verdict.PASSED}, rig.bridge.checks
    rig.pilot.set_integer("COM_OBL_RC_ACT", 3)
    rig.until(lambda: rig.check("COM_OBL_RC_ACT").verdict is Verdict.FAILED, 6)
    assert "set it to 5" in rig.check("COM_OBL_RC_ACT").detail
