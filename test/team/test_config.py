"""The fleet file's `team` and `cot`. Nothing here opens a socket."""

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.team.address import Address
from lifeline_ros.team.config import cot_parameters, parse_maps, parse_source, team_parameters


@pytest.mark.parametrize(
    ("text", "device", "place"),
    [
        ("gpsd", "", Address("127.0.0.1", 2947)),
        ("nmea", "", Address("127.0.0.1", 10110)),
        ("cot", "Rope 1", Address("127.0.0.1", 4242)),
        ("osmand", "4711", Address("127.0.0.1", 5055)),
        ("osmand:8055", "4711", Address("127.0.0.1", 8055)),
        ("cot:239.2.3.1:6969@192.168.4.1", "Rope 1", Address("239.2.3.1", 6969, "192.168.4.1")),
        ("nmea:/dev/ttyUSB0", "", ("/dev/ttyUSB0", 9600)),
        ("nmea:/dev/serial/by-path/usb-0:1.0:4800", "", ("/dev/serial/by-path/usb-0:1.0", 4800)),
    ],
)
def test_a_source_is_on_loopback_unless_it_says_otherwise(text, device, place):
    assert parse_source(text, device).place == place


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("gpsd", "'source: gpsd'"),
        ({"source": "gps"}, "the nearest is 'gpsd'"),
        ({"source": "gpsd", "devise": "a"}, "the nearest is 'device'"),
        ({"source": "cot"}, "its callsign or UID"),
        ({"source": "osmand"}, "its identifier"),
        ({"source": "nmea:0.0.0.0:10110"}, "its sender's IP address"),
        ({"source": "nmea:/dev/ttyUSB0", "device": "a"}, "remove device"),
        ({"source": "nmea:/dev/ttyUSB0:0"}, "not a baud rate"),
        ({"source": "gpsd:70000"}, "1 to 65535"),
        ({"source": "gpsd:pi.local:2947"}, "not an IPv4 address"),
        ({"source": "gpsd:239.2.3.1:2947"}, "uses TCP"),
        ({"source": "cot:4242@192.168.4.1", "device": "a"}, "only a multicast group"),
        ({"source": "cot", "device": ["a", "b"]}, "one name"),
        ({"source": "gpsd", "max_error": "0"}, "from 1 to 1000"),
    ],
)
def test_a_bad_team_section_says_what_to_change(section, message):
    with pytest.raises(InputError, match=message):
        team_parameters(section)


def test_sections_become_parameters():
    section = {"source": "osmand", "device": "007", "max_error": "20"}
    assert team_parameters(section) == section | {"max_error": 20.0}
    maps = parse_maps(cot_parameters(["239.2.3.1:6969", "10.0.0.9:4242"])["cot"])
    assert maps == [Address("239.2.3.1", 6969), Address("10.0.0.9", 4242)]
    with pytest.raises(InputError, match="in cot"):
        cot_parameters("10.0.0.9")
