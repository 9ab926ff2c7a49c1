"""A beacon survives the wire."""

import zlib

import pytest
from filled import filled
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.core.messages.layout import Kind, codec_for
from lifeline_ros.core.messages.wire import POINT, beacons_from_points, point_from_beacon
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.recording.contents import FORMAT

REPEATABLE = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)


class AnyValue:
    """A third encoding, which makes a strategy for any beacon from the same declaration."""

    def simple(self, kind):
        return {
            Kind.WHOLE: st.integers(-2, 2**31 - 2),
            # On the wall clock, beats are counted from 1970.
            Kind.BEAT: st.integers(-1, 2**40),
            Kind.EXACT: st.floats(allow_nan=False),
            Kind.MEASURED: st.floats(allow_nan=False, width=32),
            Kind.FLAG: st.booleans(),
        }[kind]

    def one_of(self, choices):
        return st.sampled_from(choices)

    def optional(self, part):
        return st.none() | part

    def several(self, part, most):
        return st.lists(part, max_size=most).map(tuple)

    def record(self, parts, make):
        return st.tuples(*parts).map(make)


BEACON = codec_for(Beacon, AnyValue())


def test_every_field_arrives():
    beacon = filled(Beacon, iter(range(2, 1000)))
    assert beacons_from_points(point_from_beacon(beacon)) == ([beacon], 0)


def test_the_cloud_changes_only_with_the_format_of_recordings():
    point = point_from_beacon(filled(Beacon, iter(range(2, 1000))))
    assert (FORMAT, zlib.crc32(point)) == (4, 1816376656)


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
