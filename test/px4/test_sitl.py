import sys

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.px4.sitl import sitl_process

BASE = MapFrame(45.9, 6.9)


@pytest.fixture
def describe(tmp_path, monkeypatch):
    """Describes a process for an empty file in PX4's place. Nothing is started."""
    for name in ("bin/px4", "etc/init.d-posix/rcS"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch(0o755)
    monkeypatch.setenv("LIFELINE_PX4", str(tmp_path / "bin/px4"))
    usual = {"instance": 1, "system_id": 1, "pad_m": (0, 0), "directory": tmp_path}
    return lambda **changes: sitl_process(base=BASE, base_altitude_m=0, **usual | changes)


def test_no_two_instances_share_an_address(describe):
    links = [describe(instance=instance).bridge_parameters for instance in range(14)]
    assert len({link[key] for link in links for key in ("address", "truth_address")}) == 28


@pytest.mark.parametrize("change", [{"instance": -1}, {"system_id": 255}, {"link": "radio"}])
def test_bad_arguments_are_input_errors(describe, change):
    with pytest.raises(InputError, match=str(*change.values())):
        describe(**change)


@pytest.mark.parametrize(
    ("name", "words"), [("absent", "not an executable"), (sys.executable, "has no etc/init")]
)
def test_what_is_not_a_px4_build_is_named(describe, monkeypatch, name, words):
    monkeypatch.setenv("LIFELINE_PX4", name)
    with pytest.raises(InputError, match=words):
        describe()
