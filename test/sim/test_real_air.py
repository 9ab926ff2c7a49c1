"""Wind, climbs and thin air cost time and charge, and the fleet learns of them only in flight."""

from math import dist, hypot

import pytest
from missions import fly, mission, times_of
from walks import out_and_back, through

from lifeline_ros.core.drone.charge import Charge
from lifeline_ros.core.settings import air as estimate
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.faults import check_playable
from lifeline_ros.vehicles import air as truth

UNIT = {"radio_range": 1500, "endurance": 1200, "relays": 7}
EAST = through([(1300, 0)], speed=1.9, rest=1200)
WEST_WIND, EAST_WIND = {"wind_from": 270}, {"wind_from": 90}


def test_the_true_power_agrees_with_published_measurements():
    assert truth.power(0, 0, 0) == 1
    assert 1.26 <= truth.power(0, 2.9, 0) <= 1.32
    assert 0.95 <= truth.power(0, -2.9, 0) <= 1
    assert truth.power(12, 0, 0) == pytest.approx(1.09)
    assert truth.power(0, 0, 1000) == pytest.approx(1.05, abs=0.002)


@pytest.mark.parametrize("airspeed", [0, 6, 12, 20])
@pytest.mark.parametrize("climb", [-4, 0, 1, 4, 8])
@pytest.mark.parametrize("height", [-500, 0, 3000])
def test_the_fleets_estimate_is_never_kinder_than_the_truth(airspeed, climb, height):
    assert estimate.power(airspeed, climb, height) >= truth.power(airspeed, climb, height)


def way_home_s(**air):
    result = fly(EAST, commands=["clear@700"], duration=1200, radio_range=1500, relays=0, **air)
    return times_of(result, "airframe 0 is on the ground")[0] - 700


def test_a_headwind_slows_the_way_home_and_a_tailwind_does_not():
    still = way_home_s(wind=0)
    assert way_home_s(wind=6, **EAST_WIND) == pytest.approx(still, abs=10)
    # At 12 m/s through the air it makes good 6 m/s at most, in place of 10.
    assert way_home_s(wind=6, **WEST_WIND) > still + 1300 / 6 - 1300 / 10


def test_the_fleet_knows_nothing_of_the_wind_until_a_drone_has_flown_in_it():
    flight = mission(EAST, wind=6, **WEST_WIND, **UNIT)
    while not flight.airfield.vehicles[0].airborne:
        flight.step()
    assert flight.base.order.wind == (0, 0)
    while flight.world.time < 30:
        flight.step()
    assert 0 < dist(flight.base.order.wind, (6, 0)) < 1


@pytest.mark.parametrize("bearing", [0, 90, 270])
def test_in_a_strong_wind_every_drone_lands_with_charge_to_spare(bearing):
    left = []

    def note_charges(world):
        left.extend(vehicle.charge_at_landing for vehicle in flight.airfield.vehicles)

    flight = mission(EAST, wind=7, wind_from=bearing, **UNIT)
    world = flight.run(note_charges)
    assert (world.ended, world.judge.broken_samples, world.chronicle.harm()) == ("landed", 0, [])
    assert min(left) > 0.07 + 0.93 * 40 / UNIT["endurance"]


def test_a_wind_that_rises_draws_the_line_in_whole():
    out = []
    result = fly(
        through([(2200, 0)], speed=1.9, rest=1500),
        "wind@1300+3000=7",
        each_tick=lambda w: out.extend((w.time, hypot(*r.position[:2])) for r in w.rows),
        wind=2,
        duration=2600,
        **WEST_WIND,
        **UNIT,
    )
    assert (result.harm, result.broken_samples) == ([], 0)
    assert max(d for t, d in out if t < 1300) > 2150 > 1900 > max(d for t, d in out if t > 2300)


def test_in_more_wind_than_it_can_fly_the_fleet_comes_back_and_says_why():
    result = fly(out_and_back(300), wind=10.5, relays=3)
    assert (result.ended, result.held) == ("landed", False)
    assert "gave up" in result.notes[0]
    assert times_of(result, "more than the 9 m/s in which the fleet can fly")
    assert (result.harm, result.world.logbook.counts["take_off"] <= 2) == ([], True)
    assert not times_of(result, "not on its pad")


def test_the_operator_may_try_again_when_the_wind_has_dropped():
    walk = through([(300, 0)], rest=900)
    result = fly(walk, "wind@60+200=10.5", commands=["resume@600"], wind=3, **EAST_WIND)
    assert (result.held, result.ended) == (True, "landed")
    assert times_of(result, "mode grounded")[0] < 600 < times_of(result, "is launched")[-1]
    assert result.team_outages[-1][1] < 750


def test_a_drone_that_is_being_blown_away_lands_at_once_and_is_found():
    result = fly(through([(150, 0)], rest=900), "wind@60+2000=20", relays=1, endurance=1500)
    (landed,) = times_of(result, "airframe 0 is on the ground")
    assert landed < 400


def test_a_gale_is_refused():
    with pytest.raises(InputError, match="wind=25 is no less than max_speed=12"):
        check_playable([], [], Settings(wind=25))


def test_the_autopilots_figure_from_a_climb_is_scaled_back_to_a_hover():
    charge = Charge(Rules(Settings()), 0, 1500)
    for second in range(1, 201):
        charge.use(second, 1.4)
    sound = (1500 - 280) / 1.4
    assert charge.left(sound) == pytest.approx(1500 - 280, rel=0.01)
    assert charge.left(sound / 2) == pytest.approx((1500 - 280) / 2, rel=0.01)
