from dataclasses import replace

import pytest

from lifeline_ros.vehicles.px4.fleet_preflight import Report, check_fleet, outcome
from lifeline_ros.vehicles.px4.preflight import Check, Verdict

UNREAD = Check("GF_ACTION", Verdict.NOT_CHECKED, "set it to 2")
FIRST = Report((UNREAD,), pad_m=(0, 0, 0), system_id=17, position_m=(0.2, 0, 0))
SECOND = Report((), pad_m=(6, 0, 0), system_id=4, position_m=(6, 0.3, -0.5))


def judge(second):
    return outcome(check_fleet({0: FIRST, 5: second}, min_pad_spacing_m=5))


def test_what_is_not_checked_is_shown_but_is_no_failure():
    table, failures = judge(SECOND)
    assert failures == []
    assert "GF_ACTION     not checked  set it to 2" in table
    assert "airframe 5" in table


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"system_id": 17}, ["0: system id", "5: system id"]),
        ({"position_m": (4.5, 0, 0)}, ["0: pad spacing", "5: pad spacing"]),
        ({"terrain_digest": "0123456789abcdef"}, ["5: terrain"]),
        ({"clock_offset_s": 0.4}, ["5: clock offset"]),
        ({"clock_offset_s": -0.4}, ["5: clock offset"]),
        ({"checks": (Check("battery", Verdict.FAILED, "20%"),)}, ["5: battery"]),
    ],
)
def test_each_fault_fails_its_own_check(change, expected):
    failures = judge(replace(SECOND, **change)).failures
    assert [": ".join(line.split(": ")[:2]) for line in failures] == [
        f"airframe {name}" for name in expected
    ]


def test_a_silent_bridge_fails():
    (failure,) = judge(None).failures
    assert failure.startswith("airframe 5: bridge: silent")
