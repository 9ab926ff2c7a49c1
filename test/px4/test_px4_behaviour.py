"""Where PX4 does something other than one might expect. Some of it only real PX4 can show."""

import math
import subprocess
from functools import partial

import pytest
from px4.rig import BASE, BASE_ALTITUDE_M

from lifeline_ros.core.vehicle import Action, Cause
from lifeline_ros.vehicles.px4.parameters import EQUIPMENT_RULES, RULES, advised_parameters
from lifeline_ros.vehicles.px4.preflight import Verdict


@pytest.fixture(params=["stand-in", "px4-mavlink", "px4-dds"])
def build(request, make_rig):
    return partial(make_rig, request.param)


@pytest.fixture(params=["stand-in", "px4-mavlink"])
def build_mavlink(request, make_rig):
    return partial(make_rig, request.param)


def test_the_advice_passes_preflight_and_has_px4s_types():
    assert all(rule.accepts(rule.advised) for rule in RULES + EQUIPMENT_RULES)
    advised = advised_parameters("mavlink", local_discovery=True)
    floats = {name for name, value in advised.items() if isinstance(value, float)}
    assert floats == {n for n in advised if n.startswith(("MPC_", "COM_OF_LOSS_T", "COM_DISARM"))}


@pytest.mark.parametrize("local", [False, True])
def test_the_dds_agent_keeps_to_its_computer_exactly_when_the_nodes_do(local):
    assert advised_parameters("dds", local_discovery=local)["UXRCE_DDS_PTCFG"] == local


def test_an_action_that_returns_or_holds_for_good_fails_preflight(build_mavlink):
    holds = {"GF_ACTION": 2, "NAV_DLL_ACT": 1, "COM_WIND_MAX_ACT": 2, "COM_ACT_FAIL_ACT": 1}
    returns = {"NAV_TRAFF_AVOID": 2, "COM_GNSSLOSS_ACT": 1, "COM_PARACHUTE": 3, "COM_ARM_ODID": 3}
    rig = build_mavlink(px4=holds | returns)

    def failed():
        return {check.name for check in rig.bridge.checks if check.verdict is Verdict.FAILED}

    rig.until(lambda: failed() >= {*holds, *returns})
    assert not rig.status.ready


def test_it_flies_on_across_px4s_geofence_where_hold_would_keep_it_for_good(make_rig):
    rig = make_rig("px4-mavlink", px4={"GF_MAX_HOR_DIST": 12})
    rig.take_off()
    inside, outside = rig.above_pad(6), rig.above_pad(6, east_m=20)
    for place in outside, inside:
        rig.reach(Action.FLY, place)
    assert rig.pilot.modes_seen <= {"Hold", "Offboard"}
    assert not rig.status.overridden

    rig.pilot.set_integer("GF_ACTION", 2)
    rig.until(lambda: rig.status.overridden, 30, partial(rig.send, Action.FLY, outside))
    rig.pilot.set_float("GF_MAX_HOR_DIST", 0)
    for _ in range(3):
        rig.send(Action.FLY, inside, give_back=True)
        rig.run(5)
    assert (rig.status.cause, rig.pilot.mode) == (Cause.FAILSAFE, "Hold")
    assert "only its pilot can end that" in rig.status.problem


def test_a_geofence_that_lands_it_is_accepted_and_ends_on_the_ground(make_rig):
    rig = make_rig("px4-mavlink", px4={"GF_MAX_HOR_DIST": 12, "GF_ACTION": 5})
    rig.take_off()
    leave = partial(rig.send, Action.FLY, rig.above_pad(6, east_m=20))
    rig.until(lambda: not rig.status.airborne, 60, leave)
    assert (rig.status.cause, rig.status.overridden) == (Cause.FAILSAFE, True)


def test_an_aircraft_nearby_leaves_it_on_its_level_unless_it_is_set_to_return(make_rig):
    rig = make_rig("px4-mavlink")
    rig.take_off()
    south = BASE.wgs84_from_map(*rig.above_pad(0, north_m=-200)[:2])
    aircraft = partial(rig.pilot.report_aircraft, *south, BASE_ALTITUDE_M + 6)
    for _ in range(5):
        aircraft()
        rig.run(1)
    assert (rig.pilot.mode, rig.status.overridden) == ("Offboard", False)
    rig.pilot.set_integer("NAV_TRAFF_AVOID", 2)
    rig.until(lambda: "Return" in rig.pilot.modes_seen, 90, aircraft)


