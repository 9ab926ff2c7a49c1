"""A beacon survives the wire."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lifeline_ros.core.airspace.lane import ANYONE
from lifeline_ros.core.messages.beacon import (
    LARGEST_COUNT,
    Beacon,
    Claim,
    Mode,
    Order,
    Phase,
    Role,
)
from lifeline_ros.core.messages.wire import POINT, beacons_from_points, point_from_beacon
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import Robot

REPEATABLE = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
REAL = st.floats(allow_nan=False)
COUNT = st.integers(0, LARGEST_COUNT)
# On the wall clock, beats are counted from 1970.
BEAT = st.integers(-1, 2**40)
AIRFRAME = st.integers(-2, 1000)
POINT_2D, POINT_3D = st.tuples(REAL, REAL), st.tuples(REAL, REAL, REAL)
MEASURED = st.tuples(*[st.floats(allow_nan=False, width=32)] * 3)
ROBOT = st.builds(Robot, COUNT, POINT_2D, st.booleans(), st.booleans(), st.booleans())


def every_field(kind, *fields):
    """Fails when the type gains a field, which the wire must then gain too."""
    assert len(fields) == len(kind._fields), kind
    return st.builds(kind, *fields)


ROLE = every_field(
    Role, COUNT, ROBOT, ROBOT, BEAT, COUNT, POINT_2D, REAL, st.booleans(), AIRFRAME, st.booleans()
)
ORDER = every_field(
    Order,
    *(BEAT, st.sampled_from(Mode), COUNT, BEAT, AIRFRAME, POINT_2D, REAL, REAL),
    *(AIRFRAME, AIRFRAME, COUNT, COUNT, AIRFRAME, COUNT, POINT_2D),
    *(POINT_2D, st.booleans(), st.integers(0, ANYONE), AIRFRAME, AIRFRAME, AIRFRAME, BEAT),
)
BEACON = every_field(
    Beacon,
    *(AIRFRAME, BEAT, MEASURED, st.sampled_from(Phase)),
    *(every_field(Claim, POINT_3D, POINT_3D, POINT_3D), st.none() | ROLE, ORDER),
    *(COUNT, st.integers(0, 2**16), REAL, COUNT, st.integers(0, 65_535)),
    *(st.sampled_from(Cause), REAL),
)


@REPEATABLE
@given(BEACON)
def test_a_beacon_comes_back_from_its_bytes(beacon):
    assert beacons_from_points(point_from_beacon(beacon)) == ([beacon], 0)


@REPEATABLE
@given(BEACON, st.integers(0, POINT.size - 8), st.binary(min_size=8, max_size=8))
def test_a_damaged_point_is_either_counted_or_can_be_passed_on(beacon, at, damage):
    data = point_from_beacon(beacon)
    beacons, dropped = beacons_from_points(data[:at] + damage + data[at + 8 :])
    assert [len(point_from_beacon(b)) for b in beacons] == [POINT.size] * (1 - dropped)


def test_beacons_come_back_from_a_serialised_cloud():
    serialization = pytest.importorskip("rclpy.serialization")
    from lifeline_ros.nodes.fleet_messages import Clouds

    clouds = Clouds(Rules(Settings()))

    @settings(REPEATABLE, max_examples=25)
    @given(st.lists(BEACON, max_size=3))
    def check(beacons):
        message = clouds.pack(12.0, beacons)
        wire = serialization.serialize_message(message)
        assert clouds.unpack(serialization.deserialize_message(wire, type(message))) == (beacons, 0)

    check()
