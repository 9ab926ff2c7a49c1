import math

import pytest
from px4.stand_in_autopilot import project

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.px4.frames import SharedFrame, enu_from_flu, flu_from_enu, heading_rad
from lifeline_ros.vehicles.px4.link import Origin


@pytest.mark.parametrize("base", [(0, 0), (45.9, 6.9), (-70, 179.99)])
@pytest.mark.parametrize("point", [(10_000, 0), (0, -10_000), (-7000, 7000)])
def test_vehicles_with_different_origins_agree_10_km_out(base, point):
    frame = SharedFrame(MapFrame(*base), 1000)
    place = frame.base.wgs84_from_map(*point)
    for pad, altitude_m in [((0, 0), 1000), ((30, -20), 1003), ((-5000, 4000), 700)]:
        origin = Origin(*frame.base.wgs84_from_map(*pad), altitude_m)
        local = (*project(origin, *place), altitude_m - 1040)
        assert frame.map_from_local(origin, local) == pytest.approx((*point, 40), abs=1e-3)
        assert frame.local_from_map(origin, (*point, 40)) == pytest.approx(local, abs=1e-3)


def test_a_level_vehicle_that_faces_north_has_east_on_its_right():
    attitude = enu_from_flu((1, 0, 0, 0))
    assert flu_from_enu((1, 2, 3), attitude) == pytest.approx((2, -1, 3))


def test_a_raised_nose_points_up():
    nose_up = (math.cos(0.1), 0, math.sin(0.1), 0)
    assert flu_from_enu((0, 0, 1), enu_from_flu(nose_up))[0] == pytest.approx(math.sin(0.2))


def test_east_is_a_heading_of_a_quarter_turn():
    assert heading_rad((math.sqrt(0.5), 0, 0, math.sqrt(0.5))) == pytest.approx(math.pi / 2)
