from types import SimpleNamespace

import pytest

from lifeline_ros.vehicles.px4.dds_topics import diagnose, topic_name

STATUS = "/px4_2/fmu/out/vehicle_status_v4"


@pytest.mark.parametrize(
    ("namespace", "constants", "expected"),
    [
        ("", {}, "/fmu/out/vehicle_status"),
        ("/", {"MESSAGE_VERSION": 0}, "/fmu/out/vehicle_status"),
        ("px4_2", {"MESSAGE_VERSION": 4}, STATUS),
        ("/px4_2/", {"MESSAGE_VERSION": 4}, STATUS),
    ],
)
def test_the_suffix_comes_from_the_message(namespace, constants, expected):
    assert topic_name(namespace, "out/vehicle_status", SimpleNamespace(**constants)) == expected


@pytest.mark.parametrize(
    ("published", "words", "is_version"),
    [
        ([], "MicroXRCEAgent", False),
        ([STATUS], "listed but silent", True),
        (["/px4_2/fmu/out/vehicle_status_v1"], "vehicle_status_v1", True),
        (["/px4_2/fmu/out/vehicle_status"], "build px4_msgs", True),
        (["/px4_2/fmu/out/sensor_combined"], "dds_topics.yaml", False),
        (["/px4_1/fmu/out/vehicle_status_v4"], "under /px4_1", False),
    ],
)
def test_a_silent_topic_gets_its_likely_cause(published, words, is_version):
    cause, blames_version = diagnose(STATUS, published, heard_before=False)
    assert words in cause
    assert blames_version == is_version


def test_a_topic_that_once_worked_is_not_blamed_on_its_version():
    assert not diagnose(STATUS, [STATUS], heard_before=True)[1]
