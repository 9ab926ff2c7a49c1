"""Whether there is a Gazebo to test on."""

import os

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.vehicles.gazebo.installation import find_bridge, find_gazebo, find_pipe


def real_gazebo(*, bindings=False):
    """Skips the test without one. With LIFELINE_NEEDS_GAZEBO=1, as in CI, fails it instead."""
    try:
        gazebo = find_gazebo()
        if bindings or not find_bridge():
            find_pipe(gazebo)
    except InputError as error:
        (pytest.fail if os.environ.get("LIFELINE_NEEDS_GAZEBO") else pytest.skip)(str(error))
    return gazebo


long_flight = pytest.mark.skipif(
    not os.environ.get("LIFELINE_LONG"), reason="a long flight: set LIFELINE_LONG=1"
)
