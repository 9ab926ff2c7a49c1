"""What the drone's node does beside flying: preflight for a user's bridge, and its one file."""

import pytest

from lifeline_ros.core.drone.health import Sensed
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Cause, VehicleStatus
from lifeline_ros.vehicles.contract.preflight import own_report
from lifeline_ros.vehicles.px4.preflight import Verdict
from lifeline_ros.vehicles.used_battery import UsedBattery

RULES = Rules(Settings(relays=0, pads=(10, 0)))
READY = VehicleStatus(ready=True)


@pytest.mark.parametrize(
    ("status", "measured_at", "position", "failures"),
    [
        (READY, 100, (10, 0, 0), []),
        (None, 100, None, ["ready", "position"]),
        (VehicleStatus(cause=Cause.LOW_CHARGE), 100, (10, 0, 0), ["ready"]),
        (READY, 90, (10, 0, 0), ["position"]),
        (READY, 100, (0, 0, 0), ["on its pad"]),
    ],
)
def test_preflight_of_a_users_own_bridge(status, measured_at, position, failures):
    sensed = position and Sensed(measured_at, position, status)
    checks = own_report(RULES, 0, status, sensed, 100).checks
    assert [check.name for check in checks if check.verdict is Verdict.FAILED] == failures
    assert checks[-1].verdict is Verdict.NOT_CHECKED


def test_a_used_battery_is_remembered_for_its_own_airframe_until_it_is_changed(tmp_path):
    folder = tmp_path / "not yet made"
    record = UsedBattery(folder, 1)
    assert not record.recall()
    record.keep(True)
    assert [UsedBattery(folder, airframe).recall() for airframe in (0, 1)] == [False, True]
    record.keep(False)
    assert not UsedBattery(folder, 1).recall()


def test_a_folder_that_cannot_be_written_does_not_pass_for_a_fresh_battery(tmp_path):
    (tmp_path / "a file").touch()
    with pytest.raises(NotADirectoryError):
        UsedBattery(tmp_path / "a file" / "state", 0).recall()
