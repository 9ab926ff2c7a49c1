from functools import reduce
from operator import xor

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.nmea_sentence import read_sentence

PLACE = "4519.2600,S,00739.2400,W"


def signed(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


def test_rmc_has_the_date_and_gga_the_quality():
    rmc = read_sentence(signed(f"GNRMC,090000.50,A,{PLACE},1.7,45.0,140625,,,D,V") + "\r\n")
    assert rmc.position == pytest.approx((-45.321, -7.654))
    assert (rmc.midnight_s + rmc.time_of_day_s, rmc.quality) == (1749891600.5, "differential")
    gga = read_sentence("NMEA," + signed(f"GPGGA,090000,{PLACE},4,09,0.8,900.5,M,,M,,") + ",17")
    assert gga[2:] == ("rtk", 32400, None, 900.5, 9, 0.8)
    assert rmc.valid
    assert gga.valid


@pytest.mark.parametrize(
    ("body", "quality", "valid"),
    [
        (f"GPRMC,090000,A,{PLACE},,,140625,,", "standalone", True),
        (f"GPRMC,090000,V,{PLACE},,,140625,,,A", "none", False),
        (f"GPRMC,090000,A,{PLACE},,,140625,,,E", "estimated", False),
        ("GPRMC,,V,,,,,,,,,,N", "none", False),
        (f"GPGGA,090000,{PLACE},0,00,,,M,,M,,", "none", False),
        (f"GPGGA,090000,{PLACE},8,00,,,M,,M,,", "simulated", False),
        ("GPGGA,090000,,,,,1,00,,,M,,M,,", "standalone", False),
        (f"GPGLL,{PLACE},090000,A,A", "standalone", True),
        (f"GNGNS,090000,{PLACE},NDN,12,0.7,900,48,,", "differential", True),
    ],
)
def test_only_a_measured_position_is_valid(body, quality, valid):
    fix = read_sentence(signed(body))
    assert (fix.quality, fix.valid) == (quality, valid)


@pytest.mark.parametrize("line", ["", "hello", signed("GPGSA,A,3,,"), signed("PGRMC,A,218.8,100")])
def test_other_lines_are_no_fix(line):
    assert read_sentence(line) is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (signed(f"GPGLL,{PLACE},090000,A").replace("45", "46"), "a wrong checksum"),
        (f"$GPGLL,{PLACE},090000,A", "no checksum"),
        (signed("GPGGA,090000,4519.26"), "unreadable"),
        (signed("GPGLL,9519.26,N,00739.24,E,090000,A"), "unreadable"),
        (signed("GPGLL,4519.26,X,00739.24,E,090000,A"), "unreadable"),
    ],
)
def test_a_damaged_sentence_is_refused(line, cause):
    with pytest.raises(InputError, match=cause):
        read_sentence(line)
