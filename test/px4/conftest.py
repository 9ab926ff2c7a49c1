import contextlib
import os

import pytest
from running import LOCAL


@pytest.fixture(autouse=True)
def _ros_stays_on_this_machine(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", os.environ.get("ROS_DOMAIN_ID", "39"))
    for name, value in LOCAL.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def make_rig(tmp_path):
    from px4.rig import Rig

    with contextlib.ExitStack() as stack:
        yield lambda kind, **options: Rig(stack, kind, tmp_path, **options)