@pytest.mark.parametrize(("position_error", "may_fly"), [(3, False), (7, True)])
def test_position_error_says_how_far_from_its_pad_it_may_seem(build, position_error, may_fly):
    """PX4 itself takes a GNSS fix that is 3 m off across and 5 m in height."""
    rig = build(bridge={"pad_x": 15, "pad_z": 5, "position_error": position_error})
    if may_fly:
        rig.take_off()
    else:
        rig.until(lambda: "at most 2 m across and 2 m in height" in rig.status.problem, 60)
        assert not rig.status.ready


def test_px4s_guess_on_the_pad_does_not_shorten_the_endurance(build):
    """PX4 assumes 15 A until it has flown, and so gives this battery 672 s."""
    rig = build(px4={"BAT1_CAPACITY": 2800}, bridge={"endurance": 1800})
    rig.wait_until_ready()
    rig.run(2)
    assert rig.status.flight_time_left_s == pytest.approx(1800, abs=30)


def test_without_endurance_px4s_guess_is_all_that_there_is(build):
    rig = build(px4={"BAT1_CAPACITY": 2800})
    rig.wait_until_ready()
    rig.run(2)
    assert rig.status.flight_time_left_s == pytest.approx(672 * 0.93, abs=15)


def test_a_standby_whose_transmitter_was_switched_off_in_position_mode_flies(build):
    rig = build()
    rig.wait_until_ready()
    rig.pilot.stick = 0
    rig.run(2)
    rig.pilot.select("Position")
    rig.run(4)
    assert (rig.pilot.mode, rig.status.ready) == ("Position", True)
    rig.pilot.stick = None
    rig.run(6)
    assert rig.status.ready
    assert not rig.pilot.ever_armed
    rig.take_off()


def test_a_moved_stick_hands_it_to_the_pilot_until_they_select_offboard(build):
    rig = build()
    rig.pilot.stick = 0
    rig.take_off()
    for rig.pilot.stick in (0.3, 0.6, 0.9, 0.6, 0.3, 0):
        rig.run(0.1)
    rig.until(lambda: rig.status.overridden, 3)
    assert rig.status.cause is Cause.PILOT
    assert "Position mode, which a moved stick also selects" in rig.status.problem
    rig.run(3)
    rig.pilot.select("Offboard")
    rig.reach(Action.FLY, rig.above_pad(6, north_m=5))


def test_over_dds_a_low_second_battery_ends_the_flight(make_rig):
    """PX4's simulated battery starts late here, and so becomes its second."""
    rig = make_rig("px4-dds", px4={"SIM_BAT_DRAIN": 0}, bridge={"endurance": 900})

    def run_until(condition, timeout_s=60):
        end = rig.bridge.now + timeout_s
        while not condition():
            assert rig.bridge.now < end, rig.status
            rig.pilot.report_full_battery()
            rig.send(Action.FLY if rig.status.airborne else Action.TAKE_OFF, rig.above_pad(6))
            rig.run(0.5)

    run_until(lambda: rig.status.airborne and rig.status.flight_time_left_s == 900)
    rig.pilot.set_float("SIM_BAT_DRAIN", 30)
    rig.pilot.set_float("SIM_BAT_MIN_PCT", 12)
    px4, _, instance, *_ = rig.vehicle.argv
    subprocess.run([f"{px4}-battery_simulator", "--instance", instance, "start"], check=True)
    run_until(lambda: rig.status.flight_time_left_s == 0)
    assert rig.bridge.battery.percentage == 1
    assert not rig.status.overridden


def test_it_reports_the_velocity_of_the_air_in_flight(build):
    """PX4's simulator is told where the wind comes from."""
    rig = build(px4={"SIH_WIND_N": 3, "SIH_WIND_E": -5})
    rig.wait_until_ready()
    assert rig.status.wind is None
    rig.take_off()
    began = rig.bridge.now
    rig.until(lambda: rig.status.wind and math.dist(rig.status.wind, (5, -3)) < 1, 60)
    print(f"within 1 m/s {rig.bridge.now - began:.0f} s after the take-off")
    rig.run(20)
    print(f"20 s later: {rig.status.wind}")
    assert math.dist(rig.status.wind, (5, -3)) < 1
    rig.land()
    assert rig.status.wind is None


def test_preflight_says_when_there_will_be_no_wind_estimate(build_mavlink):
    rig = build_mavlink(px4={"EKF2_DRAG_CTRL": 0})
    rig.wait_until_ready()
    rig.run(2)
    assert rig.check("wind estimate").detail == "it will have none, as EKF2_DRAG_CTRL is 0"
    rig.take_off()
    rig.run(6)
    assert rig.status.wind is None
