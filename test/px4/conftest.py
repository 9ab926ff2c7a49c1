import contextlib
import os

import pytest


@pytest.fixture
def make_rig(tmp_path, monkeypatch):
    from px4.rig import Rig

    monkeypatch.setenv("ROS_DOMAIN_ID", os.environ.get("ROS_DOMAIN_ID", "39"))
    with contextlib.ExitStack() as stack:

        def make(kind, **options):
            # PX4's agent ignores these, and has a loopback-only namespace instead.
            if kind != "px4-dds":
                monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
                monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
            return Rig(stack, kind, tmp_path, **options)

        yield make
