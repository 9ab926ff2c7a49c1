import contextlib
import os
import select

import pytest
from px4.stand_in_autopilot import free_port
from pymavlink.dialects.v20 import common as mavlink

from lifeline_ros.errors import InputError
from lifeline_ros.vehicles.px4.mavlink_link import MavlinkLink
from lifeline_ros.vehicles.px4.transport import open_transport


@pytest.mark.parametrize(
    "address", ["", "14540", "tcp:127.0.0.1:5760", "udpin:127.0.0.1", "udpin:127.0.0.1:99999"]
)
def test_a_bad_address_is_an_input_error(address):
    with pytest.raises(InputError, match=address or "is not"):
        open_transport(address)


def test_a_missing_device_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot open"):
        open_transport(f"serial:{tmp_path}/absent:921600")


def test_a_listener_answers_whoever_called():
    port = free_port()
    with (
        contextlib.closing(open_transport(f"udpin:127.0.0.1:{port}")) as listener,
        contextlib.closing(open_transport(f"udpout:127.0.0.1:{port}")) as caller,
    ):
        caller.write(b"ping")
        assert listener.read() == b"ping"
        listener.write(b"pong")
        assert caller.read() == b"pong"


def test_a_serial_link_reads_through_noise_and_outlives_a_full_or_lost_port():
    far_end, near_end = os.openpty()
    px4 = mavlink.MAVLink(None, 42, mavlink.MAV_COMP_ID_AUTOPILOT1)
    heartbeat = px4.heartbeat_encode(2, mavlink.MAV_AUTOPILOT_PX4, 1, 6 << 16, 3).pack(px4)
    with contextlib.closing(MavlinkLink(f"serial:{os.ttyname(near_end)}:921600")) as link:
        for piece in (b"noise" + heartbeat[:7], heartbeat[7:]):
            os.write(far_end, piece)
            select.select([near_end], [], [], 5)
            state = link.poll(0.0).state
        assert (state.system_id, state.mode) == (42, "Offboard")
        for cycle in range(2000):
            link.poll(cycle % 2)
        assert "COMMAND_LONG" in {m.get_type() for m in px4.parse_buffer(os.read(far_end, 300))}
        os.close(far_end)
        os.close(near_end)
        assert "no heartbeat" in link.poll(10.0).fault
