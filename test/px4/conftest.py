import contextlib
import os

import pytest


@pytest.fixture(autouse=True)
def _ros_stays_on_this_machine(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", os.environ.get("ROS_DOMAIN_ID", "39"))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")


@pytest.fixture
def make_rig(tmp_path):
    from px4.rig import Rig

    with contextlib.ExitStack() as stack:
        yield lambda kind, **options: Rig(stack, kind, tmp_path, **options)
