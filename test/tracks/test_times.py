import math

import numpy as np
import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.times import parse_times


def parse(*texts):
    return parse_times(texts, np.arange(len(texts)) + 2.0, Notes())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("0", "120"),
        ("0 s", "1.2e2 s"),
        ("1714555800", "1714555920"),
        ("1714555800000", "1714555920000"),
        ("1714555800000000", "1714555920000000"),
        ("1714555800000000000", "1714555920000000000"),
        ("45413.5", "45413.501388889"),
        ("2024-05-01T09:30:00.25Z", "2024-05-01T09:32:00,250000000z"),
        ("2024-10-27T02:59:00+02:00", "2024-10-27T02:01:00+0100"),
        ("2024-05-01T09:30:00-03:30", "2024-05-01 13:02:00 UTC"),
        ("20240501T095900Z", "20240501T100100Z"),
        ("20240501095900", "20240501100100"),
        ("2024-02-29 23:58", "2024-03-01"),
        ("01.02.2024 23:59:00", "02.02.2024 00:01:00"),
        ("01/02/2024 09:30", "01/02/2024 09:32"),
        ("12/02/2024 23:59", "13/02/2024 00:01"),
        ("2/12/24 11:59:00 PM", "2/13/24 12:01:00 AM"),
        ("Tue, 30 Apr 2024 23:59:00 GMT", "May 1st, 2024 at 00:01:00 GMT"),
        ("23:59:00", "00:01:00"),
        ("23:59:00", "24:01:00"),
        ("09:59", "10:01"),
    ],
)
def test_two_minutes(first, second):
    start, missing, end = parse(first, "", second)
    assert math.isnan(missing)
    assert end - start == pytest.approx(120, abs=1e-3)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("01/02/2024 23:59", "02/02/2024 00:01", "day or the month first"),
        ("00:00", "01:30", "hours:minutes or minutes:seconds"),
        ("1.71456E+09", "1.71456E+09", "lost its last digits"),
        ("2024-05-01 09:30:00", "09:31:00", "a date with every time"),
        ("2024-02-28 09:30:00", "2024-02-30 09:30:00", "is not a time"),
        ("2024-05-01 09:30:00", "60", "is not a time"),
        ("0", "2024-05-01 09:30:00", "is not a number"),
    ],
)
def test_what_cannot_be_settled_is_refused(first, second, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        parse(first, second)
