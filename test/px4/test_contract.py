"""What the bridge promises, on the stand-in and on real PX4 over each link."""

import math
from functools import partial
from itertools import pairwise

import pytest
from px4.legs import fly_legs, table
from px4.rig import BASE, BASE_ALTITUDE_M, TICK_S

from lifeline_ros.core.vehicle import Action, Cause, Knot, Setpoint
from lifeline_ros.terrain import generate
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


def stall(rig, seconds):
    rig.bridge.freeze(True)
    rig.run(seconds)
    rig.bridge.freeze(False)


def test_a_bridge_that_stalled_or_restarted_takes_its_vehicle_back(build):
    rig = build()
    rig.take_off()
    for north_m, come_back in ((10, lambda: rig.bridge.freeze(False)), (0, rig.bridge.restart)):
        held_at = rig.truth
        rig.bridge.freeze(True)
        rig.run(5)
        assert rig.pilot.mode == "Hold"
        began = rig.bridge.now
        come_back()
        rig.until(lambda: rig.status.cause is Cause.SETPOINTS_LOST, 15)
        assert rig.status.overridden
        rig.until(lambda: not rig.status.overridden, 6)
        assert rig.status.airborne
        assert math.dist(rig.truth, held_at) < 1.5
        rig.reach(Action.FLY, rig.above_pad(6, north_m=north_m))
        assert rig.top_speed_since(began + 1) < 3.5
    assert "Return" not in rig.pilot.modes_seen
    rig.land()


def test_a_pilot_who_takes_over_during_a_stall_keeps_the_vehicle(build):
    rig = build()
    rig.take_off()
    for come_back in (lambda: rig.bridge.freeze(False), rig.bridge.restart):
        rig.bridge.freeze(True)
        rig.run(3)
        rig.pilot.select("Hold")
        rig.run(2)
        come_back()
        for _ in range(3):
            rig.send(Action.FLY, rig.above_pad(6, east_m=20), give_back=True)
            rig.run(3)
        assert (rig.status.cause, rig.status.overridden) == (Cause.PILOT, True)
        assert rig.pilot.mode == "Hold"
        assert math.dist(rig.truth, rig.above_pad(6)) < 2


def test_without_gnss_it_sinks_and_afterwards_holds_until_it_is_given_back(build):
    rig = build()
    rig.take_off()
    level = rig.above_pad(25)
    rig.reach(Action.FLY, level)
    rig.pilot.set_integer("SIM_GPS_USED", 0)
    too_early = partial(rig.send, Action.FLY, level, give_back=True)
    rig.until(lambda: rig.truth[2] < 17, 30, too_early)
    assert (rig.status.cause, rig.status.overridden) == (Cause.NO_POSITION, True)
    assert rig.status.position_error_m > math.dist(rig.truth, level)
    rig.pilot.set_integer("SIM_GPS_USED", 10)
    rig.until(lambda: rig.status.cause is Cause.AWAITS_GIVE_BACK, 15)
    rig.run(3)
    held_at = rig.truth
    for _ in range(2):
        rig.send(Action.FLY, level)
        stall(rig, 3)
        rig.run(4)
    assert (rig.status.cause, rig.status.position_error_m) == (Cause.AWAITS_GIVE_BACK, 0)
    assert math.dist(rig.truth, held_at) < 2
    rig.send(Action.FLY, level, give_back=True)
    rig.reach(Action.FLY, level)
    assert (rig.status.cause, rig.status.overridden) == (Cause.NONE, False)


def test_a_gnss_jump_leaves_it_in_doubt_by_as_much_as_it_is_off(build):
    rig = build()
    rig.take_off()
    level = rig.above_pad(15)
    rig.reach(Action.FLY, level)
    rig.pilot.falsify_gnss(north_m=20)
    fly_on = partial(rig.send, Action.FLY, level, give_back=True)
    rig.until(lambda: rig.status.cause is Cause.POSITION_JUMPED, 30, fly_on)
    rig.until(lambda: math.dist(rig.truth, level) > 18, 30, fly_on)
    rig.run(5)
    assert math.dist(rig.bridge.position, level) < 1
    assert math.dist(rig.truth, level) == pytest.approx(20, abs=2)
    assert rig.status.cause is Cause.POSITION_JUMPED
    assert rig.status.position_error_m == pytest.approx(20, abs=3)


def test_a_draining_battery_is_foretold_and_named_when_it_lands_the_vehicle(build):
    rig = build()
    rig.take_off()
    rig.pilot.set_float("SIM_BAT_DRAIN", 90)
    rig.pilot.set_float("SIM_BAT_MIN_PCT", 0)
    hover = partial(rig.send, Action.FLY, rig.above_pad(6))
    began = rig.bridge.now
    rig.until(lambda: rig.status.flight_time_left_s is not None, 40, hover)
    rig.until(lambda: rig.bridge.now > began + 40, 30, hover)
    foretold_s, at = rig.status.flight_time_left_s, rig.bridge.now
    rig.until(lambda: rig.status.overridden, 90, hover)
    print(f"foretold {foretold_s:.0f} s, flown {rig.bridge.now - at:.0f} s")
    assert rig.bridge.now - at == pytest.approx(foretold_s, abs=8)
    rig.until(lambda: not rig.status.airborne, 40, hover)
    assert (rig.status.cause, rig.status.overridden) == (Cause.EMPTY_BATTERY, True)


def test_it_climbs_a_slope_from_a_base_whose_ground_the_file_has_wrong(build):
    """The file's ground is 8 m too low throughout, which must not cost any clearance."""
    ground = generate("slope")
    rig = build(pad=(90, 0), bridge={"terrain_altitude": BASE_ALTITUDE_M - 8})
    rig.take_off()
    rig.reach(Action.FLY, rig.above_pad(20))
    began = rig.bridge.now
    way = [(x, 0, ground.height(x, 0) + 20) for x in range(90, 230, 10)]
    for leg in pairwise(way):
        rig.send(Action.FLY, *leg)
        rig.run(TICK_S)
    heights = [z - ground.height(x, y) for _, (x, y, z) in rig.since(began)]
    print(f"climbed {rig.truth[2] - 20:.0f} m, {min(heights):.1f} to {max(heights):.1f} m up")
    assert rig.truth[2] > 40
    assert 18.5 < min(heights) < max(heights) < 21.5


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
    assert rig.status.position_error_m == 0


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
        assert unread == {name for name in verdicts if name.isupper()} | {
            "other batteries",
            "wind estimate",
        }
        assert {verdicts[name] for name in unread} == {Verdict.NOT_CHECKED}
        return
    assert set(verdicts.values()) == {Verdict.PASSED}, rig.bridge.checks
    rig.pilot.set_integer("COM_OBL_RC_ACT", 3)
    rig.until(lambda: rig.check("COM_OBL_RC_ACT").verdict is Verdict.FAILED, 6)
    assert "set it to 5" in rig.check("COM_OBL_RC_ACT").detail
